package inmem

import (
	"slices"
	"time"

	"sessionguard/shared/session"
)

// AtCap reports whether a login would find the cap full, whatever on_limit then does.
func (t *Tenant) AtCap(l Login) bool {
	u := t.users[l.UserID]
	if u == nil {
		return false
	}
	if u.lapse(&t.policy, l.At); len(u.live) == 0 {
		return false
	}
	a := u.admit(&t.policy, live{device: session.DeviceHash("", l.DeviceID), deviceType: l.Client.DeviceType, module: l.Client.Module}, false)
	return len(a.InTheWay)+len(a.Evicted) > 0
}

// Leave logs out a user's sessions on a device, for a log that names no session.
func (t *Tenant) Leave(userID, deviceID string, at time.Time) {
	u, device := t.users[userID], session.DeviceHash("", deviceID)
	if u == nil {
		return
	}
	for _, s := range slices.Clone(u.live) {
		if s.device == device {
			t.Logout(userID, s.id, at)
		}
	}
}
