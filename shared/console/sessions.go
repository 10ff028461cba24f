package console

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"sessionguard/shared/api/view"
	"sessionguard/shared/column"
	"sessionguard/shared/gateway"
	"sessionguard/shared/query"
)

type sessionList struct {
	Sessions []*view.AdminSession
	Partial  bool
	Reached  time.Time `json:"searched_back_to"`
	gateway.More
}

// sessionTable is sessions under a choice of columns.
type sessionTable struct {
	part[sessionList]
	Columns []*column.Column
}

func columnsNamed(names []string) (columns []*column.Column) {
	for _, name := range names {
		if c := column.Named(name); c != nil && !slices.Contains(columns, c) {
			columns = append(columns, c)
		}
	}
	return columns
}

var usualColumns = []string{"date", "score", "user", "active", "device_name", "known_device", "country", "isp", "anomalies"}

type sessionsPage struct {
	Table   sessionTable
	Query   string
	Terms   []chip
	Offers  []chip
	Fields  []*column.Column
	Choices []columnChoice
}

// chip is a term of the query, and the query that clicking it leads to.
type chip struct{ Text, Then string }

type columnChoice struct {
	*column.Column
	On bool
}

var offers = []chip{
	{"Live", "active:yes"}, {"Last 24 hours", "since:24h"}, {"High risk", "score>=600"}, {"With anomalies", "anomaly:*"},
	{"New device", "known_device:no"}, {"VPN", "vpn:yes,probable"}, {"Risky location", "location_risk:high"}, {"Business users", "user_group:business"},
}

func loadSessions(v *visit) (any, *gateway.Problem) {
	p := &sessionsPage{Query: strings.TrimSpace(v.param("q"))}
	if p.Table.Columns = columnsNamed(strings.Split(v.param("columns"), ",")); len(p.Table.Columns) == 0 {
		p.Table.Columns = columnsNamed(usualColumns)
	}
	p.Table.from(v, "/v1/admin/sessions", "q", p.Query, "cursor", v.param("cursor"))()

	terms := termsOf(p.Query)
	for i, term := range terms {
		p.Terms = append(p.Terms, chip{term, strings.Join(slices.Delete(slices.Clone(terms), i, i+1), " ")})
	}
	for _, offer := range offers {
		if !slices.Contains(terms, offer.Then) {
			p.Offers = append(p.Offers, chip{offer.Text, strings.Join(append(slices.Clone(terms), offer.Then), " ")})
		}
	}
	for _, c := range column.All() {
		if !c.ShownOnly {
			p.Fields = append(p.Fields, c)
		}
		if !c.Derived {
			p.Choices = append(p.Choices, columnChoice{c, slices.Contains(p.Table.Columns, c)})
		}
	}
	return p, nil
}

// Mistaken reports whether the query was refused, so that asking again is pointless.
func (p *sessionsPage) Mistaken() bool {
	return p.Table.Problem != nil && p.Table.Problem.Status < http.StatusInternalServerError
}

// Narrowed is the query as terms that another can safely follow.
func (p *sessionsPage) Narrowed() string { return strings.Join(termsOf(p.Query), " ") }

// Takes describes the values of a field.
func (*sessionsPage) Takes(c *column.Column) string { return query.Takes(c.Type) }

// termsOf splits a query into the parts that must all hold. A query with an OR
// outside brackets is one part, which gains brackets.
func termsOf(q string) (terms []string) {
	joined := false
	for _, word := range splitOutside(q) {
		switch last := len(terms) - 1; {
		case strings.EqualFold(word, "OR"):
			return []string{"(" + q + ")"}
		case strings.EqualFold(word, "AND"):
			continue
		case last >= 0 && (joined || strings.ContainsAny(word[:1], ":<>=,!")):
			terms[last] += " " + word
		default:
			terms = append(terms, word)
		}
		joined = strings.EqualFold(word, "NOT") || strings.ContainsAny(word[len(word)-1:], "<>=,")
	}
	return terms
}

// splitOutside splits at spaces that are outside brackets and quotation marks.
func splitOutside(q string) []string {
	depth, quoted, escaped := 0, false, false
	return strings.FieldsFunc(q, func(r rune) bool {
		switch {
		case escaped:
			escaped = false
		case quoted && r == '\\':
			escaped = true
		case r == '"':
			quoted = !quoted
		case !quoted && r == '(':
			depth++
		case !quoted && r == ')':
			depth--
		}
		return r == ' ' && depth <= 0 && !quoted
	})
}

type eventList struct {
	Events  []view.AuditEvent
	Partial bool
	gateway.More
}

type sessionPage struct {
	Session  part[view.AdminSession]
	Timeline part[eventList]
}

func loadSession(v *visit) (any, *gateway.Problem) {
	p, path := &sessionPage{}, "/v1/admin/sessions/"+segmentOf(v.param("id"))
	together(p.Session.from(v, path), p.Timeline.from(v, path+"/timeline"))
	if p.Session.Problem == nil && p.Session.Data.ID == "" {
		p.Session.from(v, "/v1/admin/sessions/-")() // the id was the name of another route
	}
	return p, p.Session.Problem
}

// segmentOf keeps a missing id from selecting the list.
func segmentOf(id string) string {
	if id == "" {
		return "-"
	}
	return url.PathEscape(id)
}

type factGroup struct {
	Title string
	Facts []fact
}

// fact is a value, and the query for the sessions that share it.
type fact struct{ Label, Value, Query string }

var factGroups = []struct {
	title   string
	columns []string
}{
	{"Session", []string{"id", "csid", "duration", "module", "decision", "tries", "context", "terminated_by", "user_group", "user_age", "time_zone"}},
	{"Device", []string{"device_name", "device", "device_type", "brand", "ua_brand", "os_version", "app_version", "device_status", "device_age", "device_used", "users_on_device", "emulator", "wifi", "user_agent"}},
	{"Network and place", []string{"ip", "ip_age", "isp", "asn", "connection", "vpn", "country", "city", "location_age", "location_risk"}},
}

// Facts returns what is known of the session, in groups.
func (p *sessionPage) Facts() (groups []factGroup) {
	for _, g := range factGroups {
		group := factGroup{Title: g.title}
		for _, c := range columnsNamed(g.columns) {
			value := c.Value(&p.Session.Data)
			f := fact{Label: c.Label, Value: value.String()}
			if c.Type == column.Duration {
				f.Value = lasting(int(value.Int))
			}
			if slices.Contains([]string{"device_ref", "ip_address", "isp", "geo_country", "geo_city", "wifi_hash"}, c.Name) {
				f.Query = c.Name + ":" + query.Quote(f.Value)
			}
			if f.Value != "" {
				group.Facts = append(group.Facts, f)
			}
		}
		groups = append(groups, group)
	}
	return groups
}

// Share returns points as a percentage of the highest score.
func (*sessionPage) Share(points int) float64 { return float64(points) / 10 }
