package inmem

import (
	"time"

	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/sharing"
	"sessionguard/shared/detect/strike"
)

// followed is the part of a user that [Tenant.Follow] keeps, and that [Tenant.Admit] never touches.
type followed struct {
	ledger  strike.Ledger
	sharing sharingState
}

// trail is what a login's audit events would say.
type trail struct {
	user   *user
	at     time.Time
	device string
	// lastActive is the live session that was active last, if any.
	lastActive session.Slot
	evicted    []session.Slot
	allowance  int
	newDevice  bool
}

func (u *user) lastActive() session.Slot {
	for _, s := range u.live {
		if s.seen == u.active {
			return s.slot()
		}
	}
	return session.Slot{}
}

// Follow does what the strike function does after a login: it counts strikes and new devices, and judges
// the account for sharing. No later login depends on it, so it may follow [Tenant.Admit] in a second goroutine.
func (t *Tenant) Follow(l Login, r *Result) {
	p, e := &t.policy, &r.trail
	if e.user == nil {
		return
	}
	ledger, s := &e.user.followed.ledger, &e.user.followed.sharing
	if !r.Admitted {
		s.AddClash(e.at, e.device, true)
		return
	}
	if e.lastActive.Device != "" {
		s.Extend(p.Sharing, e.lastActive.Device, e.lastActive.Seen.Time())
	}
	for _, pushed := range e.evicted {
		if pushed.Device != e.device {
			s.AddClash(e.at, pushed.Device, false)
		}
	}
	s.allowance, s.changed = e.allowance, s.Add(p.Sharing, sharing.Activity{At: e.at, Device: e.device, Client: l.Client}) || s.changed
	if r.Shared = t.judgeIfDue(s, e.at); !e.newDevice {
		return
	}
	_, many := ledger.AddDevice(p.Strikes, r.SessionID)
	if r.Strike {
		_, r.SharingMail = ledger.AddStrike(p.Strikes, r.SessionID)
	}
	r.ManyDevices = many && ledger.TooMany(p.Strikes, func(from, to time.Time) int { return s.Excused(s.allowance, from, to) })
}
