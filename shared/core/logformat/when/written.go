package when

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
)

var (
	// clockPattern finds hour, minute, second, fraction and AM or PM.
	clockPattern = regexp.MustCompile(`(?:^|[\sT,:_@-])(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,:](\d+))?)?(?:\s*([AaPp])\.?\s?[Mm]\b\.?)?`)
	// looseClock is for 09.30.00, 093000 and 9 AM, which could be part of a date if looked for first.
	looseClock = regexp.MustCompile(`\d(?:T|,? |_)(\d\d|\d\b)(?:[.-]?(\d\d)(?:[.-]?(\d\d)(?:[.,](\d+))?)?)?(?:\s*([AaPp])\.?\s?[Mm]\b\.?)?(?:Z| ?[+-][\d:]+| [A-Z]+)?$`)
	slashedDay = regexp.MustCompile(`^\d\d/[A-Za-z]{3}/\d{4}:`)
	compactDay = regexp.MustCompile(`^\d{8}`)
	onlyClock  = regexp.MustCompile(`^\d{1,2}[:.h]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?(?:$|[\sA-Za-z+-])`)
	offset     = regexp.MustCompile(`^(?:GMT|UTC)? ?([+-])(\d\d?):?(\d\d)?\b`)
	datePart   = regexp.MustCompile(`\d+|\pL+`)
	spaces     = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2212", "-", "\u2013", "-", "\u2011", "-")
)

// written takes out the clock, then the zone, and reads the rest as the date.
func (p Parser) written(text string) (Reading, error) {
	text = strings.TrimPrefix(spaces.Replace(text), "'")
	if len(text) > 100 {
		return Reading{}, errUnknown
	}
	if len(text) > 10 && text[4] == '-' && text[10] == 't' {
		text = strings.ToUpper(text)
	}
	if slashedDay.MatchString(text) {
		text = strings.Replace(text, ":", " ", 1)
	}
	m := clockPattern.FindStringSubmatchIndex(text)
	if m == nil {
		if m = looseClock.FindStringSubmatchIndex(text); m != nil && len(datePart.FindAllString(text[:m[2]], -1)) < 3 && !compactDay.MatchString(text) {
			m = nil // the year of "March 5, 2026"
		}
	}
	var clock time.Duration
	date, after := text, ""
	if m != nil {
		var ok bool
		if clock, ok = readClock(text, m); !ok {
			return Reading{}, errUnknown
		}
		date, after = text[:m[2]], strings.TrimLeft(text[max(m[3], m[5], m[7], m[9]):], " ")
		if m[10] >= 0 {
			after = strings.TrimLeft(strings.TrimLeft(text[m[11]:], ". ")[1:], ". ")
		}
	}
	zone, after, err := p.readZone(after)
	if err != nil {
		return Reading{}, err
	}
	r := Reading{NoClock: m == nil, NoZone: zone == nil}
	if r.NoZone {
		zone = p.zone()
	}
	return p.readDate(r, date+" "+after, func(year, month, day int) time.Time {
		if year < 100 {
			year += 2000 - year/70*100
		}
		if noon := time.Date(year, time.Month(month), day, 12, 0, 0, 0, time.UTC); noon.Day() != day || int(noon.Month()) != month {
			return time.Time{}
		}
		return time.Date(year, time.Month(month), day, 0, 0, int(clock/time.Second), int(clock%time.Second), zone)
	})
}

func readClock(text string, m []int) (time.Duration, bool) {
	group := func(n int) string {
		if m[2*n] < 0 {
			return ""
		}
		return text[m[2*n]:m[2*n+1]]
	}
	hour, minute, second, nanos := atoi(group(1)), atoi(group(2)), atoi(group(3)), atoi((group(4) + "000000000")[:9])
	switch half := strings.ToLower(group(5)); {
	case half == "a" && hour > 12, hour > 24, hour == 24 && minute+second > 0, minute > 59, second > 60:
		return 0, false
	case half == "a":
		hour %= 12
	case half == "p":
		hour = hour%12 + 12
	}
	return time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(nanos), true
}

