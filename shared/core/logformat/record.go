package logformat

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"sessionguard/shared/core/logformat/tabular"
	"sessionguard/shared/core/logformat/when"
	"sessionguard/shared/core/useragent"
	"sessionguard/shared/platform/clip"
)

// Kind says what happened. 0 is anything else.
type Kind uint8

// The kinds.
const (
	Failure Kind = iota + 1
	Login
	Logout
	// Ending is a password change, a disable or a deletion. Its UserID is empty if the record names nobody.
	Ending
)

// Label is a row's column "fraud". 0 is none.
type Label uint8

// The labels.
const (
	Honest Label = iota + 1
	Fraud
)

// Record is one row of a log. One of kind 0 has only Line and Event. Its texts share the memory of the whole row.
type Record struct {
	Line int
	Kind Kind
	// Event is the log's own name for what happened.
	Event string
	When  when.Reading
	// Written is the date as the log gives it.
	Written string
	// ID is the provider's id for the record, and Session for the sign-in.
	ID, Session                                     string
	UserID, DeviceID, DeviceType, Module, UserAgent string
	Address                                         netip.Addr
	Spot                                            Spot
	Label                                           Label

	// Stated says that the success column holds a value. NoOutcome and NoEvent say that the row
	// is a login only because that column, or the event's, is empty.
	Stated, NoOutcome, NoEvent bool
	// These are values that could not be read and were left out.
	OddCountry, OddAddress, OddLabel string
}

// Spot is a place that can be a map key.
type Spot struct {
	Country, Region, City, ISP string
	Latitude, Longitude        float64
	ASN                        int64
	Anonymous                  bool
}

// Clone detaches a spot from its row.
func (s Spot) Clone() Spot {
	s.Region, s.City, s.ISP = strings.Clone(s.Region), strings.Clone(s.City), strings.Clone(s.ISP)
	return s
}

// cells reads one row's fields, and keeps the first fault.
type cells struct {
	*Reader
	Record
	cells   []string
	columns *columns
	fault   error
}

func (c *cells) raw(f field) string {
	value, _ := c.columns[f].read(c.cells)
	return value
}

func (c *cells) value(f field) string { return given(c.raw(f)) }

// name evens out the ways of typing one name. Ids are never treated so.
func (c *cells) name(f field) string {
	return clip.Bytes(norm.NFKC.String(c.value(f)), maxNameBytes)
}

func (c *cells) check(f field, err error) {
	if err == nil || c.fault != nil {
		return
	}
	value, column := c.columns[f].read(c.cells)
	cause := fmt.Sprintf("the record has no %s; name its column with --map %[1]s=COLUMN", f)
	switch {
	case column >= 0 && value == "":
		cause = c.header.names[column] + " is empty"
	case column >= 0:
		cause = fmt.Sprintf("%s %.60q %v", c.header.names[column], value, err)
	}
	c.fault = &tabular.RowError{Line: c.Line, Cause: cause}
}

var (
	errMissing = errors.New("stands for no value")
	errUnsure  = errors.New("is not an outcome that the layout knows")
)

func (c *cells) read() error {
	if c.Event = c.raw(fieldEvent); c.HasRules() {
		if c.byRules(); c.Kind == 0 {
			return c.fault
		}
		c.time()
	} else {
		c.time()
		c.byWords()
	}
	if c.Kind == 0 {
		return c.fault
	}
	if c.user(); c.fault == nil && c.UserID == "" && c.Kind != Ending {
		c.Kind, c.Event = 0, "without a user"
		return nil
	}
	c.ID, c.Session, c.DeviceID = c.value(fieldRecord), c.value(fieldSession), c.value(fieldDevice)
	c.check(fieldDevice, checkID(c.DeviceID))
	c.DeviceType, c.Module = deviceTypeOf(c.raw(fieldDeviceType)), c.value(fieldModule)
	var err error
	if c.Address, err = address(c.value(fieldAddress)); err != nil && c.binding.builtIn && c.HasRules() {
		c.OddAddress = c.raw(fieldAddress) // providers store whatever a proxy sent, or a service's name
	} else {
		c.check(fieldAddress, err)
	}
	c.agent()
	c.spot()
	c.label()
	if c.fault == nil && c.Kind == Login {
		return c.checkSuspects()
	}
	return c.fault
}

func (c *cells) byRules() {
	rule := c.binding.match(c.cells)
	if rule == nil {
		c.checkEnvelope()
		return
	}
	c.Kind, c.Event, c.columns = kinds[rule.Is], cmp.Or(rule.As, c.Event), &rule.columns
	if rule.Is == unsure && rule.Why != "" {
		c.fault = &tabular.RowError{Line: c.Line, Cause: rule.Why}
	} else if rule.Is == unsure {
		c.check(fieldSuccess, errUnsure)
	}
}

