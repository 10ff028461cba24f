package anomaly

import (
	"context"
	"time"

	"sessionguard/shared/audit"
	"sessionguard/shared/keys"
	"sessionguard/shared/risk"
	"sessionguard/shared/risk/stored"
	"sessionguard/shared/session"
	"sessionguard/shared/table"
)

// Judge stores an admin's verdict on a session, and corrects the user's profile
// in the same commit. It returns the verdict that stands: repeating one changes
// nothing, and the opposite one replaces it.
func (d Detector) Judge(ctx context.Context, tenantID, id string, v session.Verdict) (session.Verdict, error) {
	sessions := d.sessions()
	t, err := d.Tenants.Get(ctx, tenantID)
	if err != nil {
		return v, err
	}
	r, err := sessions.Find(ctx, tenantID, id)
	if err != nil {
		return v, err
	}
	if err := d.CatchUp(ctx, t, r.Owner()); err != nil {
		return v, err
	}
	var joined []risk.Tally
	standing := v
	err = sessions.Update(ctx, r.Owner(), func(c *session.Change) error {
		profile, err := stored.LoadProfile(ctx, d.Store, c.Owner)
		if err != nil {
			return err
		}
		if r, err = sessions.Find(ctx, tenantID, id); err != nil {
			return err
		}
		joined, standing = nil, v
		if old := r.Verdict; old != nil && old.Value == v.Value && old.Note == v.Note {
			standing = *old
			return nil
		}
		login, err := d.Locate.LoginEvent(ctx, r)
		if err != nil {
			return err
		}
		p := &profile.Value.Profile
		if v.Value == session.Fraud {
			*p = risk.Disown(&t.Policy, *p, login)
			disown(c, r, v)
		} else {
			*p, joined = risk.Teach(&t.Policy, *p, login)
			if err := d.acquit(ctx, c, r, v); err != nil {
				return err
			}
		}
		c.Annotate(id, session.AttrVerdict, table.JSON(v))
		c.Also(stored.SaveProfile(t, profile, c.Now))
		c.Audit(session.VerdictGiven, id, v.Actor, audit.Details(v))
		return nil
	})
	if err == nil {
		stored.Join(ctx, d.Store, t, r.Owner(), joined, d.Now())
	}
	return standing, err
}

// disown ends a fraudulent session, and forgets the device that it brought.
func disown(c *session.Change, r session.Record, v session.Verdict) {
	if slot, live := c.Account.Slot(r.ID); live {
		c.Revoke(*slot, session.ByAdmin, v.Actor, v.Note)
	}
	c.Void(func(s session.Slot) bool { return s.ID(c.Owner) == r.ID }, v.Actor)
	if r.Past.NewDevice() {
		c.Also(table.Write{Action: table.Delete, In: table.State, Key: session.DeviceKey(c.Owner, r.Device)})
	}
}

// acquit makes a legitimate session's device known, and lifts its block.
func (d Detector) acquit(ctx context.Context, c *session.Change, r session.Record, v session.Verdict) error {
	block, err := table.Load[session.Block](ctx, d.Store, session.BlockKey(c.Owner, r.Device))
	if err != nil {
		return err
	}
	c.Lift(block, v.Actor)
	return d.sessions().KnowDevice(ctx, c, r.UserID, r.Device, r.Client, r.CreatedAt())
}

// Precedent is a login from before the product was watching.
type Precedent struct {
	DeviceID string
	At       time.Time
	Client   session.Client
}

// Teach makes the devices, networks and places of a user's earlier logins known,
// with no session, strike, anomaly, notice or audit event. They may come in any
// order, and each device's cost one commit. Teaching the same logins again makes
// nothing else known, though it counts them again.
func (d Detector) Teach(ctx context.Context, tenantID, userID string, logins []Precedent) error {
	t, err := d.Tenants.Get(ctx, tenantID)
	if err != nil {
		return err
	}
	byDevice := map[string][]Precedent{}
	for _, l := range logins {
		if l.Client.Place, err = d.Locate.Complete(ctx, l.Client.Place, l.Client.Address); err != nil {
			return err
		}
		hash := session.DeviceHash(tenantID, l.DeviceID)
		byDevice[hash] = append(byDevice[hash], l)
	}
	owner := keys.UserOf(tenantID, userID)
	for hash, logins := range byDevice {
		var joined []risk.Tally
		err := d.sessions().Update(ctx, owner, func(c *session.Change) error {
			profile, err := stored.LoadProfile(ctx, d.Store, owner)
			if err != nil {
				return err
			}
			joined = nil
			var times []time.Time
			for _, l := range logins {
				next, more := risk.Teach(&t.Policy, profile.Value.Profile, risk.Event{At: l.At, Device: hash, Client: l.Client, Agent: risk.AgentOf(l.Client)})
				profile.Value.Profile, joined, times = next, append(joined, more...), append(times, l.At)
			}
			c.Also(stored.SaveProfile(t, profile, c.Now))
			return d.sessions().KnowDevice(ctx, c, userID, hash, logins[len(logins)-1].Client, times...)
		})
		if err != nil {
			return err
		}
		stored.Join(ctx, d.Store, t, owner, joined, d.Now())
	}
	return nil
}
