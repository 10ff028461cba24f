package logformat

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// suspect is an unread column that may say that a row is no successful login.
type suspect struct {
	column int
	// outcome and event say what its name suggests. With neither, only its values do.
	outcome, event bool
	// zeroIsGood is for a name such as error_code.
	zeroIsGood bool
}

// findSuspects leaves out the kinds of column about which the user has spoken.
func (r *Reader) findSuspects(sample [][]string) (all []suspect) {
	_, success := r.mapping[fieldSuccess]
	_, failed := r.mapping[fieldFailed]
	_, event := r.mapping[fieldEvent]
	for i, leaf := range r.header.leaf {
		whole := r.header.whole[i]
		if r.binding.columns.uses(i) || words.Names.Unrelated.MatchString(whole) && !words.Names.Attempt.MatchString(whole) && !words.Names.Event.MatchString(leaf) {
			continue
		}
		s := suspect{
			column: i, outcome: words.Names.Outcome.MatchString(whole) || words.Names.Outcome.MatchString(leaf) && leaf != "code", zeroIsGood: words.Names.Failure.MatchString(whole),
			event: words.Names.Event.MatchString(whole) && !words.Names.Earlier.MatchString(whole) || whole == "eventid" && r.fewNumbers(i, sample) || r.namesLogins(i, sample),
		}
		if old := slices.IndexFunc(r.suspects, func(old suspect) bool { return old.column == i }); old >= 0 {
			all = append(all, r.suspects[old]) // the rows that showed it have gone by
			continue
		}
		switch {
		case s.event && !s.outcome:
			if !event {
				all = append(all, s)
			}
		case success || failed:
		case s.outcome, r.tellsOutcomes(i, sample):
			all = append(all, s)
		}
	}
	return all
}

// fewNumbers tells a code that repeats, such as Windows' 4625, from a record's id.
func (r *Reader) fewNumbers(column int, sample [][]string) bool {
	seen := map[string]bool{}
	for _, cells := range sample {
		cell := cellAt(cells, column)
		if _, err := strconv.ParseUint(cell, 10, 16); err != nil {
			return false
		}
		seen[cell] = true
	}
	return len(seen) < len(sample) && len(seen) <= 20
}

func (r *Reader) namesLogins(column int, sample [][]string) bool {
	return slices.ContainsFunc(sample, func(cells []string) bool {
		cell := strings.ToLower(cellAt(cells, column))
		return len(cell) < 40 && (strings.Contains(cell, "log") || strings.Contains(cell, "sign")) && cell[0] != '/' && r.kindOf(cell) == Login
	})
}

func (r *Reader) tellsOutcomes(column int, sample [][]string) bool {
	return slices.ContainsFunc(sample, func(cells []string) bool {
		cell := cellAt(cells, column)
		return words.Values.Success[strings.ToLower(cell)] || r.denies(cell)
	})
}

// denies reports whether a value says, in words, that a row is no successful login.
func (r *Reader) denies(cell string) bool {
	if cell == "" || len(cell) > 100 || cell[0] <= '9' || cell[0] == '{' || strings.Contains(cell, "@") {
		return false
	}
	kind := r.kindOf(cell)
	return kind == Failure || kind == Logout || words.Values.Failure[strings.ToLower(cell)] || words.Values.Denial.MatchString(cell)
}

// checkSuspects refuses the file if a row that would count as a login may be none.
func (c *cells) checkSuspects() error {
	for _, s := range c.suspects {
		cell := given(cellAt(c.cells, s.column))
		if cell != "" && cell[0] != '{' && c.doubts(s, cell) {
			what := "whether a login succeeded"
			if s.event && !s.outcome {
				what = "what kind of event a row is"
			}
			return fmt.Errorf("line %d would count as a successful login, but the column %q, which holds %.60q there, is not read and may say %s.\n%s",
				c.Line, c.header.names[s.column], cell, what, c.advise(s))
		}
	}
	return nil
}

func (c *cells) doubts(s suspect, cell string) bool {
	told := c.Stated || len(c.columns[fieldFailed]) > 0 || strings.Contains(strings.ToLower(c.Event), "succe")
	switch word := strings.ToLower(cell); {
	case s.outcome && !told:
		if is, err := truth(cell); err == nil {
			return is == s.zeroIsGood || word == "1" && !strings.Contains(c.header.whole[s.column], "succe")
		}
		ok, err := succeeded(fieldSuccess, cell)
		return !ok || err != nil
	case s.event && c.Event == "":
		return !words.Values.Method[squash(cell)] && c.kindOf(cell) != Login
	default:
		// What was read of the outcome stands against a remark, such as that a second factor failed once.
		return (s.event || !told) && c.denies(cell)
	}
}

// advise offers --map only where the column's first values would be understood.
func (r *Reader) advise(s suspect) string {
	name, f := r.header.names[s.column], fieldSuccess
	switch {
	case s.event && !s.outcome:
		f = fieldEvent
	case s.zeroIsGood:
		f = fieldFailed
	}
	var values []string
	understood, anyLogin := true, false
	for _, cells := range r.sample {
		cell := given(cellAt(cells, s.column))
		if f == fieldEvent {
			anyLogin = anyLogin || cell != "" && r.kindOf(cell) == Login
		} else {
			ok, err := succeeded(f, cell)
			blank := cell == "" && f == fieldFailed
			understood, anyLogin = understood && (err == nil || blank), anyLogin || ok || blank
		}
		if cell != "" && len(values) < 8 && !slices.Contains(values, cell) {
			values = append(values, cell)
		}
	}
	off := fmt.Sprintf("If it says nothing of the kind, add --map %s=%s", f, r.Columns()[f.String()])
	if understood && anyLogin {
		return fmt.Sprintf("To read it, add --map %q. %s", f.String()+"="+name, off)
	}
	return fmt.Sprintf("Its values include %.40q. %s\n%s", values, layoutAdvice(name), off)
}

func layoutAdvice(column string) string {
	return fmt.Sprintf("Say which values mean what in a file such as this, and add --layout FILE:\n"+
		"  rules:\n    - {is: login, when: {%q: [VALUE]}}\n    - {is: failure, when: {%[1]q: [VALUE, VALUE]}}", column)
}

// Advice says what to try when a log held no login.
func (r *Reader) Advice() string {
	names := r.Columns()
	switch {
	case r.binding.Advice != "":
		return r.binding.Advice
	case r.HasRules():
		return "Export a period with successful sign-ins, or check the layout's rules against the file's columns and values."
	case names["event"] != "":
		return "If another column names the event, add --map event=COLUMN, and if every row is a login, --map event=\n" + layoutAdvice(names["event"])
	default:
		return "Export the successful logins too. " + layoutAdvice(names["success"]+names["failed"])
	}
}
