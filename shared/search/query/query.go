// Package query is the language that selects sessions. [Parse] turns text into
// a tree of a few kinds of test, and Match says what each kind means. A search
// backend may translate the tree, and must then select the same rows.
package query

import (
	"net/netip"
	"slices"
	"strings"

	"sessionguard/shared/platform/fold"
	"sessionguard/shared/search/column"
	"sessionguard/shared/search/view"
)

// Limits of a query.
const (
	MaxBytes = 2000
	MaxTerms = 50
	MaxDepth = 10
	// MaxValueBytes is the length of the longest id.
	MaxValueBytes = 256
	// MaxStars bounds the wildcards in one value.
	MaxStars = 4
)

// Query selects among one tenant's sessions.
type Query struct {
	Tenant string
	// Text is what was parsed, with each device id replaced by its hash. It is
	// the form to store, audit or show, and parses to the same query.
	Text string
	Expr Expr
}

// Of returns the query for the sessions that pass all the tests.
func Of(tenantID string, tests ...Expr) Query { return Query{Tenant: tenantID, Expr: And(tests)} }

// And returns the query with more tests, which its Text does not show.
func (q Query) And(tests ...Expr) Query {
	q.Expr = append(And{q.Expr}, tests...)
	return q
}

// Match reports whether the query selects a row.
func (q Query) Match(row *view.AdminSession) bool { return row.Tenant == q.Tenant && q.Expr.Match(row) }

// Expr is a test of a row. An unknown value passes no test of its column, and
// so passes the [Not] of each.
type Expr interface {
	Match(row *view.AdminSession) bool
}

// These are the kinds of test. A test of a list column passes when any item does.
type (
	// And passes when all do, and so when it is empty.
	And []Expr
	// Or passes when one does.
	Or []Expr
	// Not passes when its test fails.
	Not struct{ Expr Expr }
	// Has passes when the value is known.
	Has struct{ Column *column.Column }
	// Equal compares with Text, which is in the form of [Comparable].
	Equal struct {
		Column *column.Column
		Text   string
	}
	// Like matches the folded value with Parts, at least two, between which
	// anything may stand.
	Like struct {
		Column *column.Column
		Parts  []string
	}
	// Near passes when the folded value is at most Edits typing mistakes from Text.
	Near struct {
		Column *column.Column
		Text   string
		Edits  int
	}
	// Between includes both ends.
	Between struct {
		Column   *column.Column
		Min, Max int64
	}
	// Within passes when the session's address is in Prefix.
	Within struct{ Prefix netip.Prefix }
)

// Is returns the test that a column of text has a value.
func Is(c *column.Column, text string) Equal { return Equal{c, Comparable(c, text)} }

// Active returns the test that a session is live.
func Active() Between { return Between{column.Active, 1, 1} }

// Match implements [Expr].
func (e And) Match(row *view.AdminSession) bool {
	return !slices.ContainsFunc(e, func(part Expr) bool { return !part.Match(row) })
}

// Match implements [Expr].
func (e Or) Match(row *view.AdminSession) bool {
	return slices.ContainsFunc(e, func(part Expr) bool { return part.Match(row) })
}

// Match implements [Expr].
func (e Not) Match(row *view.AdminSession) bool { return !e.Expr.Match(row) }

// Match implements [Expr].
func (e Has) Match(row *view.AdminSession) bool { return e.Column.Value(row).Known }

// Match implements [Expr].
func (e Equal) Match(row *view.AdminSession) bool {
	return slices.ContainsFunc(e.Column.Value(row).Texts, func(text string) bool { return Comparable(e.Column, text) == e.Text })
}

// Match implements [Expr].
func (e Like) Match(row *view.AdminSession) bool {
	return slices.ContainsFunc(e.Column.Value(row).Texts, func(text string) bool {
		rest, ok := strings.CutPrefix(fold.Text(text), e.Parts[0])
		last := len(e.Parts) - 1
		for i := 1; ok && i < last; i++ {
			_, rest, ok = strings.Cut(rest, e.Parts[i])
		}
		return ok && strings.HasSuffix(rest, e.Parts[last])
	})
}

// Match implements [Expr].
func (e Near) Match(row *view.AdminSession) bool {
	return slices.ContainsFunc(e.Column.Value(row).Texts, func(text string) bool {
		return withinEdits([]rune(fold.Text(text)), []rune(e.Text), e.Edits)
	})
}

// Match implements [Expr].
func (e Between) Match(row *view.AdminSession) bool {
	v := e.Column.Value(row)
	return v.Known && e.Min <= v.Int && v.Int <= e.Max
}

// Match implements [Expr].
func (e Within) Match(row *view.AdminSession) bool {
	address, err := netip.ParseAddr(row.Address)
	return err == nil && e.Prefix.Contains(address)
}
