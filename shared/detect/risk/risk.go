// Package risk holds the rules of detection. [Assess] is a pure function: it takes a policy, a
// user's profile, the tenant's history and an event, and returns a score, findings and the
// next profile. The detector, enforce mode and offline replays all call it.
//
// A value that is unknown never counts as evidence, and a client's signals can only add
// points. To add an indicator, list it in package indicator and raise it here, in login.go,
// location.go, travel.go, change.go, impostor.go, failures.go, proxies.go, novelty.go, stranger.go, signals.go or patterns.go.
package risk

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
)

// Outcome is the result of assessing one event.
type Outcome struct {
	// Assessment is the session's assessment after this event. Its score never falls.
	Assessment session.Assessment
	// Findings are the anomalies that are new for the session.
	Findings []session.Finding
	Strike   bool
	// End says that the session crossed the block line, and BlockDevice that its device is to be blocked too.
	End, BlockDevice bool
	// Mail lists the findings to tell the user of, in one message, or is empty.
	Mail []string
	// Takeover says that the mail is about a new device that has crossed the alert line.
	Takeover bool
	// Profile replaces the one that was given.
	Profile Profile
	// NewCounts lists the tenant-wide counts that must now include this user.
	NewCounts []CountKey
}

// Assess applies the rules to one event. A user's events are given in order.
func Assess(p *policy.Policy, profile Profile, crowd TenantHistory, e Event) Outcome {
	return AssessInPlace(p, profile.Clone(), crowd, e)
}

// AssessInPlace is [Assess] for a caller who has no more use for the profile, whose memory it reuses.
func AssessInPlace(p *policy.Policy, profile Profile, crowd TenantHistory, e Event) Outcome {
	e.Client.Place = e.Client.Place.Classified()
	profile.forget(p, e.At)
	s := scoring{p: p, profile: profile, crowd: crowd, e: e, seen: marksOf(p, e)}
	s.here = visitOf(p, e, s.seen)
	s.out.Assessment = e.Prior
	a := &s.out.Assessment
	a.Indicators, a.Anomalies, a.Patterns = slices.Clone(a.Indicators), slices.Clone(a.Anomalies), slices.Clone(a.Patterns)

	s.profile.extendVisit(e.LastPresence)
	switch e.Kind {
	case Login:
		s.describe()
		s.deviceAnomalies()
		s.copiedDeviceID()
		s.earlierFailures()
		s.loginHistory()
		s.location()
		s.unlistedVPN()
		s.lookalike()
		s.deviceMoved()
		s.stranger()
		s.stuffingByProxies()
		s.newLocationFraud()
		s.weighNovelty()
		rulePoints := s.sum()
		s.signals()
		s.patterns()
		if !crowd.SkipFeatures {
			s.consultModel(s.features(rulePoints))
		}
	case Change:
		s.sessionChange()
		s.signals()
		s.newLocationFraud()
		s.patterns()
	case Confirmation:
		s.strike()
	}
	s.total()
	s.enforce()
	s.learn()
	s.chooseMail()
	s.out.Profile = s.profile
	return s.out
}

// scoring is one run of the rules.
type scoring struct {
	p       *policy.Policy
	profile Profile
	crowd   TenantHistory
	e       Event
	seen    marks
	here    Visit
	// impostor is set when this event shows the token or the device id in other hands.
	impostor bool
	// unmailed is a finding that has too likely an innocent cause to call for a mail.
	unmailed indicator.Name
	out      Outcome
}

// add raises an indicator at its full points.
func (s *scoring) add(name indicator.Name, reason string) { s.addShare(name, 1, reason) }

// addShare raises an indicator at a share of its points. In a session each
// counts once, at its highest.
func (s *scoring) addShare(name indicator.Name, share float64, reason string) {
	most := s.p.Points(name)
	if most == 0 {
		return
	}
	a, next := &s.out.Assessment, session.Indicator{Name: string(name), Points: max(1, int(float64(most)*share+0.5)), Reason: reason}
	switch i := s.index(name); {
	case i < 0:
		a.Indicators = append(a.Indicators, next)
	case next.Points > a.Indicators[i].Points:
		a.Indicators[i] = next
	}
}

func (s *scoring) index(name indicator.Name) int {
	return slices.IndexFunc(s.out.Assessment.Indicators, func(i session.Indicator) bool { return i.Name == string(name) })
}

// count returns how many of the indicators the session has.
func (s *scoring) count(names ...indicator.Name) (n int) {
	for _, name := range names {
		if s.index(name) >= 0 {
			n++
		}
	}
	return n
}

// flag records an anomaly, once in a session, and scores a share of its points.
func (s *scoring) flag(name indicator.Name, share float64, reason string) {
	s.addShare(name, share, reason)
	a := &s.out.Assessment
	if s.p.Detects(name) && !slices.Contains(a.Anomalies, string(name)) {
		a.Anomalies = append(a.Anomalies, string(name))
		s.out.Findings = append(s.out.Findings, session.Finding{
			Type: string(name), Severity: name.Entry().Severity, Reason: reason, Country: s.e.Client.Place.Country, Address: s.e.Client.Address,
		})
	}
}

func (s *scoring) pointsOf(name indicator.Name) int {
	if i := s.index(name); i >= 0 {
		return s.out.Assessment.Indicators[i].Points
	}
	return 0
}

func (s *scoring) sum() (sum int) {
	for _, i := range s.out.Assessment.Indicators {
		sum += i.Points
	}
	return sum
}

func (s *scoring) total() {
	a := &s.out.Assessment
	slices.SortStableFunc(a.Indicators, func(x, y session.Indicator) int { return cmp.Compare(y.Points, x.Points) })
	a.Score = min(s.sum(), policy.MaxScore)
	switch {
	case s.count(indicator.RiskyCountry, indicator.Tor, indicator.ImpossibleTravel, indicator.MultiCountry) > 0 || s.crowd.FraudHere >= 3:
		a.LocationRisk = "high"
	case s.count(indicator.UnusualLocation, indicator.AnonymousNetwork, indicator.NewLocation) > 0 || s.crowd.FraudHere > 0:
		a.LocationRisk = "medium"
	case a.Place.Country != "":
		a.LocationRisk = "low"
	}
}

const day = 24 * time.Hour

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// daysBetween is 0 for something that was never seen before.
func daysBetween(first, now time.Time) int {
	if first.IsZero() {
		return 0
	}
	return int(max(now.Sub(first), 0) / day)
}

// formatDuration formats a duration for an indicator's reason.
func formatDuration(d time.Duration) string {
	switch {
	case d < 2*time.Minute:
		return fmt.Sprintf("%d s", int(max(d, 0).Seconds()))
	case d < 2*time.Hour:
		return fmt.Sprintf("%d min", int(d.Minutes()))
	case d < 3*day:
		return fmt.Sprintf("%d h", int(d.Hours()))
	default:
		return fmt.Sprintf("%d days", int(d/day))
	}
}
