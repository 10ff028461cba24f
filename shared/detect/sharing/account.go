package sharing

import (
	"math"
	"math/bits"
	"slices"

	"sessionguard/shared/core/session"
)

// days is a set of the days of the window. Bit 0 is the latest.
type days uint64

func (d days) count() int { return bits.OnesCount64(uint64(d)) }

// span is the number of days from the first to the last.
func (d days) span() int {
	return max(0, bits.Len64(uint64(d))-bits.TrailingZeros64(uint64(d)))
}

// stay is the span, less a first or last day if all of the others are within a week. So one café does not make
// a trip look like weeks in a place.
func (d days) stay() int {
	if d.count() >= 4 {
		if rest := min((d & (d - 1)).span(), (d &^ (1 << (bits.Len64(uint64(d)) - 1))).span()); rest <= 7 {
			return rest
		}
	}
	return d.span()
}

// occasions counts the runs of days that have two or more other days between them.
func (d days) occasions() int { return (d &^ (d << 1) &^ (d << 2)).count() }

// seen is a use, with what the rest of the summary says about it.
type seen struct {
	use
	device *device
	site   *site
	day    days
	// order is its position in the summary.
	order int
	// address is nil if the address is unknown.
	address *address
	// fixed says that the network may be a home's: it is not known to be a carrier's, an anonymizer's or a workplace's.
	fixed bool
	// mobile says that the network is a carrier's, as stated or as its addresses show.
	mobile bool
	// hidden says that the provider is mostly an anonymizer. Geo data misses some of such a provider's addresses.
	hidden bool
}

// address is one network's uses, by all of the account's devices.
type address struct {
	first, last minute
	uses        []*seen
	// line says that the address behaves as a fixed line's does: a computer used it, or two kinds of phone together.
	line bool
}

// account is a summary that has been prepared for a judgement.
type account struct {
	uses    []*seen
	clashes []clash
	devices int
}

// prepare returns the uses after from and up to now.
func (s *Summary) prepare(from, now minute) account {
	a := account{make([]*seen, 0, len(s.Uses)), s.Clashes, len(s.Devices)}
	// These never grow past their capacity, so pointers into them hold.
	all, addresses := make([]seen, 0, len(s.Uses)), make([]address, 0, len(s.Uses))
	networks := make([]session.ShortHash, 0, maxUses)
	for _, u := range s.Uses {
		if u.At <= from || u.At > now {
			continue
		}
		all = append(all, seen{use: u, device: &s.Devices[u.Device], site: &s.Sites[u.Site], day: 1 << (now/day - u.At/day), order: len(all)})
		v := &all[len(all)-1]
		a.uses = append(a.uses, v)
		if u.Network == 0 {
			continue
		}
		at := slices.Index(networks, u.Network)
		if at < 0 {
			at, networks, addresses = len(networks), append(networks, u.Network), append(addresses, address{first: u.At})
		}
		v.address = &addresses[at]
		n := len(v.address.uses)
		withAnother := n > 0 && v.address.uses[n-1].device.Name != v.device.Name && u.At-v.address.last < day/2
		v.address.line = v.address.line || v.site.Kind == broadband || !v.device.Phone || withAnother
		v.address.last, v.address.uses = u.At, append(v.address.uses, v)
	}
	markProviders(a.uses)
	for _, at := range addresses {
		notHome := at.uses[0].hidden || slices.ContainsFunc(at.uses, func(u *seen) bool { return u.mobile || u.site.Kind > broadband })
		fixed := !notHome && (daysOf(at.uses).count() < 3 || !keepsWorkingHours(at.uses))
		for _, u := range at.uses {
			u.fixed = fixed
		}
	}
	return a
}

