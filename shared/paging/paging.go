// Package paging lists items newest first, from one partition or merged from
// the shards of an index.
//
// Sort keys are ids that start with a time and never change, and a cursor is
// the last id looked at. Paging therefore returns each item once while writes
// go on, and a cursor cannot name another tenant's partition.
package paging

import (
	"cmp"
	"context"
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"sessionguard/shared/fault"
	"sessionguard/shared/keys"
	"sessionguard/shared/table"
)

// MaxExamined bounds the items that one request looks at. A filter that matches
// few of them gets a short page and a cursor.
const MaxExamined = 2000

// Request asks for one page.
type Request struct {
	Limit  int
	Cursor string
}

// Page is one page. Next is empty on the last.
type Page[T any] struct {
	Items []T
	Next  string
	// Partial says that the page is short because [MaxExamined] was reached,
	// at an item of the time Reached.
	Partial bool
	Reached time.Time
}

// Range is a set of items whose sort keys are Prefix and then an id.
type Range struct {
	In         table.Name
	Index      table.Index
	Partitions []string
	Prefix     string
	// From and To bound the ids' times, both inclusive. Zero is open.
	From, To time.Time
}

// List returns the next page of the items that keep accepts.
func List[T any](ctx context.Context, s table.Store, r Range, req Request, keep func(table.Item) (T, bool, error)) (Page[T], error) {
	return Sift(ctx, s, r, req, func(items []table.Item) ([]*T, error) {
		kept := make([]*T, len(items))
		for i, item := range items {
			if !item.Exists() {
				continue
			}
			value, ok, err := keep(item)
			if err != nil {
				return nil, err
			}
			if ok {
				kept[i] = &value
			}
		}
		return kept, nil
	})
}

// Sift is [List] for a filter that reads more to decide, and so takes items a
// batch at a time. It answers in their order, with nil for those it refuses.
// An item that was deleted after the index was read is passed as an absent one.
func Sift[T any](ctx context.Context, s table.Store, r Range, req Request, keep func([]table.Item) ([]*T, error)) (Page[T], error) {
	before, err := DecodeCursor(req.Cursor)
	if err != nil {
		return Page[T]{}, err
	}
	page := Page[T]{Items: []T{}}
	for examined, batch := 0, req.Limit+1; examined < MaxExamined; batch = min(batch*4, 500, MaxExamined-examined) {
		ids, items, err := r.read(ctx, s, before, batch)
		if err != nil {
			return Page[T]{}, err
		}
		kept, err := keep(items)
		if err != nil {
			return Page[T]{}, err
		}
		for i, value := range kept {
			if value != nil && len(page.Items) == req.Limit {
				page.Next = EncodeCursor(before)
				return page, nil
			}
			if value != nil {
				page.Items = append(page.Items, *value)
			}
			before = ids[i]
		}
		if len(items) < batch {
			return page, nil
		}
		examined += batch
	}
	page.Next = EncodeCursor(before)
	if len(page.Items) < req.Limit {
		page.Partial, page.Reached = true, keys.Time(before)
	}
	return page, nil
}

// read returns the newest n items with an id below before.
func (r Range) read(ctx context.Context, s table.Store, before string, n int) ([]string, []table.Item, error) {
	// '!' and '~' sort below and above every character of an id.
	from, to := r.Prefix+"!", r.Prefix+"~"
	if !r.From.IsZero() {
		from = r.Prefix + keys.Stamp(r.From)
	}
	if !r.To.IsZero() {
		to = r.Prefix + keys.Stamp(r.To) + "~"
	}
	if before != "" {
		to = min(to, r.Prefix+before)
	}
	if from > to {
		return nil, nil, nil
	}

	pages := make([][]table.Item, len(r.Partitions))
	group, groupCtx := errgroup.WithContext(ctx)
	for i, partition := range r.Partitions {
		group.Go(func() error {
			page, err := s.Query(groupCtx, table.Query{
				In: r.In, Index: r.Index, Partition: partition, From: from, To: to, Descending: true, Limit: n + 1,
			})
			pages[i] = page.Items
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	items := slices.DeleteFunc(slices.Concat(pages...), func(item table.Item) bool { return r.id(item) == before })
	slices.SortFunc(items, func(a, b table.Item) int { return cmp.Compare(r.id(b), r.id(a)) })
	items = items[:min(n, len(items))]

	ids, found := make([]string, len(items)), make([]table.Key, len(items))
	for i, item := range items {
		ids[i], found[i] = r.id(item), item.Key
	}
	if r.Index == "" || len(items) == 0 {
		return ids, items, nil
	}
	items, err := s.GetMany(ctx, r.In, found)
	return ids, items, err
}

func (r Range) id(item table.Item) string {
	sort := item.Key.SK
	if r.Index != "" {
		sort = item.Text(r.Index.AttrSK())
	}
	return strings.TrimPrefix(sort, r.Prefix)
}

const cursorMark = "c1"

// EncodeCursor returns the cursor that resumes below an id.
func EncodeCursor(id string) string {
	return base64.RawURLEncoding.EncodeToString([]byte(cursorMark + id))
}

// DecodeCursor returns the id of a cursor, or "" for none.
func DecodeCursor(cursor string) (string, error) {
	if cursor == "" {
		return "", nil
	}
	raw, err := base64.RawURLEncoding.DecodeString(cursor)
	id, marked := strings.CutPrefix(string(raw), cursorMark)
	if err != nil || !marked || len(id) < keys.StampLen || len(id) > 128 || !keys.WellFormed(id, len(id)) {
		return "", fault.Invalid("cursor", "not a next_cursor of this API")
	}
	return id, nil
}
