package services

import (
	"context"

	"sessionguard/shared/manifest"
	"sessionguard/shared/queue"
)

// QueueGuard refuses a send by returning an error.
type QueueGuard func(context.Context, *manifest.Queue) error

// GuardQueues implements [Services].
func (r *runner) GuardQueues(guard QueueGuard) { r.guard.Store(&guard) }

type guardedQueue struct {
	runner *runner
	queue  *manifest.Queue
	next   queue.Sender
}

func (g guardedQueue) Send(ctx context.Context, messages ...queue.Message) error {
	if guard := g.runner.guard.Load(); guard != nil {
		if err := (*guard)(ctx, g.queue); err != nil {
			return err
		}
	}
	return g.next.Send(ctx, messages...)
}
