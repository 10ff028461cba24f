package loginlog

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

type field int

const (
	fieldTime field = iota
	fieldDate
	fieldUser
	fieldDevice
	fieldAddress
	fieldAgent
	fieldSuccess
	fieldFailed
	fieldEvent
	fieldEmail
	fieldDeviceType
	fieldModule
	fieldCountry
	fieldRegion
	fieldCity
	fieldLatitude
	fieldLongitude
	fieldASN
	fieldISP
	fieldAnonymous
	fieldCount
)

// fields gives each field's own name, then its other names, the likeliest first.
var fields = [fieldCount]string{
	fieldTime: "time timestamp login_time login_timestamp login_at logged_in_at signin_time logon_time event_time event_timestamp " +
		"date_time login_date_time occurred_at ts time_generated created_date_time created_at created logged_at when at epoch unix_time " +
		"time_ms timestamp_ms time_utc timestamp_utc time_of_day timestamp.date",
	fieldDate: "date login_date event_date signin_date day",
	fieldUser: "user_id uid user user_name sub subject account_id account customer_id member_id user_principal_name upn principal " +
		"login_name login_id user_login actor_id actor user.email email user_email email_address mail login",
	fieldDevice:     "device_id device_uuid device_identifier device_fingerprint fingerprint visitor_id browser_id machine_id installation_id device",
	fieldAddress:    "ip_address ip client_ip source_ip src_ip remote_ip remote_addr remote_address ip_addr client_ip_address source_ip_address user_ip login_ip x_forwarded_for",
	fieldAgent:      "user_agent user_agent_string http_user_agent ua user_agent.original raw_user_agent browser_user_agent agent browser",
	fieldSuccess:    "success successful login_successful login_success is_success is_successful was_successful succeeded outcome result login_result login_status auth_result status ok authenticated status_code",
	fieldFailed:     "failed is_failed failure is_failure login_failed",
	fieldEvent:      "event event_type event_name event.action action type activity operation kind",
	fieldEmail:      "email user_email email_address mail",
	fieldDeviceType: "device_type platform",
	fieldModule:     "module module_scope",
	fieldCountry:    "country country_code geo_country country_iso_code country_name country_or_region",
	fieldRegion:     "region geo_region",
	fieldCity:       "city geo_city city_name",
	fieldLatitude:   "latitude lat geo_latitude geo_lat",
	fieldLongitude:  "longitude lon lng long geo_longitude geo_lon",
	fieldASN:        "asn as_number autonomous_system_number",
	fieldISP:        "isp as_org",
	fieldAnonymous:  "anonymous is_anonymous vpn is_vpn is_proxy",
}

func (f field) String() string {
	name, _, _ := strings.Cut(fields[f], " ")
	return name
}

// Fields returns the names that [Options.Map] takes.
func Fields() (names []string) {
	for f := range fieldCount {
		names = append(names, f.String())
	}
	return names
}

var fieldKeys = func() (all [fieldCount][]string) {
	for f, names := range fields {
		for name := range strings.FieldsSeq(names) {
			all[f] = append(all[f], squash(name))
		}
	}
	return all
}()

