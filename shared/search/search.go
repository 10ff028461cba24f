// Package search finds sessions by a query. Every backend selects the rows that
// [query.Query.Match] does, newest first, and shares one form of cursor.
package search

import (
	"context"
	"iter"

	"sessionguard/shared/api/view"
	"sessionguard/shared/paging"
	"sessionguard/shared/query"
)

// Page is one page of rows.
type Page = paging.Page[view.AdminSession]

// Finder lists sessions.
type Finder interface {
	// Find returns the next page, after a bounded amount of reading. The page
	// may be short or empty and still have a Next; it is then Partial. Following
	// Next returns a row at most once, whatever is written meanwhile.
	Find(ctx context.Context, q query.Query, req paging.Request) (Page, error)
}

const jobPage = 500

// All yields every match, holding one page at a time. An error ends it. It is
// for background jobs; one that must resume calls Find and keeps the cursor.
func All(ctx context.Context, f Finder, q query.Query) iter.Seq2[view.AdminSession, error] {
	return func(yield func(view.AdminSession, error) bool) {
		for req := (paging.Request{Limit: jobPage}); ; {
			page, err := f.Find(ctx, q, req)
			if err != nil {
				yield(view.AdminSession{}, err)
				return
			}
			for _, row := range page.Items {
				if !yield(row, nil) {
					return
				}
			}
			if req.Cursor = page.Next; req.Cursor == "" {
				return
			}
		}
	}
}
