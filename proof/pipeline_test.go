package proof

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"sessionguard/localstack/blobfile"
	"sessionguard/localstack/services"
	"sessionguard/shared/anomaly"
	"sessionguard/shared/delivery"
	"sessionguard/shared/disown"
	"sessionguard/shared/dispatch"
	"sessionguard/shared/follow"
	"sessionguard/shared/gateway"
	"sessionguard/shared/mail"
	"sessionguard/shared/manifest"
	"sessionguard/shared/notify"
	"sessionguard/shared/queue"
	"sessionguard/shared/stream"
	"sessionguard/shared/table"
	"sessionguard/shared/webhook"
	"sessionguard/shared/worker"
)

// pipeline stands in for Lambda's triggers, so that a test decides when each
// consumer gets what.
type pipeline struct {
	streams map[*manifest.Function]stream.Handler
	queues  map[*manifest.Function]queue.Handler
	// unruly repeats, reorders and poisons what is delivered.
	unruly bool
	// crashAfter ends the first invocation for each record after that many writes.
	crashAfter int

	pipelineMu sync.Mutex
	waiting    []parcel
	seen       []parcel       // every stream record so far
	sent       map[string]int // by delivery id
}

// parcel is a stream record or a message, on its way to a function.
type parcel struct {
	to            *manifest.Function
	record        events.DynamoDBEventRecord
	body          string
	tried, poison bool
}

func (w *world) post(parcels ...parcel) {
	w.pipelineMu.Lock()
	defer w.pipelineMu.Unlock()
	w.waiting = append(w.waiting, parcels...)
}

func (w *world) startPipeline() {
	w.sent = map[string]int{}
	store := committing{w.store, func(ctx context.Context, writes []table.Write) error {
		return w.write(ctx, func() error { return w.store.Commit(ctx, writes...) })
	}}
	d := gateway.NewDeps(store, w.now)
	outbox, hooks, jobs := sender{w, manifest.Notify}, sender{w, manifest.Webhook}, sender{w, manifest.Jobs}
	dispatcher := &dispatch.Dispatcher{Store: store, Tenants: d.Tenants, Outbox: outbox, Webhooks: hooks}
	w.streams = map[*manifest.Function]stream.Handler{
		manifest.Anomaly:  stream.Inserts(anomaly.Detector{Store: store, Tenants: d.Tenants, Now: w.now, Locate: nowhere}.Handle),
		manifest.Strike:   follow.Events(d, jobs),
		manifest.Dispatch: stream.Inserts(dispatcher.Handle),
	}
	on := func(q queue.Sender) delivery.Worker {
		return delivery.Worker{Store: store, Tenants: d.Tenants, Now: w.now, Queue: q}
	}
	courier := notify.Courier{Mail: recipient{w}, Links: disown.Links{Ring: secrets}, PublicURL: "https://example.com"}
	w.queues = map[*manifest.Function]queue.Handler{
		manifest.Notify:  courier.On(on(outbox)).Handle,
		manifest.Webhook: webhook.Poster{Client: &http.Client{Transport: recipient{w}}, Ring: secrets}.On(on(hooks)).Handle,
		manifest.Jobs:    queue.Consume(worker.New(d, jobs, blobfile.Dir{Path: w.t.TempDir(), Now: w.now}).Handle),
	}

	// The real streams and filters decide what each function is due.
	collectors := map[*manifest.Function]stream.Handler{}
	for f := range w.streams {
		collectors[f] = stream.Records(func(_ context.Context, r events.DynamoDBEventRecord) error {
			w.pipelineMu.Lock()
			defer w.pipelineMu.Unlock()
			w.waiting, w.seen = append(w.waiting, parcel{to: f, record: r}), append(w.seen, parcel{to: f, record: r})
			return nil
		})
	}
	w.services.Start(services.Triggers{Streams: collectors, Now: w.now})
}

// life is how many more writes an invocation makes before it crashes.
type life struct {
	function string
	mu       sync.Mutex
	writes   int
}

type lifeKey struct{}

var errCrashed = errors.New("the process has crashed")

