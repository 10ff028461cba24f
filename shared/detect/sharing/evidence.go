package sharing

import (
	"math"
	"slices"
)

// together is how close two groups' uses must be to count as at the same time.
const together minute = 30

// farKM is the distance from which two homes are a journey apart.
const farKM = 200

// evidence is what shows that a group lives apart from a larger one, and takes turns with it.
type evidence struct {
	// days is how many the less active of the two was active on, and span how long both have been.
	days, span int
	turns
	pushed, refused days
	// km is 0 if the distance is unknown or too small to tell.
	km       float64
	twoHomes bool
	score    int
}

// doubtful is the highest score of a pair of groups that has an innocent explanation. No threshold is as low.
const doubtful = 29

func (a account) weigh(large, small *group) (e evidence) {
	e.days = min(large.days.count(), small.days.count())
	e.twoHomes = len(large.home) > 0 && len(small.home) > 0
	e.km = distance(large, small)
	e.turns, e.span = turnsBetween(large.uses, small.uses), min(large.days.span(), small.days.span())
	for _, c := range a.clashes {
		for _, pair := range [][2]*group{{large, small}, {small, large}} {
			other := slices.IndexFunc(pair[1].uses, func(u *seen) bool {
				return u.At.apart(c.At) <= together || c.Refused && u.At < c.At && c.At-u.At < day/2
			})
			if other < 0 || !slices.ContainsFunc(pair[0].uses, func(u *seen) bool { return u.device.Ref == c.Device }) {
				continue
			}
			if c.Refused {
				e.refused |= pair[1].uses[other].day
			} else {
				e.pushed |= pair[1].uses[other].day
			}
		}
	}
	clashing := (e.overlap | e.pushed | e.refused).count()
	points := 3*float64(min(e.days, 12)) + 1.5*float64(min(e.switches, 20)) + 3*float64(min(clashing, 8)) + 10*float64(count(e.km >= farKM))
	// The first few days and switches are worth the most: they are what tells two homes from none.
	points += 4*float64(min(e.days, 4)) + 1.5*float64(min(e.switches, 4))
	e.score = int(math.Round(points * 100 / 122))
	if e.innocent(large, small, clashing) {
		e.score = min(e.score, doubtful)
	}
	return e
}

// turns is how two lists of uses alternate.
type turns struct {
	// switches counts the changes from one to the other, two for a day at most.
	switches int
	overlap  days
}

func turnsBetween(large, small []*seen) (e turns) {
	var last *seen
	var once, twice days
	lastWasLarge := false
	for l, s := large, small; len(l)+len(s) > 0; {
		isLarge := len(s) == 0 || len(l) > 0 && l[0].At <= s[0].At
		from := &s
		if isLarge {
			from = &l
		}
		u := (*from)[0]
		*from = (*from)[1:]
		if last != nil && isLarge != lastWasLarge {
			once, twice = once|u.day, twice|once&u.day
			if u.At-last.At <= together && u.address != last.address {
				e.overlap |= u.day
			}
		}
		last, lastWasLarge = u, isLarge
	}
	e.switches = once.count() + twice.count()
	return e
}

// distance is between the groups' homes, or their usual places where they have none.
func distance(a, b *group) float64 {
	x, y := a.place(), b.place()
	if x == nil || y == nil {
		return 0
	}
	between, least := x.km(*y)
	if least < nearKM/2 {
		return 0
	}
	return between
}

func (g *group) place() *site {
	if len(g.home) > 0 {
		return usualSite(g.home)
	}
	return usualSite(only(g.uses, (*seen).personal))
}
