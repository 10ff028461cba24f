package detector

import (
	"context"

	"sessionguard/shared/core/audit"
	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/risk"
	"sessionguard/shared/detect/risk/stored"
	"sessionguard/shared/platform/fault"
	"sessionguard/shared/platform/table"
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
	if r.Support() {
		return v, fault.New(fault.Conflict, "support_session", "A support session takes no verdict, because detection learns nothing from it. End it instead.")
	}
	if err := d.CatchUp(ctx, t, r.Owner()); err != nil {
		return v, err
	}
	var newCounts []risk.CountKey
	standing := v
	err = sessions.Update(ctx, r.Owner(), func(c *session.Change) error {
		profile, err := stored.LoadProfile(ctx, d.Store, c.Owner)
		if err != nil {
			return err
		}
		if r, err = sessions.Find(ctx, tenantID, id); err != nil {
			return err
		}
		newCounts, standing = nil, v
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
			*p = risk.Condemn(&t.Policy, *p, login)
			markFraud(c, r, v)
		} else {
			*p, newCounts = risk.Teach(&t.Policy, *p, login)
			if err := d.markLegitimate(ctx, c, r, v); err != nil {
				return err
			}
		}
		c.Also(stored.JudgePlace(t, r, v, c.Now)...)
		c.Annotate(id, session.AttrVerdict, table.JSON(v))
		c.Also(stored.SaveProfile(t, profile, c.Now))
		c.Audit(session.VerdictGiven, id, v.Actor, audit.Details(v))
		return nil
	})
	if err == nil {
		stored.AddToCounts(ctx, d.Store, t, r.Owner(), newCounts, d.Now())
	}
	return standing, err
}

// markFraud ends a fraudulent session, undoes its change of contact, and forgets the device that it brought.
func markFraud(c *session.Change, r session.Record, v session.Verdict) {
	c.RevokeRecord(r, session.ByAdmin, v.Actor, v.Note)
	c.Account.RestoreContact(r)
	if r.Assessment.Impostor() {
		return
	}
	c.Also(stored.JudgeDevice(c.Tenant, r, true, c.Now))
	if r.Prior.NewDevice() || r.Prior.Unproven(r.CreatedAt()) {
		c.Also(table.Write{Action: table.Delete, In: table.State, Key: session.DeviceKey(c.Owner, r.Device)})
	}
}

// markLegitimate makes a legitimate session's device known, and lifts its block.
func (d Detector) markLegitimate(ctx context.Context, c *session.Change, r session.Record, v session.Verdict) error {
	block, err := table.Load[session.Block](ctx, d.Store, session.BlockKey(c.Owner, r.Device))
	if err != nil {
		return err
	}
	c.Lift(block, v.Actor)
	c.Also(stored.JudgeDevice(c.Tenant, r, false, c.Now))
	return d.sessions().RememberDevice(ctx, c, r.UserID, r.Device, r.Client, r.CreatedAt())
}
