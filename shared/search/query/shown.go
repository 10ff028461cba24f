package query

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"sessionguard/shared/core/describe"
	"sessionguard/shared/platform/fold"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/search/column"
)

// This file lets a query take values in the form in which the console shows them.

// countryCodes has each country's code under its folded English name.
var countryCodes = sync.OnceValue(func() map[string]string {
	codes := map[string]string{"usa": "US", "turkiye": "TR", "czech republic": "CZ", "ivory coast": "CI"}
	for _, code := range describe.Countries() {
		codes[fold.Text(describe.Country(code))] = code
	}
	return codes
})

func (p *parser) countryTest(v value) (Expr, error) {
	if code, known := countryCodes()[fold.Text(v.text)]; known {
		return Is(column.Country, code), nil
	}
	return nil, p.fail(v.start, `a country is a two-letter code, such as PE, or its name in English, such as Peru or "United States"%s`,
		suggest(fold.Text(v.text), slices.Sorted(maps.Keys(countryCodes()))))
}

// statusTest takes live, ended, blocked or a reason for ending.
func (p *parser) statusTest(v value) (Expr, error) {
	status := fold.Text(v.text)
	switch status {
	case "live", "active":
		return Active(), nil
	case "ended":
		return Not{Active()}, nil
	case "blocked":
		return Is(column.Named("decision"), "block"), nil
	}
	for _, reason := range column.Reason.Choices {
		if status == reason || status == fold.Text(describe.Ending(reason)) {
			return Is(column.Reason, reason), nil
		}
	}
	return nil, p.fail(v.start, "status is one of live, ended, blocked, %s", strings.Join(column.Reason.Choices, ", "))
}

// ShortID returns the start of a session's id, which is enough to find the session at once.
func ShortID(id string) string { return id[:min(len(id), ids.StampLen)] }

// sessionTest takes a whole id, or a start of one that is at least as long as a [ShortID].
func sessionTest(text string) Expr {
	if len(text) < ids.StampLen || len(text) > ids.HashLen || !ids.WellFormed(text, len(text)) {
		return Is(column.Session, text)
	}
	at := ids.Time(text).UnixMicro()
	return And{Between{column.CreatedAt, at, at}, Like{column.Session, []string{text, ""}}}
}
