package review

import (
	"context"
	"slices"
	"time"

	"sessionguard/shared/audit"
	"sessionguard/shared/fault"
	"sessionguard/shared/keys"
	"sessionguard/shared/paging"
	"sessionguard/shared/table"
	"sessionguard/shared/tenant"
)

// Resolved is the audit event of reasons that an admin has dealt with. Its
// details are an [Outcome].
const Resolved audit.Type = "REVIEW_RESOLVED"

// Resolution is an admin's judgement.
type Resolution struct {
	Verdict string      `json:"verdict" enum:"fraud,legitimate"`
	Note    string      `json:"note,omitempty"`
	Actor   audit.Actor `json:"actor"`
	At      time.Time   `json:"at"`
}

// Outcome is a resolution with what it settled.
type Outcome struct {
	Resolution
	CaseID  string   `json:"case_id"`
	Reasons []Reason `json:"reasons"`
	// Closed says that no reason is left.
	Closed bool `json:"closed"`
}

// Queue returns a tenant's open cases, the latest opened first.
func Queue(ctx context.Context, s table.Store, tenantID string, req paging.Request) (paging.Page[table.Doc[Case]], error) {
	span := paging.Range{In: table.State, Index: table.Listing, Partitions: keys.Shards(list, tenantID)}
	return paging.List(ctx, s, span, req, func(item table.Item) (table.Doc[Case], bool, error) {
		doc, err := table.Decode[Case](item)
		return doc, doc.Value.Open(), err // the index can lag behind a resolution
	})
}

// Settle returns the writes that take one session's reasons out of a case, or
// none if it has none. They belong in the commit of that session's verdict.
// An empty sessionID takes out every reason.
func Settle(doc table.Doc[Case], t tenant.Tenant, sessionID string, r Resolution) []table.Write {
	c := &doc.Value
	stays := func(reason Reason) bool { return sessionID != "" && reason.SessionID != sessionID }
	settled := slices.DeleteFunc(slices.Clone(c.Reasons), stays)
	if len(settled) == 0 {
		return nil
	}
	c.Reasons, c.Last = slices.DeleteFunc(slices.Clone(c.Reasons), func(reason Reason) bool { return !stays(reason) }), &r
	w := save(doc, t.ID)
	if !c.Open() {
		w = w.Expiring(r.At.Add(t.Policy.AuditRetention()))
	}
	return []table.Write{w, audit.Append(t.Policy, audit.Event{
		Type: Resolved, Tenant: t.ID, UserID: c.UserID, SessionID: sessionID, Actor: r.Actor, At: r.At,
		Details: audit.Details(Outcome{r, c.ID, settled, !c.Open()}),
	})}
}

// Resolve closes a user's case, and returns the resolution that stands. Unless
// version is 0, it refuses a case that has changed since it had that version.
// Repeating a resolution changes nothing.
func Resolve(ctx context.Context, s table.Store, t tenant.Tenant, userID string, version int64, r Resolution) (Resolution, error) {
	stands := r
	err := table.Retry(ctx, func() error {
		doc, err := Load(ctx, s, keys.UserOf(t.ID, userID))
		switch last := doc.Value.Last; {
		case err != nil:
			return err
		case doc.Value.Open() && version != 0 && version != doc.Version:
			return fault.New(fault.Conflict, "review_changed", "The case has changed since it was read. Read it again.")
		case doc.Value.Open():
			return s.Commit(ctx, Settle(doc, t, "", r)...)
		case last == nil:
			return fault.NotFound("review")
		case last.Verdict != r.Verdict || last.Note != r.Note:
			return fault.New(fault.Conflict, "review_closed", "The case was already resolved as "+last.Verdict+", and this verdict and note were not stored.")
		default:
			stands = *last
			return nil
		}
	})
	return stands, err
}
