package detector

import (
	"context"
	"errors"
	"slices"

	"sessionguard/shared/core/audit"
	"sessionguard/shared/core/inbox"
	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/review"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/detect/risk"
	"sessionguard/shared/detect/risk/stored"
	"sessionguard/shared/detect/strike"
	"sessionguard/shared/platform/clock"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/table"
)

// assessed is one step with the outcome of the rules.
type assessed struct {
	tenant tenant.Tenant
	record session.Record
	event  risk.Event
	risk.Outcome
}

// process assesses one step, and commits what follows from it with the profile.
func (d Detector) process(ctx context.Context, t tenant.Tenant, doc *table.Doc[stored.Profile], s step) error {
	a, ok, err := d.eventOf(ctx, t, s)
	if err != nil || !ok {
		return err
	}
	crowd, err := stored.Gather(ctx, d.Store, t, s.owner, &doc.Value.Profile, &a.event)
	if err != nil {
		return err
	}
	a.Outcome = risk.Assess(&t.Policy, doc.Value.Profile, crowd, a.event)

	var writes []table.Write
	if s.sighting == nil {
		err = d.scoreLogin(ctx, &a)
	} else {
		writes, err = a.rescore(), d.end(ctx, a)
	}
	if err != nil {
		return err
	}
	alerts, err := d.alerts(ctx, a)
	if err != nil {
		return err
	}
	doc.Value = stored.Profile{Profile: a.Profile, Through: clock.At(s.at)}
	if err := d.commit(ctx, stored.SaveProfile(t, *doc, d.Now()), slices.Concat(writes, a.findings(), alerts)); err != nil {
		return err
	}
	doc.Version++
	stored.AddToCounts(ctx, d.Store, t, s.owner, a.NewCounts, d.Now())
	return nil
}

// commit stores a step's writes with the profile. If the step's events exist already, it
// stores the profile alone. That happens when a profile has expired before its user's records.
func (d Detector) commit(ctx context.Context, profile table.Write, writes []table.Write) error {
	all := append(writes, profile)
	err := d.Store.Commit(ctx, all...)
	if failed, ok := errors.AsType[*table.ConditionError](err); ok && slices.ContainsFunc(failed.Failed, func(i int) bool { return all[i].In == table.Events }) {
		return d.Store.Commit(ctx, profile)
	}
	return err
}

func (d Detector) eventOf(ctx context.Context, t tenant.Tenant, s step) (assessed, bool, error) {
	if s.sighting == nil {
		e, err := d.Locate.LoginEvent(ctx, s.login)
		return assessed{tenant: t, record: s.login, event: e}, true, err
	}
	item, err := d.Store.Get(ctx, table.State, session.RecordKey(s.owner, s.sighting.SessionID))
	if err != nil {
		return assessed{}, false, err
	}
	r, found, err := session.DecodeRecord(item)
	if !found || r.Assessment == nil {
		return assessed{}, false, err
	}
	where, err := d.Locate.Complete(ctx, s.sighting.Place, s.sighting.Address)
	return assessed{tenant: t, record: r, event: risk.SightingEvent(r, *s.sighting, where)}, true, err
}

// scoreLogin stores a login's score before the profile is stored. Both writes are safe to
// repeat, so they are made separately, at half the price of a transaction.
func (d Detector) scoreLogin(ctx context.Context, a *assessed) error {
	if a.record.Assessment != nil {
		a.Assessment = *a.record.Assessment // the one that enforce mode acted on
	} else if err := d.Store.Commit(ctx, a.saveAssessment(table.IfAll(table.IfExists(), table.IfAbsent(session.AttrAssessment)))); err != nil {
		return err
	}
	return table.CommitOnce(ctx, d.Store, a.scored(nil))
}

func (a assessed) rescore() []table.Write {
	writes := []table.Write{a.saveAssessment(table.IfExists())}
	if a.Assessment.Score > a.event.Prior.Score {
		writes = append(writes, a.scored(&a.event.Prior.Score))
	}
	return writes
}

func (a assessed) saveAssessment(when table.Cond) table.Write {
	w := table.Write{Action: table.Update, In: table.State, Key: session.RecordKey(a.record.Owner(), a.record.ID), If: when}
	return w.With(session.AttrAssessment, table.JSON(a.Assessment))
}

