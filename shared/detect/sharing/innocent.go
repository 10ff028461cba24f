package sharing

import "slices"

// innocent reports whether two groups have an explanation other than sharing.
func (e *evidence) innocent(large, small *group, clashing int) bool {
	atLarge, atSmall := large.homeApartFrom(small), small.homeApartFrom(large)
	homeDays := min(daysOf(atLarge).count(), daysOf(atSmall).count())
	metLarge, metSmall := meetings(large, small)
	met, span := min(metLarge.count(), metSmall.count()), e.span
	if e.twoHomes {
		span = min(daysOf(atLarge).stay(), daysOf(atSmall).stay())
		if large.home[0].site.ASN != small.home[0].site.ASN {
			mayHaveMet, _ := mayBeAt(large.home, small.uses)
			met = max(met, mayHaveMet.count())
		}
	}
	switch {
	case e.switches < 3 || e.twoHomes && turnsBetween(atLarge, atSmall).switches < 3: // a move
	case !e.twoHomes && (e.days < 4 || !large.roams(small, e.km, met) && !small.roams(large, e.km, met)): // a work computer, or a phone that stays off Wi-Fi
	case e.twoHomes && homeDays < 2+2*min(met, 2): // a café, or a friend's
	case e.twoHomes && large.home[0].site.ASN == small.home[0].site.ASN && !twoLines(large.home, small.home): // one home, whose address changes
	case !large.lasts(small) || !small.lasts(large): // cleared storage
	case span <= 7+5*count(e.km > 0) && (homeDays < 5 || clashing < 4 || met > 0) && (homeDays < 9 || met > 0): // a trip
	case e.twoHomes && clashing < 2 && e.km < 5*farKM && (small.keepsWeekends(large, met) || large.keepsWeekends(small, met)): // a second home
	default:
		return false
	}
	return true
}

// homeApartFrom returns the group's uses at home, without those at an address that is more the other's.
func (g *group) homeApartFrom(other *group) []*seen {
	daysAt := func(g *group, at *address) (d days) {
		for _, u := range g.home {
			if u.address == at {
				d |= u.day
			}
		}
		return d
	}
	return only(g.home, func(u *seen) bool { return daysAt(other, u.address).count() < daysAt(g, u.address).count() })
}

// roams reports whether a group with no known home still lives apart from the other: it stays a long way
// off, or is on two providers, of which one must be its Wi-Fi. met is the days on which the two have met.
func (g *group) roams(other *group, km float64, met int) bool {
	if len(g.home) > 0 {
		return false
	}
	if g.staysAway(other, met) || g.keepsAnotherRegion(other, met) {
		return true
	}
	if daysOf(other.home).count() < 3 && len(other.providers(3)) < 2 {
		return false
	}
	own := g.providers(3 - count(km >= farKM) + 2*met)
	if len(other.home) > 0 && slices.Contains(own, other.home[0].site.ASN) && km < farKM {
		return false
	}
	return len(own) >= 2
}

// staysAway reports whether a group is nearly always farther from the other than a carrier or a relay misplaces
// its users, for longer than a trip: in another country, or across a large one.
func (g *group) staysAway(other *group, met int) bool {
	there := other.place()
	if there == nil || !other.keepsTo(there) {
		return false
	}
	var away, near days
	hasPhone := slices.ContainsFunc(other.uses, (*seen).byPhone)
	for _, u := range g.uses {
		if !u.site.Placed || !u.personal() {
			continue
		}
		ownersPhone := u.byPhone() && u.site.Kind != relay && !hasPhone // with a distant gateway
		if km, _ := u.site.km(*there); km >= 8*farKM && !ownersPhone || km >= farKM && u.site.Country != there.Country {
			away |= u.day
		} else {
			near |= u.day
		}
	}
	return away.count() >= 4+2*met && away.span() > 14 && away.count() >= 4*near.count() &&
		!isWorkplace(only(g.uses, (*seen).personal))
}

// keepsAnotherRegion reports whether a group is placed away from the other's home far more often than near it, week
// after week. A carrier can misplace a phone for good, so only those count that place the other's own phone at home.
// So does a relay, which keeps its user's region.
func (g *group) keepsAnotherRegion(other *group, met int) bool {
	home, phones := usualSite(other.home), only(other.uses, (*seen).byPhone)
	if home == nil || !other.keepsTo(home) || daysOf(phones).count() < 2 {
		return false
	}
	own := only(g.uses, (*seen).personal)
	near, _ := daysAround(home, own)
	_, away := daysAround(home, only(own, func(u *seen) bool {
		right, wrong := daysAround(home, only(phones, func(v *seen) bool { return v.site.ASN == u.site.ASN && v.personal() }))
		return u.site.Kind == relay || right != 0 && wrong.count() <= 2*right.count()
	}))
	return away.count() >= 5+2*met+near.count() && away.span() > 14 && !isWorkplace(own)
}

func (u *seen) byPhone() bool { return u.device.Phone }

// daysAround returns the days with a use in a town near a site, and those with one in a town elsewhere.
func daysAround(s *site, uses []*seen) (near, away days) {
	for _, u := range uses {
		switch {
		case !u.site.Placed || u.site.Name == u.site.Country:
		case u.site.near(*s):
			near |= u.day
		default:
			away |= u.day
		}
	}
	return near, away
}

// keepsTo reports whether a group is at a site on three days or more, and for longer than a trip.
func (g *group) keepsTo(s *site) bool {
	at := daysOf(only(g.uses, func(u *seen) bool { return u.personal() && u.site.Name == s.Name }))
	return at.count() >= 3 && at.span() > 9
}

// personal reports whether a use is placed where its user is, more or less, and not at an employer or a VPN's exit.
func (u *seen) personal() bool {
	return u.fixed || u.mobile || u.site.Kind == relay && u.address != nil
}

// providers returns those that the group uses on at least so many days, for longer than a trip and outside working hours.
func (g *group) providers(least int) (providers []uint32) {
	for _, u := range g.uses {
		if u.site.ASN == 0 || u.site.Kind >= public || slices.Contains(providers, u.site.ASN) {
			continue
		}
		on := only(g.uses, func(v *seen) bool {
			return v.site.ASN == u.site.ASN && (v.fixed || v.mobile)
		})
		if daysOf(on).count() >= least && daysOf(on).span() > 9 && !isWorkplace(on) {
			providers = append(providers, u.site.ASN)
		}
	}
	return providers
}

// lasts reports whether the group has a device of its own: one id on several days, or software that the
// other never uses. Otherwise it may be the other's browser, which forgets its id, in another place.
func (g *group) lasts(other *group) bool {
	byID, byName := map[uint8]days{}, map[string]days{}
	for _, u := range g.uses {
		byID[u.Device] |= u.day
		if !slices.ContainsFunc(other.uses, func(v *seen) bool { return v.device.Name == u.device.Name }) {
			byName[u.device.Name] |= u.day
		}
		if byID[u.Device].count() >= 3 || byName[u.device.Name].count() >= 2 {
			return true
		}
	}
	return false
}

// keepsWeekends reports whether the group is at home only from Friday noon to Monday's end. Somebody who goes to
// a second home either leaves the first one unused, or has been seen there.
func (g *group) keepsWeekends(other *group, met int) bool {
	if both := (daysOf(g.home) & daysOf(other.home)).count(); met == 0 && both >= 3 && 2*both > daysOf(g.home).count() {
		return false
	}
	return !slices.ContainsFunc(g.home, func(u *seen) bool { return u.local() > day && u.local() < 4*day+12*hour })
}
