package inmem

import (
	"slices"
	"time"

	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/risk"
	"sessionguard/shared/platform/clock"
	"sessionguard/shared/platform/ids"
)

// sessionDetails is the part of a session's slot and record that is needed to assess its changes.
type sessionDetails struct {
	watch      session.ClientState
	past       session.PriorState
	assessment session.Assessment
}

// find returns a session that is live, or nil.
func (t *Tenant) find(userID, sessionID string, at time.Time) (*user, *live) {
	u := t.users[userID]
	if u == nil {
		return nil, nil
	}
	u.lapse(&t.policy, at)
	if i := slices.IndexFunc(u.live, func(s live) bool { return s.id == sessionID }); i >= 0 {
		return u, &u.live[i]
	}
	return u, nil
}

// Heartbeat keeps a session alive and, if its login set AssessChanges, assesses what has changed. The
// result is Refused if the session has ended.
func (t *Tenant) Heartbeat(userID, sessionID string, at time.Time, b session.Heartbeat) Result {
	u, s := t.find(userID, sessionID, at)
	if s == nil {
		return Result{Refused: true}
	}
	var next sessionDetails
	var sighting session.Sighting
	news, firstSoftware := false, false
	if s.sessionDetails != nil {
		next = *s.sessionDetails
		sighting, news = next.watch.Observe(b, ids.Time(s.id), at)
		firstSoftware = next.watch.Software != s.sessionDetails.watch.Software
	}
	r := Result{SessionID: s.id, Assessment: next.assessment}
	if !news && !firstSoftware && !s.slot().HeartbeatDue(&t.policy, u.activeIn == s.id, at) {
		return r
	}
	s.seen, s.slack = max(s.seen, clock.At(at)), session.SlackFor(&t.policy, s.deviceType)
	u.recordActivity(*s)
	if s.sessionDetails != nil {
		*s.sessionDetails = next
	}
	if next.watch.Current.At > u.heard.At {
		u.heard = next.watch.Current
	}
	if news {
		u.tick = max(u.tick+1, clock.At(at))
		sighting.At = u.tick.Time()
		t.change(u, *s, sighting, &r)
	}
	return r
}

func (t *Tenant) change(u *user, s live, sighting session.Sighting, r *Result) {
	p, record := &t.policy, session.Record{ID: s.id, Device: s.device, Prior: s.sessionDetails.past, Assessment: &s.sessionDetails.assessment}
	e := risk.SightingEvent(record, sighting, sighting.Place)
	out := risk.AssessInPlace(p, u.profile, t.around(p, u, e), e)
	t.take(u, out, r)
	s.sessionDetails.assessment = out.Assessment
	u.followed.sharing.sighting(p.Sharing, s.device, sighting)
	r.Shared = t.judgeIfDue(&u.followed.sharing, sighting.At)
	if out.End {
		r.Decision = session.Blocked
		u.end(s.id, sighting.At)
	}
	if out.BlockDevice {
		u.block(s.device, session.Block{ID: s.id, Until: session.BlockEnd(p.Detection, out.Assessment.Score, e.At)})
	}
}

// Logout ends a session, if it is live.
func (t *Tenant) Logout(userID, sessionID string, at time.Time) {
	if u, s := t.find(userID, sessionID, at); s != nil {
		s.seen = max(s.seen, clock.At(at))
		u.recordActivity(*s)
		u.end(sessionID, at)
	}
}

// LogoutDevice logs out a user's sessions on a device, for a log that names no session.
// A guessed device id that matches none of the user's logins stands for the
// device of their newest session.
func (t *Tenant) LogoutDevice(userID, deviceID string, guessed bool, at time.Time) {
	u, device := t.users[userID], session.DeviceHash("", deviceID)
	if u == nil {
		return
	}
	u.lapse(&t.policy, at)
	if _, known := u.findDevice(device); guessed && !known && len(u.live) > 0 {
		device = u.live[len(u.live)-1].device
	}
	for _, s := range slices.Clone(u.live) {
		if s.device == device {
			t.Logout(userID, s.id, at)
		}
	}
}

func (u *user) end(id string, at time.Time) {
	if i := slices.IndexFunc(u.live, func(s live) bool { return s.id == id }); i >= 0 {
		u.unstored = max(u.unstored, u.live[i].slot().UnstoredBy(at))
		u.live = slices.Delete(u.live, i, i+1)
	}
}
