package inbox

import (
	"context"
	"slices"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/table"
)

func loadRecord(ctx context.Context, s table.Store, owner ids.User, sessionID string) (session.Record, bool, error) {
	item, err := s.Get(ctx, table.State, session.RecordKey(owner, sessionID))
	if err != nil {
		return session.Record{}, false, err
	}
	return session.DecodeRecord(item)
}

// suspect reports a session that may be an intruder's: it is on a recent device, or there is
// something to tell the owner about it. Such a session cannot silence a warning.
func suspect(t tenant.Tenant, r session.Record) bool {
	if r.Verdict != nil {
		return r.Fraud()
	}
	a := r.Assessment
	return r.Prior.Unproven(r.CreatedAt()) || r.Prior.NewEmail || a != nil && (a.Score >= t.Policy.Thresholds().Alert ||
		slices.ContainsFunc(a.Anomalies, func(name string) bool { return indicator.Name(name).Entry().Mails }))
}

// deviceForgotten reports whether a session's device has since been forgotten, as it is after a verdict of
// fraud or "this wasn't me" on any of its sessions.
func deviceForgotten(ctx context.Context, s table.Store, r session.Record) (bool, error) {
	if r.Support() || r.Verdict != nil {
		return false, nil
	}
	device, err := table.Load[session.Device](ctx, s, session.DeviceKey(r.Owner(), r.Device))
	// A challenged login's device becomes known when it is confirmed, which can be a day later.
	since := r.CreatedAt()
	if r.Decision == session.Challenge {
		since = since.Add(24 * time.Hour)
	}
	return !device.Exists() || device.Value.FirstSeen.After(since), err
}
