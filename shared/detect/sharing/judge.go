package sharing

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"sessionguard/shared/core/policy"
)

// Finding is the judgement of an account.
type Finding struct {
	Shared  bool          `json:"shared"`
	Score   int           `json:"score" doc:"0 to 100: how much shows that the account is used from more homes than it may be."`
	Summary string        `json:"summary" doc:"One sentence that could be sent to the customer. Empty unless the account is shared."`
	Reasons []string      `json:"reasons" doc:"The summary, and then a sentence for each kind of evidence. Empty unless the account is shared."`
	Homes   int           `json:"homes" doc:"The groups that live apart, at least 1."`
	Allowed int           `json:"homes_allowed" doc:"1, or the max_sessions of the user's plan."`
	KM      int           `json:"distance_km" doc:"Between the two homes that are farthest apart, rounded. 0 is near or unknown."`
	Groups  []DeviceGroup `json:"groups" doc:"The groups of devices that have a home or live apart, the most active first. A work computer is in none."`
}

// DeviceGroup is devices that live together.
type DeviceGroup struct {
	Devices    []GroupDevice `json:"devices"`
	Places     []string      `json:"places" doc:"Its home first, if that is known."`
	ActiveDays []string      `json:"active_days" doc:"UTC dates, such as 2026-03-02, oldest first."`
	FirstSeen  time.Time     `json:"first_seen" doc:"Within the window."`
	LastSeen   time.Time     `json:"last_seen"`
	Apart      bool          `json:"apart" doc:"It is one of the homes of a shared account."`
}

// GroupDevice is a device of a group.
type GroupDevice struct {
	Ref  string `json:"device_ref"`
	Name string `json:"device_name"`
}

// lapsesAfter is how long a group may be silent and still count.
const lapsesAfter = 21 * day

// judgement is a [Finding] before it is put into words.
type judgement struct {
	groups []*group
	// homes are the groups that live apart, and pairs the evidence for each but the first.
	homes []*group
	pairs []evidence
	score int
}

func (s *Summary) judge(p policy.Sharing, allowed int, now minute) (j judgement) {
	a := s.prepare((now/day+1)*day-window(p)-1, now)
	j.groups = a.groups()
	active := slices.DeleteFunc(slices.Clone(j.groups), func(g *group) bool { return g.days.count() < 2 || now-g.uses[len(g.uses)-1].At > lapsesAfter })
	// The most active group may be a work computer, so each of the first few is tried as the owner's.
	for i, first := range active[:min(3, len(active))] {
		homes, pairs, scores := []*group{first}, []evidence(nil), []int(nil)
		for _, g := range active[i+1:] {
			e := a.weigh(first, g)
			for _, other := range homes[1:] { // a third home must be apart from the second too
				e.score = min(e.score, a.weigh(other, g).score)
			}
			if scores = append(scores, e.score); p.SharingScore > 0 && e.score >= p.SharingScore {
				homes, pairs = append(homes, g), append(pairs, e)
			}
		}
		slices.Sort(scores)
		score := 0
		if len(scores) >= allowed {
			score = scores[len(scores)-allowed]
		}
		if len(homes) > len(j.homes) || len(homes) == len(j.homes) && score > j.score {
			j.homes, j.pairs, j.score = homes, pairs, score
		}
	}
	return j
}

// Score is the Score of [Summary.Judge], at less cost.
func (s *Summary) Score(p policy.Sharing, allowed int, now time.Time) int {
	if allowed = max(allowed, 1); len(s.Devices) <= allowed || len(s.Uses) < 4 {
		return 0
	}
	return s.judge(p, allowed, minuteOf(now)).score
}

// FirstShared returns the time of the first use after since at which the account was shared, or zero.
func (s *Summary) FirstShared(p policy.Sharing, allowed int, since time.Time) time.Time {
	for _, u := range s.Uses {
		if u.At > minuteOf(since) && s.Score(p, allowed, u.At.time()) >= p.SharingScore {
			return u.At.time()
		}
	}
	return time.Time{}
}

