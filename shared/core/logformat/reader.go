// Package logformat reads the records of a login log, for replay and for live intake alike.
// What a record means is said by a layout, one of which is built in for each provider.
// A file that fits none is read by its columns' common names.
//
// It never takes a row for a login while a column that may say otherwise is unread.
package logformat

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"sessionguard/shared/core/logformat/tabular"
	"sessionguard/shared/core/logformat/when"
)

// Options settles what a file cannot say for itself.
type Options struct {
	// Map gives the column for any of [Fields]. An empty name turns the field off.
	Map map[string]string
	// Layout, if set, is used in place of the built-in ones.
	Layout *Layout
	// Zone applies to times that state none. nil is UTC.
	Zone      *time.Location
	DateOrder when.Order
	Encoding  string
	Sheet     string
	// TextOnly refuses compressed input, whose size is not known.
	TextOnly bool
	Workbook func([]byte, tabular.Options) (tabular.Sheet, error)
}

// sampleRows is how many rows are seen before the layout and columns are chosen.
const sampleRows = 1000

var plain = &Layout{Name: "plain columns"}

// Reader reads one log.
type Reader struct {
	// Table is the file, which the caller closes.
	Table *tabular.Table
	// Remarks counts the totals, footers and comments left out, and FirstRemark is the line of the first.
	Remarks, FirstRemark int

	layouts  []*Layout
	mapping  mapping
	header   header
	binding  binding
	suspects []suspect
	times    when.Parser
	// ahead holds the first rows until they are read, and sample the cells of the good ones.
	ahead  []scanned
	sample [][]string
	row    cells

	// These remember work on values that repeat.
	events map[string]Kind
	agents map[[3]string]string
}

type scanned struct {
	tabular.Row
	err error
}

// Open chooses the layout and the columns from the first rows.
func Open(in io.Reader, o Options) (_ *Reader, err error) {
	r := &Reader{layouts: builtIn(), events: map[string]Kind{}, agents: map[[3]string]string{}}
	if o.Layout != nil {
		r.layouts = []*Layout{o.Layout}
	}
	if r.mapping, err = newMapping(o.Map); err != nil {
		return nil, err
	}
	r.Table, err = tabular.Open(in, tabular.Options{Rate: r.rate, Known: r.knownKeys(), Encoding: o.Encoding, Sheet: o.Sheet, TextOnly: o.TextOnly, Workbook: o.Workbook})
	if err == nil {
		r.times = when.Parser{Zone: o.Zone, Order: o.DateOrder, From1904: r.Table.From1904}
		err = r.start(o.Layout)
	}
	if err != nil {
		return nil, errors.Join(err, r.Table.Close())
	}
	return r, nil
}

func (r *Reader) knownKeys() func(string) bool {
	known := map[string]bool{}
	add := func(name string) {
		for key := range strings.SplitSeq(name, ".") {
			known[squash(key)] = true
		}
	}
	for _, l := range r.layouts {
		for _, a := range l.references() {
			add(a.name)
		}
	}
	for _, name := range r.mapping {
		add(name)
	}
	return func(key string) bool { return known[squash(key)] }
}

func (r *Reader) start(chosen *Layout) error {
	for range sampleRows {
		row, err := r.Table.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if _, bad := errors.AsType[*tabular.RowError](err); err != nil && !bad {
			return err
		}
		if r.ahead = append(r.ahead, scanned{row, err}); err == nil {
			r.sample = append(r.sample, row.Cells)
		}
	}
	r.header = newHeader(r.Table.Columns)
	var found bool
	if r.binding, found = recognise(r.layouts, r.header, r.mapping, r.sample); !found {
		r.binding = binding{Layout: cmp.Or(chosen, plain)}
	}
	r.bind(r.sample)
	switch b := r.binding; {
	case len(r.Table.Columns) == 0: // JSON without a readable record names no columns
		return nil
	case b.builtIn && len(b.Columns) > 0 && len(b.Rules) == 0:
		return fmt.Errorf("this is %s. %s", b.Name, b.Advice)
	case !found && chosen != nil:
		return fmt.Errorf("the file does not have what recognise lists for %s. Its columns are %.40q", b.Name, r.header.names[:min(len(r.header.names), 30)])
	}
	return r.binding.check(r.header, r.mapping, r.sample)
}

func (r *Reader) bind(sample [][]string) {
	r.header.grow(r.Table.Columns)
	r.binding.bind(r.header, r.mapping, sample)
	if !r.HasRules() {
		r.suspects = r.findSuspects(sample)
	}
}

// Next returns the next record, which is valid until the next call. The error is a
// [*tabular.RowError], past which the log can be read on, [io.EOF], or one that ends the reading.
func (r *Reader) Next() (*Record, error) {
	for {
		var next scanned
		if len(r.ahead) > 0 {
			next, r.ahead = r.ahead[0], r.ahead[1:]
		} else if next.Row, next.err = r.Table.Next(); len(r.Table.Columns) > len(r.header.names) {
			r.bind([][]string{next.Cells})
		}
		if next.err == nil {
			r.row = cells{Reader: r, cells: next.Cells, columns: &r.binding.columns, Record: Record{Line: next.Line}}
			if next.err = r.row.read(); next.err == nil {
				return &r.row.Record, nil
			}
		}
		if _, bad := errors.AsType[*tabular.RowError](next.err); !bad || !r.isRemark(next.Cells) {
			return nil, next.err
		}
		r.Remarks, r.FirstRemark = r.Remarks+1, cmp.Or(r.FirstRemark, next.Line)
	}
}

// Layout returns the layout in use.
func (r *Reader) Layout() *Layout { return r.binding.Layout }

// HasRules reports whether a layout, and not common words, says what each row is.
func (r *Reader) HasRules() bool { return len(r.binding.Rules) > 0 }

// Columns maps each field to the first column that gives it.
func (r *Reader) Columns() map[string]string {
	names := map[string]string{}
	for f, from := range r.binding.columns {
		if len(from) > 0 {
			names[field(f).String()] = r.header.names[from[0].column]
		}
	}
	return names
}

// ProviderDevices reports whether the device ids are the provider's, and not the adopter's.
func (r *Reader) ProviderDevices() bool {
	b := &r.binding
	return b.ProviderDevices && slices.Equal(b.columns[fieldDevice], b.Columns[fieldDevice].in(r.header, b.scope))
}

// isRemark reports whether a row that could not be read is a total, a footer, a
// comment or a rule. One that holds a time never is.
func (r *Reader) isRemark(row []string) bool {
	first := slices.IndexFunc(row, func(cell string) bool { return cell != "" })
	if first < 0 || r.Table.Format == "JSON" || !words.Values.Remark.MatchString(row[first]) {
		return false
	}
	c := cells{cells: row, columns: &r.binding.columns}
	_, err := r.times.ParseApart(c.raw(fieldDate), c.raw(fieldTime))
	return err != nil
}
