package loginlog

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"sessionguard/shared/core/logformat"
	"sessionguard/shared/core/logformat/tabular"
	"sessionguard/shared/core/logformat/when"
	"sessionguard/shared/replay/ahead"
	"sessionguard/shared/replay/loginlog/workbook"
)

// Options settles what a file cannot say for itself.
type Options struct {
	// Map gives the column for any of [Fields]. An empty name turns the field off.
	Map map[string]string
	// Layout, if set, is used in place of the built-in ones.
	Layout *logformat.Layout
	// Zone applies to times that state none. nil is UTC.
	Zone      *time.Location
	DateOrder when.Order
	Encoding  string
	Sheet     string
	// SkipBad counts a bad row and reads on.
	SkipBad bool
	// Progress, if set, is called now and then with the rows read.
	Progress func(rows int)
}

const badRowsKept = 10

type reader struct {
	Options
	log      *Log
	source   *logformat.Reader
	doubts   doubts
	failures map[failureID]bool

	// These remember work on values that repeat.
	looks   map[uint32]string
	derived map[derivation]uint32
}

// Read reads a whole log. A bad row is a [*tabular.RowError]. A log without a login is refused.
func Read(ctx context.Context, in io.Reader, o Options) (_ *Log, err error) {
	source, err := logformat.Open(in, logformat.Options{
		Map: o.Map, Layout: o.Layout, Zone: o.Zone, DateOrder: o.DateOrder, Encoding: o.Encoding, Sheet: o.Sheet, Workbook: workbook.Open,
	})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, source.Table.Close()) }()
	r := &reader{
		Options: o, source: source, failures: map[failureID]bool{}, looks: map[uint32]string{}, derived: map[derivation]uint32{},
		log: &Log{
			users: newPool[string](), devices: newPool[string](), sessions: newPool[string](), texts: newPool[string](),
			places: newPool[logformat.Spot](),
		},
	}
	n := 0
	for next := range ahead.Of(recordsOf(source)) {
		if n++; n%4096 == 1 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if o.Progress != nil {
				o.Progress(n)
			}
		}
		err := next.err
		if bad, ok := errors.AsType[*tabular.RowError](err); ok {
			err = r.reject(bad)
		} else if err == nil {
			r.add(&next.Record)
		}
		if err != nil {
			return nil, err
		}
	}
	return r.log, r.finish()
}

type record struct {
	logformat.Record
	err error
}

// recordsOf ends at the end of the file, or after an error that is not one row's.
func recordsOf(source *logformat.Reader) iter.Seq[record] {
	return func(yield func(record) bool) {
		for {
			next, err := source.Next()
			_, oneRow := errors.AsType[*tabular.RowError](err)
			switch {
			case errors.Is(err, io.EOF):
				return
			case err == nil && !yield(record{Record: *next}), err != nil && (!yield(record{err: err}) || !oneRow):
				return
			}
		}
	}
}

func (r *reader) reject(bad *tabular.RowError) error {
	if !r.SkipBad {
		return fmt.Errorf("%w (--skip-bad-rows leaves such rows out)", bad)
	}
	if r.log.Skipped++; len(r.log.BadRows) < badRowsKept {
		r.log.BadRows = append(r.log.BadRows, bad.Error())
	}
	return nil
}

func (r *reader) finish() error {
	l := r.log
	l.Format, l.Layout, l.Columns = r.source.Table.Format, r.source.Layout().Name, r.source.Columns()
	if err := errors.Join(r.settleDates(), r.settleOutcomes()); err != nil {
		return err
	}
	l.sort()
	r.joinSessions()
	seen := make([]bool, l.UserNumbers())
	for _, row := range l.rows {
		switch row.kind {
		case Login:
			l.Logins++
			l.Users += oneIf(!seen[row.user])
			l.DerivedDevices += oneIf(row.derived)
			l.Unsure += oneIf(row.unsure)
			r.doubts.byNetwork += oneIf(row.derived && r.looks[row.agent] == "")
			seen[row.user] = true
		case Failure:
			l.Failures++
		case Logout:
			l.Logouts++
		}
	}
	if l.Rows = len(l.rows) + l.Ignored + l.Skipped; l.Logins == 0 {
		return r.noLogin()
	}
	l.From, l.To = l.rows[0].at.Time(), l.rows[len(l.rows)-1].at.Time()
	l.foreignDevices = r.source.ProviderDevices()
	l.users.numbers, l.devices.numbers, l.sessions.numbers, l.places.numbers = nil, nil, nil, nil
	l.Notes = r.notes()
	return nil
}

// noLogin says what the file held instead.
func (r *reader) noLogin() error {
	l := r.log
	switch l.Rows {
	case 0:
		return errors.New("found no login: the file has no rows")
	case l.Skipped:
		return fmt.Errorf("no row could be read; the first fault is on %s", l.BadRows[0])
	}
	held := fmt.Sprintf("failures: %d, logouts: %d", l.Failures, l.Logouts)
	if l.Ignored > 0 {
		held += fmt.Sprintf(", other events: %d (%s)", l.Ignored, commonest(l.IgnoredEvents))
	}
	if l.Skipped > 0 {
		held += fmt.Sprintf(", bad rows: %d (%s)", l.Skipped, l.BadRows[0])
	}
	return fmt.Errorf("found no login. Read as %s, the file has %s.\n%s", l.Layout, held, r.source.Advice())
}
