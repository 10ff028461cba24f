package inmem

import (
	"cmp"
	"slices"
	"time"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/risk"
	"sessionguard/shared/platform/clock"
	"sessionguard/shared/platform/ids"
)

// user replaces a user's partition of the table. It is kept small, because a log can have a million
// users.
type user struct {
	first, active, tick clock.Micros
	// unstored is as in [session.Account].
	unstored clock.Micros
	// activeIn and setup are those of the session last active.
	activeIn    string
	setup       risk.Setup
	heard       session.NetworkSeen
	live        []live
	devices     []known
	deviceIndex map[deviceHash]int
	blocks      map[string]session.Block
	profile     risk.Profile
	failures    risk.Failures
	followed    followed
}

type live struct {
	id, device, deviceType, module string
	seen                           clock.Micros
	slack                          session.Slack
	setup                          risk.Setup
	sessionDetails                 *sessionDetails
}

func (s live) slot() session.Slot {
	return session.Slot{Serial: s.id, Device: s.device, DeviceType: s.deviceType, Module: s.module, Seen: s.seen, Slack: s.slack}
}

// known is a known device. Its hash is stored inline, so that a search follows no pointer.
type known struct {
	hash        deviceHash
	first, last clock.Micros
	logins      int
}

type deviceHash [ids.HashLen]byte

// indexedFrom is how many devices a user has when they get an index. Most users never need one.
const indexedFrom = 32

func (u *user) findDevice(hash string) (int, bool) {
	if u.deviceIndex != nil {
		i, ok := u.deviceIndex[deviceHash([]byte(hash))]
		return i, ok
	}
	i := slices.IndexFunc(u.devices, func(d known) bool { return string(d.hash[:]) == hash })
	return i, i >= 0
}

func (u *user) addDevice(d known) {
	if u.devices = append(u.devices, d); len(u.devices) < indexedFrom {
		return
	}
	if u.deviceIndex == nil {
		u.deviceIndex = map[deviceHash]int{}
	}
	for i := len(u.deviceIndex); i < len(u.devices); i++ {
		u.deviceIndex[u.devices[i].hash] = i
	}
}

func (u *user) lapse(p *policy.Policy, now time.Time) {
	u.live = slices.DeleteFunc(u.live, func(s live) bool {
		slot := s.slot()
		lapsed := now.Sub(slot.MaybeActiveUntil()) >= p.Idle(s.deviceType) || !now.Before(slot.ExpiresAt(p.Sessions))
		if lapsed && s.slack != 0 {
			u.unstored = max(u.unstored, slot.UnstoredBy(slot.ExpiresAt(p.Sessions)))
		}
		return lapsed
	})
}

func (u *user) slots() []session.Slot {
	slots := make([]session.Slot, len(u.live))
	for i, s := range u.live {
		slots[i] = s.slot()
	}
	return slots
}

func (u *user) past(p *policy.Policy, device, group string, a session.Admission, now time.Time) session.PriorState {
	past := session.PriorState{FirstLogin: u.first.Time(), LastActivity: u.active.Time(), OtherLive: len(u.live) - a.Ends()}
	past.Unstored = u.unstored
	for _, s := range u.live {
		past.Unstored = max(past.Unstored, s.slot().UnstoredBy(now))
	}
	if i, ok := u.findDevice(device); ok && now.Sub(u.devices[i].last.Time()) < p.DeviceMemory() {
		past.DeviceSince, past.DeviceLogins = u.devices[i].first.Time(), u.devices[i].logins
	}
	if past.Allowance = p.Groups[group].MaxSessions; past.Allowance > 0 && past.NewDevice() {
		for _, d := range slices.Backward(u.devices) {
			if past.KnownDevices > past.Allowance {
				break
			}
			if now.Sub(d.last.Time()) < p.DeviceMemory() {
				past.KnownDevices++
			}
		}
	}
	return past
}

func (u *user) addSession(next live, a session.Admission, past session.PriorState) {
	for _, ended := range slices.Concat(a.Superseded, a.Evicted) {
		u.end(ended.Serial, next.seen.Time())
	}
	u.live, u.first = append(u.live, next), cmp.Or(u.first, next.seen)
	u.recordActivity(next)
	device := known{deviceHash([]byte(next.device)), cmp.Or(clock.At(past.DeviceSince), next.seen), next.seen, past.DeviceLogins + 1}
	if i, ok := u.findDevice(next.device); ok {
		u.devices[i] = device
	} else {
		u.addDevice(device)
	}
}

func (u *user) recordActivity(s live) {
	if s.seen >= u.active {
		u.active, u.activeIn, u.setup = s.seen, s.id, s.setup
	}
}

func (u *user) block(device string, b session.Block) {
	if u.blocks == nil {
		u.blocks = map[string]session.Block{}
	}
	u.blocks[device] = b
}