// readZone reads what follows the clock. It returns nil when that states no zone.
func (p Parser) readZone(text string) (zone *time.Location, rest string, err error) {
	if m := offset.FindStringSubmatch(text); m != nil {
		if atoi(m[2]) > 14 || atoi(m[3]) > 59 {
			return nil, "", errUnknown
		}
		// A name after the offset adds nothing.
		if rest = strings.TrimSpace(text[len(m[0]):]); len(rest) != 4 || atoi(rest) == 0 {
			rest = ""
		}
		return time.FixedZone("", atoi(m[1]+"1")*(atoi(m[2])*3600+atoi(m[3])*60)), rest, nil
	}
	name, rest, _ := strings.Cut(strings.TrimSuffix(text, "[UTC]"), " ")
	name = strings.Trim(name, "[]()")
	if minutes, ok := names.Zones[strings.ToUpper(name)]; ok {
		return time.FixedZone(name, minutes*60), rest, nil
	}
	switch {
	case name == "" || !unicode.IsUpper(rune(name[0])):
		return nil, text, nil
	case strings.Contains(name, "/"):
		if zone, err = time.LoadLocation(name); err != nil {
			return nil, "", fmt.Errorf("names the unknown time zone %s", name)
		}
		return zone, rest, nil
	case len(name) > 5 || name != strings.ToUpper(name) || monthOf(name) != 0:
		return nil, text, nil
	}
	for _, month := range []time.Month{time.January, time.July} {
		if used, seconds := time.Date(2026, month, 1, 0, 0, 0, 0, p.zone()).Zone(); used == name {
			return time.FixedZone(name, seconds), rest, nil
		}
	}
	return nil, "", fmt.Errorf("has the zone %s, which is unknown or stands for several; name the place that uses it, as in --time-zone America/Chicago", name)
}

var errShortYear = errors.New("could start with its day, month or year; say which with --date-order dmy, mdy or ymd")

// readDate fills in r. at returns the zero time for a day that does not exist.
func (p Parser) readDate(r Reading, text string, at func(year, month, day int) time.Time) (Reading, error) {
	var numbers []string
	month := 0
	for _, part := range datePart.FindAllString(text, -1) {
		switch named := monthOf(part); {
		case part[0] <= '9':
			numbers = append(numbers, part)
		case named != 0:
			month = named // the last wins: "mar." is also Tuesday
		case !isFiller(part):
			return r, errUnknown
		}
	}
	if len(numbers) == 1 && len(numbers[0]) == 8 {
		numbers = []string{numbers[0][:4], numbers[0][4:6], numbers[0][6:]}
	}
	if len(numbers) < 2 {
		return r, errUnknown
	}
	a, b, c := atoi(numbers[0]), atoi(numbers[1]), atoi(numbers[len(numbers)-1])
	yearFirst := len(numbers[0]) == 4 || p.Order == YearFirst
	switch {
	case len(numbers) == 2 && month != 0 && yearFirst:
		r.Time = at(a, month, b)
	case len(numbers) == 2 && month != 0:
		r.Time = at(b, month, a)
	case len(numbers) != 3:
	case yearFirst:
		r.Time = at(a, b, c)
	case p.Order == DayFirst:
		r.Time = at(c, b, a)
	case p.Order == MonthFirst:
		r.Time = at(c, a, b)
	case len(numbers[2]) <= 2 && strings.Contains(text, "-"):
		return r, errShortYear
	default:
		r.Time, r.Dotted = at(c, b, a), strings.Count(text, ".") >= 2
		switch swapped := at(c, a, b); {
		case swapped.IsZero():
			r.Proves = DayFirst
		case r.Time.IsZero():
			r.Time, r.Proves = swapped, MonthFirst
		case a != b:
			r.Swapped = swapped
		}
	}
	switch {
	case !r.Time.IsZero():
		return r, nil
	case p.Order != "" && len(numbers) == 3:
		return r, fmt.Errorf("is not a date in the order %s", p.Order)
	default:
		return r, errUnknown
	}
}

// atoi reads digits that a pattern has matched. Nothing is 0.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
