// Package table is the product's only way to storage: two tables of flat
// items, with consistent reads and conditional, all-or-nothing writes.
//
// Every backend fails in the same three ways. [ErrConflict] means the write was
// not applied as a new change: read again and decide again. [ErrUnavailable]
// means nothing is known, and a write may or may not have been applied. Any
// other error is a mistake in the request.
//
// A backend may retry a write whose answer was lost, and that retry can fail
// its condition against the first try. A caller that must not act twice
// therefore looks for its own write after a conflict.
//
// Items past their [AttrExpires] can be returned for days. Whoever reads an
// item checks its expiry.
package table

import (
	"context"
	"errors"
	"fmt"
)

// Name identifies one of the two tables.
type Name string

// The tables.
const (
	State  Name = "state"  // everything that changes
	Events Name = "events" // the audit trail, append-only
)

// Limits that DynamoDB sets and every backend enforces.
const (
	MaxWrites    = 100
	MaxItemBytes = 400 << 10
)

// Store reads and writes both tables. It is safe for concurrent use.
type Store interface {
	// Get reads one item consistently. An absent item has no Attrs and is not an error.
	Get(ctx context.Context, in Name, key Key) (Item, error)

	// GetMany reads each key consistently, though not all at one instant, and
	// answers in the order asked. Keys may repeat. Up to 100 cost one call.
	GetMany(ctx context.Context, in Name, keys []Key) ([]Item, error)

	// Query reads part of one partition in sort-key order.
	Query(ctx context.Context, q Query) (Page, error)

	// Commit applies all the writes or none. It takes at most MaxWrites, each
	// naming a different item. A single write is sent without a transaction,
	// at half the price; one that has Add and no condition can be applied twice
	// when its answer is lost. Committing nothing succeeds.
	Commit(ctx context.Context, writes ...Write) error
}

// Query selects a range of one partition, of the table or of an index.
type Query struct {
	In Name
	// Index, when set, makes the read eventually consistent, and the items
	// carry only their own key and the two attributes of that index.
	Index     Index
	Partition string
	// MayLag makes a read of the table eventually consistent too, which halves its price.
	MayLag bool

	// Prefix, or else From and To, bound the sort key. Both ends are
	// inclusive, and an empty end is open.
	Prefix   string
	From, To string

	Descending bool
	// Limit is the most items to return, and must be positive.
	Limit int
	// After resumes after this position, which need not exist any more.
	After Position
}

// Position is a place in the order of a query. The zero value is the start.
type Position struct {
	Key Key `json:"key"`
	// Sort is the index's sort key, and empty in a query of the table.
	Sort string `json:"sort,omitempty"`
}

// Page is the answer to a query. It is shorter than the limit only at the end
// of the range.
type Page struct {
	Items []Item
	// Next is zero when the range is known to be exhausted. A full page may
	// have a Next that leads to an empty one.
	Next Position
}

var (
	// ErrConflict reports a failed condition or a collision with another transaction.
	ErrConflict = errors.New("write conflict")
	// ErrUnavailable reports that storage gave no usable answer in time.
	ErrUnavailable = errors.New("storage unavailable")
)

// ConditionError is the [ErrConflict] that names the failed conditions.
type ConditionError struct {
	// Failed holds positions in the arguments of Commit.
	Failed []int
}

func (e *ConditionError) Error() string {
	return fmt.Sprintf("%v: the condition of writes %v failed", ErrConflict, e.Failed)
}

// Is makes a ConditionError match ErrConflict.
func (e *ConditionError) Is(target error) bool { return target == ErrConflict }