func (a assessed) crosses(line int) bool {
	return a.event.Prior.Score < line && line <= a.Assessment.Score
}

func (a assessed) id(what string) string { return ids.DerivedID(a.event.At, what, a.record.ID) }

func (a assessed) audit(id string, eventType audit.Type, details []byte) table.Write {
	return audit.Append(a.tenant.Policy, audit.Event{
		ID: id, Type: eventType, Tenant: a.tenant.ID, UserID: a.record.UserID, SessionID: a.record.ID, Actor: audit.System, At: a.event.At, Details: details,
	})
}

func (a assessed) scored(previous *int) table.Write {
	details := session.Scoring{
		Score: a.Assessment.Score, Previous: previous, Alert: a.crosses(a.tenant.Policy.Thresholds().Alert),
		Patterns: a.Assessment.Patterns, Country: a.event.Client.Place.Country, Address: a.event.Client.Address,
	}
	for _, i := range a.Assessment.Indicators {
		details.Indicators = append(details.Indicators, i.Name)
	}
	return a.audit(a.id("score"), session.Scored, audit.Details(details))
}

func (a assessed) findings() (writes []table.Write) {
	for _, f := range a.Findings {
		writes = append(writes, a.audit(a.id(f.Type), session.AnomalyDetected, audit.Details(f)))
	}
	if a.Strike {
		located := a.record
		located.Place = a.Assessment.Place
		writes = append(writes, audit.Append(a.tenant.Policy, strike.Event(located)))
	}
	return writes
}

func (a assessed) notice(id string) inbox.Notice {
	client := a.event.Client
	return inbox.Notice{
		ID: id, Kind: inbox.UnusualActivity, UserID: a.record.UserID, SessionID: a.record.ID, Takeover: a.Takeover,
		Facts: inbox.Facts{Address: client.Address, UserAgent: client.UserAgent, Device: client.DeviceName(), Place: client.Place.String(), Activities: a.Mail},
	}
}

// alerts returns the writes that tell the user and the admins.
func (d Detector) alerts(ctx context.Context, a assessed) (writes []table.Write, err error) {
	n := a.notice(a.id("notice"))
	notify, newDevice := len(a.Mail) > 0, string(indicator.UnknownDevice)
	if !notify && slices.ContainsFunc(a.Findings, func(f session.Finding) bool { return f.Type == newDevice }) {
		n.Kind, n.Facts.Activities = inbox.UnknownDevice, []string{newDevice}
		if notify, err = inbox.Wants(ctx, d.Store, a.tenant, a.record.Owner(), n.Kind, a.event.At); err != nil {
			return nil, err
		}
	}
	if notify {
		writes = inbox.Raise(a.tenant, n, d.Now())
	}
	queued, err := d.queueForReview(ctx, a)
	return append(writes, queued...), err
}

func (d Detector) queueForReview(ctx context.Context, a assessed) ([]table.Write, error) {
	if lines := a.tenant.Policy.Thresholds(); !a.crosses(min(lines.Challenge, lines.Block)) {
		return nil, nil
	}
	doc, err := review.Load(ctx, d.Store, a.record.Owner())
	if err != nil {
		return nil, err
	}
	return review.Add(doc, a.tenant, a.record.UserID, review.Reason{Cause: "high_risk_score", SessionID: a.record.ID, At: a.event.At}), nil
}

// end ends a session that has crossed the block line. It goes before the step's
// own commit, and changes nothing when it is repeated.
func (d Detector) end(ctx context.Context, a assessed) error {
	if !a.End {
		return nil
	}
	r := a.record
	return d.sessions().Update(ctx, r.Owner(), func(c *session.Change) error {
		c.RevokeRecord(r, session.Risk, audit.System, "")
		if !a.BlockDevice {
			return nil
		}
		doc, err := table.Load[session.Block](ctx, d.Store, session.BlockKey(c.Owner, r.Device))
		if b := doc.Value; err == nil && b.SessionID != r.ID && !b.InForce(c.Now) && !b.RecentlyLifted(c.Now) {
			c.Block(doc, session.NewBlock(a.tenant.Policy.Detection, r, a.Assessment.Score, c.Now))
		}
		return err
	})
}