// checkEnvelope keeps a record that was cut short inside its envelope from passing for another kind of event.
func (c *cells) checkEnvelope() {
	holder, _, _ := strings.Cut(c.binding.scope, ".")
	if c.Event != "" || holder == "" {
		return
	}
	if text := cellAt(c.cells, c.header.find("", squash(holder))); strings.Contains(text, `{"`) && !json.Valid([]byte(text)) {
		c.fault = &tabular.RowError{Line: c.Line, Cause: "the record in " + holder + " is not valid JSON"}
	}
}

// maxRemembered bounds what is kept of values that may never repeat.
const maxRemembered = 1 << 16

func (r *Reader) kindOf(event string) Kind {
	kind, known := r.events[event]
	if !known {
		if kind = plainEvent(norm.NFKC.String(event)); len(r.events) < maxRemembered {
			r.events[strings.Clone(event)] = kind
		}
	}
	return kind
}

func (c *cells) byWords() {
	if c.Kind, c.Stated = Login, c.value(fieldSuccess) != ""; c.Event != "" {
		c.Kind = c.kindOf(c.Event)
	}
	if c.Kind != Login {
		return
	}
	for _, f := range [...]field{fieldSuccess, fieldFailed} {
		cell := c.value(f)
		if cell == "" {
			continue
		}
		ok, err := succeeded(f, cell)
		if err != nil {
			c.check(f, fmt.Errorf("%w. If the column is no outcome, add --map %s= and if it is, say what its values mean in a --layout", err, f))
		}
		if !ok {
			c.Kind = Failure
		}
		return
	}
	// A row whose event says "login" needs no more.
	c.NoOutcome, c.NoEvent = c.Event == "" && len(c.columns[fieldSuccess]) > 0, c.Event == "" && len(c.columns[fieldEvent]) > 0
}

func (c *cells) time() {
	times, err := c.times, error(nil)
	clock, column := c.columns[fieldTime].read(c.cells)
	inUTC := c.HasRules() && column >= 0 && (c.binding.UTC || strings.HasSuffix(c.header.whole[column], "utc"))
	if inUTC {
		times.Zone = time.UTC
	}
	if c.Written = c.raw(fieldDate); c.Written == "" {
		c.Written = clock
		c.When, err = times.Parse(clock)
	} else if c.When, err = times.ParseApart(c.Written, clock); err != nil {
		err = fmt.Errorf("with the date %.40q %w", c.Written, err)
	}
	c.When.NoZone = c.When.NoZone && !inUTC
	c.check(fieldTime, err)
}

const noGUID = "00000000-0000-0000-0000-000000000000"

// user is empty, without a fault, where a log may well not know the user.
func (c *cells) user() {
	id := c.raw(fieldUser)
	if words.Values.Nobody[id] || c.HasRules() && (id == "unknown" || id == "null" || id == noGUID) {
		id = ""
	}
	// Anyone can type anything as a name, so it must not be able to stop the reading.
	if typed := c.raw(fieldTypedName); id == "" && c.Kind == Failure && checkID(typed) == nil && !words.Values.Nobody[typed] {
		id = typed
	}
	if id == "" && c.Kind == Login {
		c.check(fieldUser, errMissing)
	}
	c.check(fieldUser, checkID(id))
	c.UserID = id
}

func (c *cells) agent() {
	key := [3]string{c.value(fieldAgent)}
	if key[0] == "" {
		key[1], key[2] = c.name(fieldBrowser), c.name(fieldOS)
	}
	var known bool
	if c.UserAgent, known = c.agents[key]; !known {
		key = [3]string{strings.Clone(key[0]), strings.Clone(key[1]), strings.Clone(key[2])}
		if c.UserAgent = useragent.Clip(fullAgent(key[0], key[1], key[2])); len(c.agents) < maxRemembered {
			c.agents[key] = c.UserAgent
		}
	}
}

func (c *cells) label() {
	cell := c.value(fieldFraud)
	if cell == "" {
		return
	}
	switch fraud, err := truth(cell); {
	case err != nil:
		c.OddLabel = cell
	case fraud:
		c.Label = Fraud
	default:
		c.Label = Honest
	}
}

func (c *cells) spot() {
	s := &c.Spot
	s.Region, s.City, s.ISP = c.name(fieldRegion), c.name(fieldCity), c.name(fieldISP)
	var err error
	latitude, longitude := c.value(fieldLatitude), c.value(fieldLongitude)
	s.Latitude, err = degrees(latitude, 90)
	c.check(fieldLatitude, err)
	s.Longitude, err = degrees(longitude, 180)
	c.check(fieldLongitude, err)
	if latitude == "" || longitude == "" {
		s.Latitude, s.Longitude = 0, 0
	}
	s.ASN, err = asn(c.value(fieldASN))
	c.check(fieldASN, err)
	if cell := c.value(fieldAnonymous); cell != "" {
		// Some logs give the outcome of a check here, such as "error".
		s.Anonymous, err = succeeded(fieldSuccess, cell)
		c.check(fieldAnonymous, err)
	}
	// NA is Namibia.
	if name := c.raw(fieldCountry); name == "NA" || given(name) != "" {
		if s.Country = countries()[name]; s.Country == "" {
			s.Country = countries()[squash(name)]
		}
		if s.Country == "" {
			c.OddCountry = name
		}
	}
}
