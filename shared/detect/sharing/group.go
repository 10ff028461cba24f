package sharing

import (
	"cmp"
	"slices"
)

// nearKM is the distance within which geo data cannot tell two places apart.
const nearKM = 100

// group is devices that live together.
type group struct {
	uses []*seen
	days days
	// settled are the uses that may be at a home, and home those of them that are at the group's own.
	settled, home []*seen
	// grown says that uses have been added since the rest was worked out.
	grown bool
}

func newGroup(uses []*seen) *group {
	slices.SortFunc(uses, func(x, y *seen) int { return x.order - y.order })
	g := &group{uses: uses, days: daysOf(uses)}
	g.settled, g.home = findHome(uses)
	return g
}

// groups sorts the devices into groups, the most active first. Each device starts as a group. They are joined
// first by the addresses that they share, and then by those that they may have shared.
func (a account) groups() []*group {
	byDevice := make([][]*seen, a.devices)
	for _, u := range a.uses {
		byDevice[u.Device] = append(byDevice[u.Device], u)
	}
	var all []*group
	for _, uses := range byDevice {
		if len(uses) > 0 {
			all = append(all, newGroup(uses))
		}
	}
	return join(join(join(all, linkByAddress), linkBySoftware), linkByProvider)
}

// join has each group join the larger one that it has the strongest link with, until no group has a link.
func join(all []*group, link func(large, small *group) int) []*group {
	for before := 1; before != len(all) && len(all) > 1; {
		slices.SortFunc(all, func(x, y *group) int {
			return cmp.Or(y.days.count()-x.days.count(), cmp.Compare(x.uses[0].At, y.uses[0].At), cmp.Compare(x.uses[0].device.Ref, y.uses[0].device.Ref))
		})
		var kept []*group
		for _, g := range all {
			host, strongest := -1, 0
			for i, other := range kept {
				if strength := link(other, g); strength > strongest {
					host, strongest = i, strength
				}
			}
			if host < 0 {
				kept = append(kept, g)
			} else {
				h := kept[host]
				h.uses, h.settled, h.grown = append(h.uses, g.uses...), append(h.settled, g.settled...), true
			}
		}
		for i, g := range kept {
			if g.grown {
				kept[i] = newGroup(g.uses)
			}
		}
		before, all = len(all), kept
	}
	return all
}

// linkByAddress says how strongly a group belongs with a larger one. It is 0 if it does not.
//
// They belong together if they meet on a private network on a good part of the days that either spends on one,
// or again and again. One visit does neither, unless little else is known.
func linkByAddress(large, small *group) int {
	metLarge, metSmall := meetings(large, small)
	met := min(metSmall.count(), metLarge.count())
	if met == 0 {
		return 0
	}
	private := min((metSmall | daysOf(small.settled)).count(), (metLarge | daysOf(large.settled)).count())
	return metLarge.count() * count(5*met >= 2*private || min(metSmall.occasions(), metLarge.occasions()) >= 4)
}

// linkBySoftware is [linkByProvider] for a group that may be the other's browser under a new id. These are joined
// first, because each id alone shows too little to tell its home from a neighbour's.
func linkBySoftware(large, small *group) int {
	if slices.ContainsFunc(small.uses, func(u *seen) bool {
		return !slices.ContainsFunc(large.uses, func(v *seen) bool { return v.device.Name == u.device.Name })
	}) || coexist(large, small) {
		return 0
	}
	return linkByProvider(large, small)
}

// coexist reports whether two groups have the same software under ids that keep taking turns. Those are two devices:
// a cleared id never comes back, and a private window's lasts for a day at most.
func coexist(large, small *group) bool {
	var tried [maxUses + 1]bool
	for _, u := range small.uses {
		if tried[u.Device] {
			continue
		}
		tried[u.Device] = true
		own := only(small.uses, func(v *seen) bool { return v.Device == u.Device })
		if daysOf(own).count() < 3 {
			continue
		}
		var between [maxUses + 1]days
		for _, v := range large.uses {
			if v.At > u.At && v.At < own[len(own)-1].At && v.device.Name == u.device.Name {
				if between[v.Device] |= v.day; between[v.Device].count() >= 2 {
					return true
				}
			}
		}
	}
	return false
}

// linkByProvider is [linkByAddress] for homes whose address changes, and for storage that was cleared.
func linkByProvider(large, small *group) int {
	if strength := linkByAddress(large, small); strength > 0 {
		return 100 * strength
	}
	metLarge, metSmall := meetings(large, small)
	met := min(metSmall.count(), metLarge.count())
	if len(large.home) > 0 && len(small.home) > 0 && large.home[0].site.ASN == small.home[0].site.ASN && twoLines(large.home, small.home) {
		return 0
	}
	atLarge, withSmall := mayBeAt(large.settled, small.uses)
	atSmall, withLarge := mayBeAt(small.settled, large.uses)
	mayLarge, maySmall := metLarge|atSmall|withSmall, metSmall|atLarge|withLarge
	may := min(maySmall.count(), mayLarge.count())
	if may > 0 && 5*may >= 2*min((maySmall|daysOf(small.settled)).count(), (mayLarge|daysOf(large.settled)).count()) {
		return 10*count(met > 0)*metLarge.count() + 2 + mayLarge.count()
	}
	return count(len(small.settled) == 0 && continues(large, small) && !coexist(large, small))
}

// meetings returns the days on which each group used a private network that the other has used too.
func meetings(a, b *group) (ofA, ofB days) {
	for _, u := range b.uses {
		if !u.fixed {
			continue
		}
		for _, v := range a.uses {
			if u.address == v.address {
				ofA, ofB = ofA|v.day, ofB|u.day
			}
		}
	}
	return ofA, ofB
}

// mayBeAt returns the days of those uses that may have been on the same line as the settled ones, though
// under another address, and the days of the settled ones that they would share it with. Many homes get a new
// address each day, so two devices may live together for weeks and never show the same one. A use is ruled
// out by another provider, by distance, or by an address that the line was holding at the time.
func mayBeAt(settled, uses []*seen) (ofUses, ofSettled days) {
	for _, u := range uses {
		if !u.fixed || ofUses&u.day != 0 {
			continue
		}
		var near days
		for _, v := range settled {
			if v.site.ASN != u.site.ASN {
				continue
			}
			if u.besides(v) {
				near = 0
				break
			}
			if near&v.day == 0 && u.site.near(*v.site) {
				near |= v.day
			}
		}
		if near != 0 {
			ofUses, ofSettled = ofUses|u.day, ofSettled|near
		}
	}
	return ofUses, ofSettled
}

// continues reports whether a group that was never seen at a home looks like a device of the other with its
// storage cleared: the same software on the same provider, in the same area.
func continues(large, small *group) bool {
	alike := 0
	for _, u := range small.uses {
		alike += count(slices.ContainsFunc(large.uses, func(v *seen) bool {
			return v.site.ASN == u.site.ASN && v.device.Name == u.device.Name && u.site.near(*v.site)
		}))
	}
	return 2*alike > len(small.uses)
}