// write makes a change to a table, a queue or an inbox, unless the invocation has crashed.
func (w *world) write(ctx context.Context, do func() error) error {
	l, mortal := ctx.Value(lifeKey{}).(*life)
	if !mortal {
		return do()
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.writes == 0 {
		return errCrashed
	}
	err := do()
	if l.writes--; l.writes == 0 {
		w.figures.add("crashes", 1)
		w.figures.add("crashes of "+l.function, 1)
	}
	return err
}

type sender struct {
	w  *world
	to *manifest.Function
}

func (s sender) Send(ctx context.Context, messages ...queue.Message) error {
	return s.w.write(ctx, func() error {
		for _, m := range messages {
			s.w.post(parcel{to: s.to, body: m.Body})
		}
		if s.w.unruly && s.w.dice.below(20) == 0 {
			return errors.New("the queue's answer was lost")
		}
		return nil
	})
}

// recipient takes mail and webhook calls.
type recipient struct{ w *world }

func (r recipient) receive(ctx context.Context, id string) error {
	return r.w.write(ctx, func() error {
		if r.w.unruly && r.w.dice.below(10) == 0 {
			r.w.figures.add("fault: mail or webhook refused", 1)
			return errors.New("the provider is down")
		}
		r.w.pipelineMu.Lock()
		defer r.w.pipelineMu.Unlock()
		r.w.sent[id]++
		return nil
	})
}

func (r recipient) Send(ctx context.Context, m mail.Message) error {
	return r.receive(ctx, m.Tags["delivery"])
}

func (r recipient) RoundTrip(request *http.Request) (*http.Response, error) {
	if err := r.receive(request.Context(), request.Header.Get("Webhook-Id")); err != nil {
		return nil, err
	}
	return respondWith(204, nil), nil
}

// settle delivers until nothing is left.
func (w *world) settle() {
	for range 200 {
		must(w.t, w.services.Drain(w.t.Context()))
		w.pipelineMu.Lock()
		due := w.waiting
		w.waiting = nil
		w.pipelineMu.Unlock()
		if len(due) == 0 {
			return
		}
		if w.unruly {
			w.deliverUnruly(due)
		} else {
			for _, p := range due {
				w.deliver([]parcel{p})
			}
		}
		w.advance(2 * time.Minute) // claims and leases run out
	}
	w.violate("the pipeline never came to rest: %+v", w.waiting[:min(1, len(w.waiting))])
}

func (w *world) deliverUnruly(due []parcel) {
	byFunction := map[*manifest.Function][]parcel{}
	for _, p := range due {
		others := byFunction[p.to]
		others = slices.Insert(others, w.dice.below(len(others)+1), p)
		switch roll := w.dice.below(50); {
		case roll == 0:
			w.figures.add("fault: poison record", 1)
			others = slices.Insert(others, w.dice.below(len(others)), poisoned(p))
		case roll < 5:
			w.figures.add("fault: repeated record", 1)
			w.post(p) // it comes again, late
		}
		byFunction[p.to] = others
	}
	var batches [][]parcel
	for _, parcels := range byFunction {
		batches = slices.AppendSeq(batches, slices.Chunk(parcels, 5))
	}
	together(len(batches), func(i int) {
		copies := 1
		if w.dice.below(4) == 0 {
			copies = 2
			w.figures.add("fault: repeated record", len(batches[i]))
		}
		together(copies, func(int) { w.deliver(batches[i]) })
	})
}

func poisoned(p parcel) parcel {
	p.poison, p.body = true, "{"
	if image := maps.Clone(p.record.Change.NewImage); image != nil {
		image[table.AttrDoc] = events.NewStringAttribute("{")
		p.record.Change.NewImage = image
	}
	return p
}

// deliver invokes a function, and posts again what Lambda would repeat. Poison
// that the function names goes to the dead letters.
func (w *world) deliver(batch []parcel) {
	ctx, l := w.t.Context(), &life{function: batch[0].to.Name, writes: -1}
	if w.unruly && w.dice.below(10) == 0 {
		l.writes = 1 + w.dice.below(4)
	} else if w.crashAfter > 0 && !batch[0].tried {
		l.writes = w.crashAfter
	}
	if l.writes > 0 {
		ctx = context.WithValue(ctx, lifeKey{}, l)
	}
	w.figures.add("records and messages delivered", len(batch))
	named, again := w.invoke(ctx, batch)
	for i, p := range batch {
		if p.tried = true; (again[i] || l.writes == 0) && (!p.poison || !named[i]) {
			w.post(p)
		}
	}
}

func (w *world) invoke(ctx context.Context, batch []parcel) (named, again map[int]bool) {
	named, again = map[int]bool{}, map[int]bool{}
	var (
		records  events.DynamoDBEvent
		messages events.SQSEvent
	)
	for i, p := range batch {
		p.record.Change.SequenceNumber = fmt.Sprint(i)
		records.Records = append(records.Records, p.record)
		messages.Records = append(messages.Records, events.SQSMessage{MessageId: fmt.Sprint(i), Body: p.body})
	}
	if handle := w.queues[batch[0].to]; handle != nil {
		response, _ := handle(ctx, messages)
		for _, failure := range response.BatchItemFailures {
			i, _ := strconv.Atoi(failure.ItemIdentifier)
			named[i] = true
		}
		return named, named
	}
	response, _ := w.streams[batch[0].to](ctx, records)
	for _, failure := range response.BatchItemFailures {
		i, _ := strconv.Atoi(failure.ItemIdentifier)
		for named[i] = true; i < len(batch); i++ {
			again[i] = true
		}
	}
	return named, again
}
