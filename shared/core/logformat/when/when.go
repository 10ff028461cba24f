// Package when parses a time in any format that logs and spreadsheets use. For an
// ambiguous value, such as 01/02/2026, it returns both readings.
package when

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Order is the order of a date that is all numbers.
type Order string

// The orders. The zero Order leaves it to the values.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

// Parser holds what is known of a whole file.
type Parser struct {
	// Zone applies to times that state none. nil is UTC.
	Zone  *time.Location
	Order Order
	// From1904 says that serial dates count from 1904, as in old Mac workbooks.
	From1904 bool
}

// Reading is what a value says.
type Reading struct {
	Time time.Time
	// Swapped is the month-first reading, when the value allows both. Time is then day-first.
	Swapped time.Time
	// Proves is the order that a date such as 25/12/2026 must be in.
	Proves Order
	// Dotted is a date such as 01.02.2026, which by custom is day-first.
	Dotted bool
	// NoZone and NoClock say what the value left out.
	NoZone, NoClock bool
}

var (
	errUnknown = errors.New("is not a date and time; ISO 8601, such as 2026-01-31T09:30:00Z, always works")
	errNoDate  = errors.New("is not a date but a time of day; have the log write the date, or name its column with --map date=COLUMN")
	errRange   = errors.New("is not between the years 1990 and 2100")
	errRounded = errors.New("was rounded by a spreadsheet and has lost its digits; export the log again")

	number    = regexp.MustCompile(`^\d+(?:[.,]\d+)?(?:[eE]\+?\d+)?$`)
	grouped   = regexp.MustCompile(`^\d{1,3}(?:[,.' \x{a0}\x{202f}]\d{3}){3,}$`)
	bareClock = regexp.MustCompile(`^\d\d?:\d\d[\d:.,]*$`)
	dotNet    = regexp.MustCompile(`^/Date\((\d+)(?:[+-]\d{4})?\)/$`)
)

// Parse reads one value. An error completes a sentence that starts with the value.
func (p Parser) Parse(text string) (Reading, error) {
	r, err := p.parse(text)
	if year := r.Time.Year(); err == nil && (year < 1990 || year > 2100) {
		return r, errRange
	}
	return r, err
}

func (p Parser) parse(text string) (Reading, error) {
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return Reading{Time: t}, nil
	}
	if t, err := time.ParseInLocation(time.DateTime, text, p.zone()); err == nil {
		return Reading{Time: t, NoZone: true}, nil
	}
	if number.MatchString(text) {
		return p.number(strings.Replace(text, ",", ".", 1))
	}
	if grouped.MatchString(text) {
		return p.number(strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' }), ""))
	}
	if m := dotNet.FindStringSubmatch(text); m != nil {
		return p.number(m[1])
	}
	r, err := p.written(text)
	if errors.Is(err, errUnknown) && bareClock.MatchString(text) {
		err = errNoDate
	}
	return r, err
}

// ParseApart reads a date and a time of day from two cells.
func (p Parser) ParseApart(date, clock string) (Reading, error) {
	if fraction, err := strconv.ParseFloat(clock, 64); err == nil && fraction >= 0 && fraction < 1 {
		clock = time.Time{}.Add(days(fraction)).Format("15:04:05.000")
	} else if !onlyClock.MatchString(clock) {
		return p.Parse(clock)
	}
	if day, err := p.Parse(date); err == nil && day.Proves == "" && day.Swapped.IsZero() {
		date = day.Time.Format(time.DateOnly)
	}
	return p.Parse(date + " " + clock)
}

func (p Parser) zone() *time.Location {
	if p.Zone == nil {
		return time.UTC
	}
	return p.Zone
}

// number tells the unit by size: within the years allowed, no two units overlap.
func (p Parser) number(text string) (Reading, error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return Reading{}, errUnknown
	}
	if mantissa, _, scientific := strings.Cut(strings.ToLower(text), "e"); scientific {
		if len(mantissa) < 9 {
			return Reading{}, errRounded
		}
		text = strconv.FormatFloat(value, 'f', -1, 64)
	}
	whole, fraction, _ := strings.Cut(text, ".")
	switch digits := len(whole); {
	case digits == 5:
		start := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
		if p.From1904 {
			start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
		}
		t := start.Add(days(value))
		t = time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), p.zone())
		return Reading{Time: t, NoZone: true, NoClock: fraction == ""}, nil
	case digits == 8, digits == 14, digits == 12 && whole < "3":
		t, err := time.ParseInLocation("20060102150405"[:digits], text, p.zone())
		if err != nil {
			return Reading{}, errUnknown
		}
		return Reading{Time: t, NoZone: true, NoClock: digits == 8}, nil
	case digits < 9 || digits > 19:
		return Reading{}, errUnknown
	default:
		// Seconds, milliseconds, microseconds or nanoseconds, as nanoseconds.
		places := 9 - (digits-8)/3*3
		nanos, err := strconv.ParseInt(whole+(fraction + "000000000")[:places], 10, 64)
		if err != nil {
			return Reading{}, errRange
		}
		return Reading{Time: time.Unix(0, nanos).UTC()}, nil
	}
}

// days rounds to the millisecond, which is all that a serial date holds.
func days(n float64) time.Duration { return time.Duration(math.Round(n*86_400_000)) * time.Millisecond }
