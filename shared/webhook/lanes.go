package webhook

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"sessionguard/shared/delivery"
)

const (
	lanesPerEndpoint = 4
	// laneWait is long enough for a burst to pass through an endpoint that is well.
	laneWait = 2 * time.Second
)

// lanes bounds the calls that one process has open to one endpoint, so that an
// endpoint that hangs cannot occupy every worker.
type lanes struct{ byEndpoint sync.Map }

type road struct {
	open chan struct{}
	// jammed is set from a wait that ran out until a call ends. Meanwhile nobody waits.
	jammed atomic.Bool
}

func (l *lanes) admit(ctx context.Context, d delivery.Delivery) (leave func(), ok bool) {
	stored, _ := l.byEndpoint.LoadOrStore(d.Tenant+"#"+d.WebhookID, &road{open: make(chan struct{}, lanesPerEndpoint)})
	r := stored.(*road)
	if r.jammed.Load() && len(r.open) == lanesPerEndpoint {
		return nil, false
	}
	select {
	case r.open <- struct{}{}:
		return func() {
			r.jammed.Store(false)
			<-r.open
		}, true
	case <-time.After(laneWait):
		r.jammed.Store(true)
	case <-ctx.Done():
	}
	return nil, false
}
