package loginlog

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"sessionguard/shared/core/logformat"
	"sessionguard/shared/core/place"
	"sessionguard/shared/core/useragent"
	"sessionguard/shared/platform/clock"
	"sessionguard/shared/platform/ids"
)

// failureID has more than the provider's id, which Google makes unique only within an instant.
type failureID struct {
	record string
	user   uint32
	at     clock.Micros
}

func (r *reader) add(record *logformat.Record) {
	if record.Kind == 0 || record.Kind == logformat.Ending {
		r.ignore(record.Event)
		return
	}
	l := r.log
	next := row{
		at: clock.At(record.When.Time), kind: record.Kind, label: record.Label, unsure: record.NoEvent || record.Label == logformat.Fraud,
		user: l.users.number(record.UserID, strings.Clone), device: l.devices.number(record.DeviceID, strings.Clone),
		agent: l.text(record.UserAgent), deviceType: l.text(record.DeviceType), module: l.text(record.Module),
		address: record.Address.As16(), place: l.places.number(record.Spot, logformat.Spot.Clone),
	}
	if record.Kind == Failure && record.ID != "" {
		// Exports that overlap would double the failures.
		id := failureID{strings.Clone(record.ID), next.user, next.at}
		if r.failures[id] {
			r.ignore("repeat of a failure")
			return
		}
		r.failures[id] = true
	}
	if record.Session != "" {
		next.session = l.sessions.number(record.Session, strings.Clone)
	}
	if record.DeviceID == "" {
		next.device, next.derived = r.derive(next), true
	}
	r.doubts.add(len(l.rows), record)
	l.rows = append(l.rows, next)
}

// joinSessions keeps the first login of each provider session, and gives its logout that login's device.
func (r *reader) joinSessions() {
	l := r.log
	if len(l.sessions.values) == 1 {
		return
	}
	type key struct{ user, session uint32 }
	devices := map[key]uint32{}
	for i := range l.rows {
		row := &l.rows[i]
		k := key{row.user, row.session}
		switch device, open := devices[k]; {
		case row.session == 0:
		case row.kind == Login && open:
			row.kind = 0
			r.ignore("repeat in one provider session")
		case row.kind == Login:
			devices[k] = row.device
		case row.kind == Logout && open:
			row.device = device
			delete(devices, k)
		}
	}
	l.rows = slices.DeleteFunc(l.rows, func(row row) bool { return row.kind == 0 })
}

// derivation is what a missing device id is made from. The user is part of it,
// or everyone with one browser would seem to share a device.
type derivation struct {
	user uint32
	look string
}

func (r *reader) derive(of row) uint32 {
	look, known := r.looks[of.agent]
	if !known {
		look = lookOf(r.log.texts.values[of.agent])
		r.looks[of.agent] = look
	}
	if look == "" {
		look = place.Network(of.from())
	}
	n, known := r.derived[derivation{of.user, look}]
	if !known {
		n = r.log.devices.number("derived-"+ids.Hash(r.log.users.values[of.user], look), strings.Clone)
		r.derived[derivation{of.user, look}] = n
	}
	return n
}

const ignoredEventsKept = 200

func (r *reader) ignore(event string) {
	l := r.log
	if l.Ignored++; l.IgnoredEvents == nil {
		l.IgnoredEvents = map[string]int{}
	}
	if event = cmp.Or(event, "unnamed"); l.IgnoredEvents[event] == 0 && len(l.IgnoredEvents) >= ignoredEventsKept {
		event = "other"
	}
	l.IgnoredEvents[strings.Clone(event)]++
}

// lookOf returns what stays the same in a user agent when its software is updated.
func lookOf(agent string) string {
	if a := useragent.Parse(agent); a.Browser != "" && a.OS != "" && strings.HasPrefix(agent, "Mozilla/") {
		return a.Browser + "/" + a.OS + "/" + a.Model
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, agent)
}