// Judge judges the account as of a time. It may be used from as many homes as allowed, and from one at least.
func (s *Summary) Judge(p policy.Sharing, allowed int, now time.Time) Finding {
	allowed = max(allowed, 1)
	j := s.judge(p, allowed, minuteOf(now))
	f := Finding{Shared: len(j.homes) > allowed, Score: j.score, Reasons: []string{}, Homes: max(1, len(j.homes)), Allowed: allowed, Groups: []DeviceGroup{}}
	for i, g := range j.groups {
		if apart := len(j.homes) > 1 && slices.Contains(j.homes, g); apart || i == 0 || daysOf(g.home).count() > 1 {
			f.Groups = append(f.Groups, g.describe(apart && f.Shared))
		}
	}
	if f.Shared {
		j.explain(&f, p)
	}
	return f
}

func (g *group) describe(apart bool) DeviceGroup {
	d := DeviceGroup{Places: []string{}, FirstSeen: g.uses[0].At.time(), LastSeen: g.uses[len(g.uses)-1].At.time(), Apart: apart}
	if home := g.place(); home != nil && home.Name != "" {
		d.Places = append(d.Places, home.Name)
	}
	for _, u := range g.uses {
		position(&d.Devices, GroupDevice{u.device.Ref, u.device.Name})
		position(&d.ActiveDays, u.At.time().Format(time.DateOnly))
		if u.site.Name != "" {
			position(&d.Places, u.site.Name)
		}
	}
	return d
}

func (j judgement) explain(f *Finding, p policy.Sharing) {
	var all evidence
	var others days
	all.twoHomes = true
	for i, e := range j.pairs {
		all.overlap, all.pushed, all.refused = all.overlap|e.overlap, all.pushed|e.pushed, all.refused|e.refused
		all.switches, all.km, all.twoHomes = max(all.switches, e.switches), max(all.km, e.km), all.twoHomes && e.twoHomes
		others |= j.homes[i+1].days
	}
	f.KM = rounded(all.km)
	what, apart := "homes", ""
	if !all.twoHomes {
		what = "places"
	}
	if f.KM > 0 && f.Homes == 2 {
		apart = ", " + thousands(f.KM) + " km apart,"
	} else if f.KM > 0 {
		apart = ", up to " + thousands(f.KM) + " km apart,"
	}
	// The days are those on which the account was used from a home other than its main one.
	f.Summary = fmt.Sprintf("Used from %s %s%s on %d of the last %d days.", inWords(f.Homes), what, apart, others.count(), p.SharingWindowDays)
	f.Reasons = append(f.Reasons, f.Summary, fmt.Sprintf("Use went from one to another at least %d times.", all.switches))
	for _, r := range []struct {
		on   days
		text string
	}{
		{all.overlap, "Two of them were in use within half an hour of each other"},
		{all.pushed, "One pushed another out at the session limit"},
		{all.refused, "One was refused at the session limit while another was signed in"},
	} {
		if n := r.on.count(); n == 1 {
			f.Reasons = append(f.Reasons, r.text+" on one day.")
		} else if n > 1 {
			f.Reasons = append(f.Reasons, fmt.Sprintf("%s on %d days.", r.text, n))
		}
	}
	if f.Allowed > 1 {
		f.Reasons = append(f.Reasons, "The account may be used from "+inWords(f.Allowed)+".")
	}
}

// rounded keeps two digits of a distance, since geo data knows no more.
func rounded(km float64) int {
	if km < 1 {
		return 0
	}
	step := math.Max(10, math.Pow(10, math.Floor(math.Log10(km))-1))
	return int(math.Round(km/step) * step)
}

func thousands(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%d,%03d", n/1000, n%1000)
}

func inWords(n int) string {
	if words := []string{"two", "three", "four", "five", "six", "seven", "eight", "nine"}; n >= 2 && n-2 < len(words) {
		return words[n-2]
	}
	return strconv.Itoa(n)
}
