package detector

import (
	"context"
	"slices"
	"time"

	"sessionguard/shared/core/inbox"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/detect/risk"
	"sessionguard/shared/detect/risk/stored"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/table"
)

// loginsReconsidered bounds what late failures cost for an account with very many logins.
const loginsReconsidered = 20

// Reconsider assesses again the logins since a time, whose failures may have arrived after them, as a
// provider's log runs behind. A score only rises, the owner is warned once, and a repeat adds nothing.
func (d Detector) Reconsider(ctx context.Context, t tenant.Tenant, userID string, since time.Time) error {
	owner, p := ids.UserOf(t.ID, userID), &t.Policy
	failures, err := table.Load[risk.Failures](ctx, d.Store, stored.FailuresKey(owner))
	if err != nil || len(failures.Value) < min(p.FailureCount, p.GuessingCount, p.ManyTries) {
		return err
	}
	// The stream may be assessing a login at this moment, with the failures as they were.
	if err := d.CatchUp(ctx, t, owner); err != nil {
		return err
	}
	// An old log that is sent now is no reason to warn anyone.
	if oldest := d.Now().Add(-failureTTL); since.Before(oldest) {
		since = oldest
	}
	return table.Retry(ctx, func() error {
		// The profile is read first, so that its version also guards the assessments.
		doc, err := stored.LoadProfile(ctx, d.Store, owner)
		if err != nil {
			return err
		}
		logins, err := d.assessedLogins(ctx, owner, since, doc.Value.Through.Time())
		for i := 0; err == nil && i < len(logins); i++ {
			err = d.reconsider(ctx, t, &doc, logins[i], logins[i+1:])
		}
		return err
	})
}

func (d Detector) assessedLogins(ctx context.Context, owner ids.User, from, through time.Time) (logins []session.Record, _ error) {
	if through.Before(from) {
		return nil, nil
	}
	page, err := d.Store.Query(ctx, table.Query{
		In: table.State, Partition: owner.Partition(), Limit: loginsReconsidered,
		From: session.RecordPrefix + ids.Stamp(from), To: session.RecordPrefix + ids.Stamp(through) + "~",
	})
	for _, item := range page.Items {
		r, found, err := session.DecodeRecord(item)
		if err != nil {
			return nil, err
		}
		if found && r.Assessment != nil && !r.Support() {
			logins = append(logins, r)
		}
	}
	return logins, err
}

// reconsider commits what the failures add to one login. An admin's verdict stands.
func (d Detector) reconsider(ctx context.Context, t tenant.Tenant, doc *table.Doc[stored.Profile], r session.Record, later []session.Record) error {
	if r.Verdict != nil {
		return nil
	}
	e, before := risk.LoginEvent(r, r.Where()), doc.Value.Before(r, later)
	crowd, err := stored.Gather(ctx, d.Store, t, r.Owner(), &before, &e)
	if err != nil {
		return err
	}
	a := reassess(t, r, before, crowd, e)
	if len(a.Findings) == 0 && a.Assessment.Score == r.Assessment.Score {
		return nil
	}
	// These go first and alone, because enforce mode's assessment can lack a finding that was since reported.
	for _, finding := range a.findings() {
		if err := table.CommitOnce(ctx, d.Store, finding); err != nil {
			return err
		}
	}
	warning, err := d.lateWarning(ctx, a)
	if err != nil {
		return err
	}
	a.event.At = d.Now() // the score rises now, and its event must follow the login's
	queued, err := d.queueForReview(ctx, a)
	if err != nil {
		return err
	}
	if err := d.end(ctx, a); err != nil {
		return err
	}
	if len(warning) > 0 {
		doc.Value.Profile = doc.Value.WithMailsOf(a.Profile)
	}
	err = d.Store.Commit(ctx, append(slices.Concat(a.rescore(), warning, queued), stored.SaveProfile(t, *doc, d.Now()))...)
	doc.Version++
	return err
}

// lateWarning is one for a login, in however many batches its failures come.
func (d Detector) lateWarning(ctx context.Context, a assessed) ([]table.Write, error) {
	if len(a.Mail) == 0 {
		return nil, nil
	}
	n := a.notice(a.id("late notice"))
	sent, err := d.Store.Get(ctx, table.State, inbox.Key(a.record.Owner(), n.ID))
	if err != nil || sent.Exists() {
		return nil, err
	}
	return inbox.Raise(a.tenant, n, d.Now()), nil
}