// squash makes "User ID", "user_id" and "userId" one name.
func squash(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

var (
	// envelope is what log streams and search engines wrap a record in.
	envelope = regexp.MustCompile(`^(?:detail\.data|data|detail|_source)\.`)
	remark   = regexp.MustCompile(`\s*[(\[].*[)\]]$`)
)

// header finds columns by name.
type header struct {
	names []string
	// whole holds the squashed names. leaf holds them without a path or a remark such as "(UTC)".
	whole, leaf []string
}

func newHeader(names []string) header {
	h := header{names: names}
	for _, name := range names {
		bare := remark.ReplaceAllString(name, "")
		h.whole = append(h.whole, squash(envelope.ReplaceAllString(name, "")))
		h.leaf = append(h.leaf, squash(bare[strings.LastIndexByte(bare, '.')+1:]))
	}
	return h
}

// find returns the column with the first of the space-separated names that any has, or -1.
func (h header) find(names string) int {
	for name := range strings.FieldsSeq(names) {
		if i := slices.Index(h.whole, squash(name)); i >= 0 {
			return i
		}
	}
	return -1
}

func (h header) has(names string) bool { return h.find(names) >= 0 }

// named finds a column as the user spelled it.
func (h header) named(name string) int {
	if i := slices.Index(h.names, name); i >= 0 {
		return i
	}
	return h.find(squash(envelope.ReplaceAllString(name, "")))
}

// candidates returns the columns that could hold a field, the likeliest first.
func (h header) candidates(f field) (columns []int) {
	for _, names := range [][]string{h.whole, h.leaf} {
		for _, key := range fieldKeys[f] {
			for i, name := range names {
				if name == key && !slices.Contains(columns, i) {
					columns = append(columns, i)
				}
			}
		}
	}
	return columns
}

// mapping is [Options.Map], checked. An empty column name turns a field off.
type mapping map[field]string

func newMapping(given map[string]string) (mapping, error) {
	m := mapping{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		f, ok := fieldNamed(name)
		if !ok {
			return nil, fmt.Errorf("--map %s=%s: no field is named %q. Write --map FIELD=COLUMN, where FIELD is one of %s",
				name, given[name], name, strings.Join(Fields(), ", "))
		}
		m[f] = strings.TrimSpace(given[name])
	}
	return m, nil
}

func fieldNamed(name string) (field, bool) {
	if i := slices.IndexFunc(Fields(), func(own string) bool { return squash(own) == squash(name) }); i >= 0 {
		return field(i), true
	}
	f, ok := map[string]field{"user": fieldUser, "device": fieldDevice, "ip": fieldAddress, "timestamp": fieldTime}[squash(name)]
	return f, ok
}

// rate says how much a row looks like the header: a point a field, and many for a time with a user.
func (m mapping) rate(names []string) (points int) {
	h := newHeader(names)
	var found [fieldCount]bool
	for f := range fieldCount {
		if name := m[f]; name != "" {
			found[f] = h.named(name) >= 0
		} else {
			found[f] = len(h.candidates(f)) > 0 || slices.ContainsFunc(providers, func(l *layout) bool { return h.has(l.columns[f]) })
		}
		points += rank(found[f])
	}
	return points + 100*rank((found[fieldTime] || found[fieldDate]) && found[fieldUser])
}

// binding says which column holds each field, or -1.
type binding [fieldCount]int

func (b *binding) cell(cells []string, f field) string { return cellAt(cells, b[f]) }

func cellAt(cells []string, i int) string {
	if i < 0 || i >= len(cells) {
		return ""
	}
	return cells[i]
}

// bind gives a column to each field that has none yet. The user's word comes
// first, then the layout's, then the common names.
func (b *binding) bind(h header, l *layout, m mapping, sample [][]string) {
	for f, name := range m {
		if name != "" {
			b[f] = h.named(name)
		}
	}
	for f := range fieldCount {
		if _, mapped := m[f]; mapped || b[f] >= 0 {
			continue
		}
		if b[f] = h.find(l.columns[f]); b[f] >= 0 || l.classify != nil && f != fieldDevice && f != fieldAgent {
			continue
		}
		for _, i := range h.candidates(f) {
			taken := slices.Contains(b[:], i) && f != fieldEmail
			// A provider's nested "device" or "browser" is not the client's.
			foreign := l.classify != nil && h.whole[i] != fieldKeys[f][0]
			if !taken && !foreign && suits(f, h.leaf[i], i, sample) {
				b[f] = i
				break
			}
		}
	}
	if b[fieldTime] < 0 {
		b[fieldTime], b[fieldDate] = b[fieldDate], -1
	}
}

// suits keeps a column called "type" or "kind" from being taken for the event unless it holds events.
func suits(f field, name string, column int, sample [][]string) bool {
	return f != fieldEvent || strings.HasPrefix(name, "event") && name != "event" ||
		slices.ContainsFunc(sample, func(cells []string) bool { return plainEvent(cellAt(cells, column)) != 0 })
}

// check names what is missing or doubtful.
func (b *binding) check(h header, m mapping, sample [][]string) error {
	shown := fmt.Sprintf("%.40q", h.names[:min(len(h.names), 30)])
	for f := range fieldCount {
		i := b[f]
		switch name := m[f]; {
		case name != "" && h.named(name) < 0:
			return fmt.Errorf("--map %s=%s: the file has no such column. It has %s", f, name, shown)
		case i < 0 && (f == fieldTime || f == fieldUser):
			return fmt.Errorf("found no %s column among %s. The file needs a header; name the column with --map %s=COLUMN", f, shown, f)
		case i < 0 || name != "":
			continue
		}
		for twin := i + 1; twin < len(h.names); twin++ {
			differ := func(cells []string) bool {
				return cellAt(cells, twin) != "" && cellAt(cells, i) != "" && cellAt(cells, twin) != cellAt(cells, i)
			}
			if h.whole[twin] == h.whole[i] && slices.ContainsFunc(sample, differ) {
				return fmt.Errorf("columns %d (%q) and %d (%q) could both be %s: rename or remove one", i+1, h.names[i], twin+1, h.names[twin], f)
			}
		}
	}
	return nil
}