// markProviders sets mobile and hidden. Where no connection type is given, a carrier is a provider that only phones use, and
// on which a phone often has several addresses in a day, or goes back to one that it had left. A home's line does neither.
func markProviders(uses []*seen) {
	type tally struct{ uses, lines, hops, hidden int }
	var tallies [maxUses]tally
	providers := make([]uint32, 0, maxUses)
	for i, u := range uses {
		if u.site.ASN == 0 || u.address == nil {
			continue
		}
		t := &tallies[position(&providers, u.site.ASN)]
		t.uses, t.lines, t.hidden = t.uses+1, t.lines+count(!u.device.Phone || u.site.Kind == broadband), t.hidden+count(u.site.Kind >= anonymous)
		for j := i - 1; j >= 0 && u.device.Phone; j-- {
			if v := uses[j]; v.Device == u.Device && v.site.ASN == u.site.ASN && v.site.V6 == u.site.V6 {
				returned := slices.ContainsFunc(u.address.uses, func(w *seen) bool { return w.Device == u.Device && w.At < v.At })
				t.hops += count(v.address != u.address && (returned || u.At-v.At < 6*hour))
				break
			}
		}
	}
	for _, u := range uses {
		var t tally
		if i := slices.Index(providers, u.site.ASN); i >= 0 {
			t = tallies[i]
		}
		u.hidden = t.hidden > 0 && 2*t.hidden >= t.uses
		u.mobile = u.address != nil && (u.site.Kind == carrier || t.hops >= 2 && 5*t.hops >= t.uses && 10*t.lines <= t.uses)
	}
}

func daysOf(uses []*seen) (d days) {
	for _, u := range uses {
		d |= u.day
	}
	return d
}

// only may return the list that it was given, so its result is not to be changed.
func only(uses []*seen, keep func(*seen) bool) []*seen {
	kept := make([]*seen, 0, maxUses)
	for _, u := range uses {
		if keep(u) {
			kept = append(kept, u)
		}
	}
	if len(kept) == len(uses) {
		return slices.Clip(uses)
	}
	return append(make([]*seen, 0, len(kept)), kept...)
}

const (
	week = 7 * day
	// sinceMonday is how far into its week 1970 began.
	sinceMonday = 3 * day
	// workingDay allows for coming early and staying late, and shift does not.
	workingDay = 10*hour + 30
	shift      = 8*hour + 30
)

// keepsWorkingHours reports whether all of the uses could be within one job's hours: the same ten and a half
// hours of Monday to Friday. For one device that may be any shift, since a work computer's address is often placed
// far from its desk. Several kinds of device that are used only in the evenings are at a home, unless
// they keep to the length of one shift day after day: that is night work, or an office that leaves through another continent.
func keepsWorkingHours(uses []*seen) bool {
	// These are the earliest and latest start of the job's week, from Monday 00:00.
	earliest, latest, offset := -4*hour, day, minute(0)
	if i := slices.IndexFunc(uses, func(u *seen) bool { return u.site.Placed }); i >= 0 {
		earliest, latest, offset = -hour, 22*hour, uses[i].site.sunOffset()
		if slices.ContainsFunc(uses, func(u *seen) bool { return u.device.Name != uses[0].device.Name }) {
			earliest, latest = hour, 11*hour
		}
	}
	fits := func(earliest, latest, length minute) bool {
		odd := -1
		for start := earliest; start <= latest; start += 30 {
			// A use that rules out one start is likely to rule out the next, so it is tried first.
			outside := func(u *seen) bool {
				in := (u.At + sinceMonday + offset - start) % week
				return in > 4*day+length || in%day > length
			}
			if odd >= 0 && outside(uses[odd]) {
				continue
			}
			if odd = slices.IndexFunc(uses, outside); odd < 0 {
				return true
			}
		}
		return false
	}
	return fits(earliest, latest, workingDay) || daysOf(uses).count() >= 4 && fits(-10*hour, day+10*hour, shift)
}

// sunOffset is how far the time by the sun is ahead of UTC at a site.
func (s *site) sunOffset() minute { return minute(math.Round(float64(s.East) * 4)) }

// local returns the time of a use by the sun at its site, counted from Monday 00:00.
func (u *seen) local() minute { return (u.At + sinceMonday + u.site.sunOffset()) % week }
