package localstack

import (
	"context"
	"fmt"

	"github.com/aws/aws-lambda-go/events"
	"github.com/danielgtaylor/huma/v2"

	"sessionguard/localstack/services"
	"sessionguard/shared/authorizer"
	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
	"sessionguard/shared/queue"
	"sessionguard/shared/stream"
)

// handler is what a function's main would hand to Lambda. One field is set.
type handler struct {
	routes    func(*gateway.API, gateway.Deps)
	stream    stream.Handler
	queue     queue.Handler
	schedule  func(context.Context) error
	authorize authorizer.Handler
}

// wiring has an entry for each function, made in the wire_*.go file of its area.
var wiring = map[*manifest.Function]func(context.Context, *Runner) (handler, error){}

// wireRoutes wires a function that needs nothing beyond gateway.Deps.
func wireRoutes(f *manifest.Function, routes func(*gateway.API, gateway.Deps)) {
	wiring[f] = func(context.Context, *Runner) (handler, error) { return handler{routes: routes}, nil }
}

type functionKey struct{}

// FunctionOf returns the function on whose behalf a call is made, or nil.
func FunctionOf(ctx context.Context) *manifest.Function {
	f, _ := ctx.Value(functionKey{}).(*manifest.Function)
	return f
}

func within(ctx context.Context, f *manifest.Function) context.Context {
	return context.WithValue(ctx, functionKey{}, f)
}

func (r *Runner) build(ctx context.Context, f *manifest.Function) (handler, error) {
	wire, ok := wiring[f]
	if !ok {
		return handler{}, fmt.Errorf("function %s is in the manifest and not wired", f.Name)
	}
	return wire(ctx, r)
}

func (r *Runner) mountFunctions(ctx context.Context) error {
	triggers := services.Triggers{
		Streams: map[*manifest.Function]stream.Handler{}, Queues: map[*manifest.Function]queue.Handler{},
		Schedules: map[*manifest.Function]func(context.Context) error{}, Now: r.Now,
	}
	for _, f := range manifest.Functions() {
		h, err := r.build(ctx, f)
		switch {
		case err != nil:
			return err
		case h.routes != nil:
			if err := r.mountRoutes(f, h); err != nil {
				return err
			}
		case h.stream != nil:
			triggers.Streams[f] = func(ctx context.Context, e events.DynamoDBEvent) (events.DynamoDBEventResponse, error) {
				return h.stream(within(ctx, f), e)
			}
		case h.queue != nil:
			triggers.Queues[f] = func(ctx context.Context, e events.SQSEvent) (events.SQSEventResponse, error) {
				return h.queue(within(ctx, f), e)
			}
		case h.schedule != nil:
			triggers.Schedules[f] = func(ctx context.Context) error { return h.schedule(within(ctx, f)) }
		}
	}
	if ctx.Value(routesOnlyKey{}) != nil {
		triggers = services.Triggers{Now: r.Now}
	}
	r.Services.Start(triggers)
	return nil
}

type routesOnlyKey struct{}

// StartRoutes is [Start] without the triggers, for a caller that runs those
// functions itself.
func StartRoutes(ctx context.Context, o Options) (*Runner, error) {
	return Start(context.WithValue(ctx, routesOnlyKey{}, true), o)
}

// OpenAPI describes the routes of all the functions together.
func (r *Runner) OpenAPI(ctx context.Context) (*huma.OpenAPI, error) {
	all := gateway.New(r.Deps)
	for _, f := range manifest.Functions() {
		h, err := r.build(ctx, f)
		if err != nil {
			return nil, err
		}
		if h.routes != nil {
			h.routes(all, r.Deps)
		}
	}
	return all.OpenAPI(), nil
}

// Deliver hands a batch to a stream function, as Lambda does when it repeats one.
func (r *Runner) Deliver(ctx context.Context, f *manifest.Function, batch events.DynamoDBEvent) (events.DynamoDBEventResponse, error) {
	h, err := r.build(ctx, f)
	if err != nil {
		return events.DynamoDBEventResponse{}, err
	}
	return h.stream(ctx, batch)
}
