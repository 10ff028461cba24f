// Package dispatch turns audit events into queued deliveries. It may queue one
// twice; the notify function sends it once.
package dispatch

import (
	"context"

	"sessionguard/shared/audit"
	"sessionguard/shared/notice"
	"sessionguard/shared/queue"
	"sessionguard/shared/table"
)

// Order is the body of a message in the outbox. It holds no address or text, so
// neither does a dead letter.
type Order struct {
	Tenant string `json:"tenant"`
	UserID string `json:"user"`
	Notice string `json:"notice"`
}

// Dispatcher fills the outbox.
type Dispatcher struct {
	Outbox queue.Sender
}

// Handle takes one item from the events table's stream.
func (d Dispatcher) Handle(ctx context.Context, item table.Item) error {
	e, err := audit.Decode(item)
	if err != nil || e.Type != notice.Raised {
		return err
	}
	ref, err := audit.DetailsOf[notice.Ref](e)
	if err != nil {
		return err
	}
	return d.Outbox.Send(ctx, queue.Message{Body: table.JSON(Order{e.Tenant, e.UserID, ref.ID}).Text()})
}
