// Package follow is the strike function. A stream takes two readers, so this
// one hands each audit event to the package that acts on it.
package follow

import (
	"context"

	"sessionguard/shared/audit"
	"sessionguard/shared/bulk"
	"sessionguard/shared/census"
	"sessionguard/shared/erasure"
	"sessionguard/shared/export"
	"sessionguard/shared/gateway"
	"sessionguard/shared/job"
	"sessionguard/shared/keys"
	"sessionguard/shared/queue"
	"sessionguard/shared/session"
	"sessionguard/shared/stream"
	"sessionguard/shared/strike"
	"sessionguard/shared/table"
)

// Events returns the function's handler.
func Events(d gateway.Deps, jobs queue.Sender) stream.Handler {
	tally := strike.Tally{Store: d.Store, Tenants: d.Tenants, Now: d.Now}
	counts, board := census.New(d.Store, d.Tenants, d.Now), job.Board{Store: d.Store, Now: d.Now, Queue: jobs}
	return stream.Inserts(func(ctx context.Context, item table.Item) error {
		e, err := audit.Decode(item)
		if err != nil {
			return err
		}
		switch e.Type {
		case bulk.Requested, export.Requested, erasure.Requested, erasure.RetentionRequested:
			return board.Enqueue(ctx, e)
		case strike.Detected, session.DeviceRegistered:
			record := session.RecordKey(keys.UserOf(e.Tenant, e.UserID), e.SessionID)
			if gone, err := erasure.Gone(ctx, d.Store, table.State, record); err != nil || gone {
				return err
			}
			return tally.Handle(ctx, item)
		default:
			return counts.Handle(ctx, e)
		}
	})
}
