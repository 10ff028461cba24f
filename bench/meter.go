package main

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"sessionguard/localstack/devserver"
	"sessionguard/shared/platform/manifest"
	"sessionguard/shared/platform/table"
)

const (
	writeUnit = 1 << 10
	readUnit  = 4 << 10
	// itemOverhead is what DynamoDB adds to each item and index entry that it stores.
	itemOverhead = 100
)

// usage is what one function was billed for.
type usage struct {
	invocations, calls, transactions float64
	reads, writes, indexWrites       float64
}

// A meter is a store that counts what DynamoDB would bill, and the stream
// records that would pass each function's filter.
type meter struct {
	table.Store

	mu    sync.Mutex
	usage map[*manifest.Function]*usage
	// sweep is the part of the sweeper's usage that does not grow with users.
	sweep usage
	// kept is the bytes that stay stored.
	kept float64
	// queries counts the calls that read a page.
	queries float64
}

func newMeter() *meter {
	m := &meter{usage: map[*manifest.Function]*usage{nil: {}}}
	for _, f := range manifest.Functions() {
		m.usage[f] = &usage{}
	}
	return m
}

func (m *meter) wrap(store table.Store) table.Store {
	m.Store = store
	return m
}

func (m *meter) count(add func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	add()
}

func units(bytes, unit int) float64 { return float64(max(1, (bytes+unit-1)/unit)) }

func sizeOf(item table.Item) int {
	if !item.Exists() {
		return 0
	}
	return item.Size()
}

// usageFor returns the usage that a call on an item adds to.
func (m *meter) usageFor(ctx context.Context, key table.Key) *usage {
	f := devserver.FunctionOf(ctx)
	if f == manifest.Sweeper && (strings.HasPrefix(key.PK, "T#") || !strings.Contains(key.PK, tenantID)) {
		return &m.sweep
	}
	return m.usage[f]
}

func (m *meter) read(ctx context.Context, items ...table.Item) {
	if len(items) == 0 {
		return
	}
	m.count(func() {
		u := m.usageFor(ctx, items[0].Key)
		u.calls++
		for _, item := range items {
			u.reads += units(sizeOf(item), readUnit)
		}
	})
}

func (m *meter) Get(ctx context.Context, in table.Name, key table.Key) (table.Item, error) {
	item, err := m.Store.Get(ctx, in, key)
	m.read(ctx, item)
	return item, err
}

func (m *meter) GetMany(ctx context.Context, in table.Name, keys []table.Key) ([]table.Item, error) {
	items, err := m.Store.GetMany(ctx, in, keys)
	m.read(ctx, items...)
	return items, err
}

func (m *meter) Query(ctx context.Context, q table.Query) (table.Page, error) {
	page, err := m.Store.Query(ctx, q)
	bytes, price := 0, 1.0
	for _, item := range page.Items {
		bytes += item.Size()
	}
	if q.Index != "" || q.MayLag {
		price = 0.5 // it is not a consistent read
	}
	m.count(func() {
		m.queries++
		u := m.usage[devserver.FunctionOf(ctx)]
		if devserver.FunctionOf(ctx) == manifest.Sweeper {
			// Its pages grow with the users, and its rounding up does not.
			m.sweep.calls, m.sweep.reads = m.sweep.calls+1, m.sweep.reads+price
			u.reads += price * float64(bytes) / readUnit
			return
		}
		u.calls, u.reads = u.calls+1, u.reads+price*units(bytes, readUnit)
	})
	return page, err
}

// Commit bills each item by the larger of its sizes before and after, whether
// or not its condition held.
func (m *meter) Commit(ctx context.Context, writes ...table.Write) error {
	if len(writes) == 0 {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	before, err := m.itemsOf(ctx, writes)
	if err != nil {
		return err
	}
	outcome := m.Store.Commit(ctx, writes...)
	after, err := m.itemsOf(ctx, writes)
	if err != nil {
		return err
	}
	u, price := m.usageFor(ctx, writes[0].Key), 1.0
	u.calls++
	if len(writes) > 1 || writes[0].Action == table.Check {
		u.transactions, price = u.transactions+1, 2
	}
	for i, w := range writes {
		u.writes += price * units(max(sizeOf(before[i]), sizeOf(after[i])), writeUnit)
		m.kept += storedSize(after[i], w.In) - storedSize(before[i], w.In)
		for _, ix := range w.In.Indexes() {
			if old, next := entryOf(before[i], ix), entryOf(after[i], ix); !maps.Equal(old.Attrs, next.Attrs) {
				u.indexWrites += entryWrites(old) + entryWrites(next)
			}
		}
		if !before[i].Exists() && after[i].Exists() {
			m.inserted(w.In, after[i])
		}
	}
	return outcome
}

func (m *meter) itemsOf(ctx context.Context, writes []table.Write) (items []table.Item, err error) {
	items = make([]table.Item, len(writes))
	for i := 0; err == nil && i < len(writes); i++ {
		items[i], err = m.Store.Get(ctx, writes[i].In, writes[i].Key)
	}
	return items, err
}

// inserted gives each record an invocation of its own: at this rate a shard
// seldom has two waiting.
func (m *meter) inserted(in table.Name, item table.Item) {
	for _, f := range manifest.Functions() {
		if s := f.Stream; s != nil && s.Table == in && (len(s.Kinds) == 0 || slices.Contains(s.Kinds, item.Text(table.AttrKind))) {
			m.usage[f].invocations++
		}
	}
}

// entryOf returns what an index holds of an item, which may be nothing.
func entryOf(item table.Item, ix table.Index) table.Item {
	partition, sort := item.Attrs[ix.AttrPK()], item.Attrs[ix.AttrSK()]
	if partition.Text() == "" || sort.Text() == "" {
		return table.Item{}
	}
	return table.Item{Key: item.Key, Attrs: table.Attrs{ix.AttrPK(): partition, ix.AttrSK(): sort}}
}

func entryWrites(entry table.Item) float64 {
	if !entry.Exists() {
		return 0
	}
	return units(entry.Size(), writeUnit)
}

func storedSize(item table.Item, in table.Name) (bytes float64) {
	copies := []table.Item{item}
	for _, ix := range in.Indexes() {
		copies = append(copies, entryOf(item, ix))
	}
	for _, c := range copies {
		if c.Exists() {
			bytes += float64(c.Size() + itemOverhead)
		}
	}
	return bytes
}
