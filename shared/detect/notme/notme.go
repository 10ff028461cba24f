// Package notme is "this wasn't me": a signed link in a mail, with which a user
// ends a session without signing in.
//
// State table:
//
//	U#<tenant>#<user hash> / DISOWNED#<session id>    the session has been disowned
package notme

import (
	"context"
	"net/netip"
	"slices"
	"time"

	"sessionguard/shared/core/audit"
	"sessionguard/shared/core/review"
	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/risk"
	"sessionguard/shared/detect/risk/stored"
	"sessionguard/shared/platform/table"
)

// Disowned is the audit event of a user saying that a session was not theirs.
const Disowned audit.Type = "SESSION_DISOWNED"

// disownedExtraTTL is how long the DISOWNED item is kept beyond the session's retention. No link
// lasts that long.
const disownedExtraTTL = 40 * 24 * time.Hour

// Disowning is the details of a [Disowned] event.
type Disowning struct {
	Device     string     `json:"device_ref"`
	DeviceName string     `json:"device_name"`
	Address    netip.Addr `json:"ip_address,omitzero"`
	Country    string     `json:"geo_country,omitempty"`
	Terminated int        `json:"terminated"`
}

func disownedKey(r session.Record) table.Key { return r.Owner().Key("DISOWNED#" + r.ID) }

// Done reports whether a session has been disowned.
func Done(ctx context.Context, s table.Store, r session.Record) (bool, error) {
	item, err := s.Get(ctx, table.State, disownedKey(r))
	return item.Exists(), err
}

// Session ends a session, makes its device new again, takes what it taught out of
// the user's profile and puts the account in the review queue, in one commit. It
// acts once for a session: the user may since have signed in on that device themselves.
func Session(ctx context.Context, s table.Store, sessions *session.Registry, r session.Record) error {
	return sessions.Update(ctx, r.Owner(), func(c *session.Change) error {
		if done, err := Done(ctx, s, r); done || err != nil {
			return err
		}
		queued, err := review.Load(ctx, s, c.Owner)
		if err != nil {
			return err
		}
		profile, err := stored.LoadProfile(ctx, s, c.Owner)
		if err != nil {
			return err
		}
		actor := session.UserActor(r.UserID)
		details := Disowning{Device: r.Device, DeviceName: r.DeviceName(), Address: r.Address, Country: r.Where().Country}
		// End the device's other sessions too. Otherwise an attacker could keep access by logging in
		// again before the user reads the mail.
		for _, slot := range slices.Clone(c.Account.Live) {
			if slot.Device == r.Device {
				c.Revoke(slot, session.ByUser, actor, "the user said it was not them")
				details.Terminated++
			}
		}
		c.CancelChallenges(func(slot session.Slot) bool { return slot.Device == r.Device }, session.ByUser, actor)
		c.RevokeRecord(r, session.ByUser, actor, "")
		c.Account.RestoreContact(r)
		if profile.Exists() {
			profile.Value.Profile = risk.Disown(&c.Tenant.Policy, profile.Value.Profile, risk.LoginEvent(r, r.Where()))
			c.Also(stored.SaveProfile(c.Tenant, profile, c.Now))
		}
		c.Also(
			table.Insert(disownedKey(r), "disowned", c.Now).Expiring(c.Now.Add(c.Tenant.Policy.SessionRetention()+disownedExtraTTL)),
			table.Write{Action: table.Delete, In: table.State, Key: session.DeviceKey(c.Owner, r.Device)},
		)
		c.Also(review.Add(queued, c.Tenant, r.UserID, review.Reason{Cause: "not_me", SessionID: r.ID, At: c.Now})...)
		c.Audit(Disowned, r.ID, actor, audit.Details(details))
		return nil
	})
}
