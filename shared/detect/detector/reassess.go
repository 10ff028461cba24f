package detector

import (
	"cmp"
	"slices"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/detect/risk"
)

// reassess runs the rules on a login with and without the user's failures, and carries only the difference
// into its assessment. The profile and the tenant's history have moved on, and nothing else may change by that.
func reassess(t tenant.Tenant, r session.Record, before risk.Profile, crowd risk.TenantHistory, e risk.Event) assessed {
	with := risk.Assess(&t.Policy, before, crowd, e)
	crowd.Failures = nil
	without := risk.Assess(&t.Policy, before, crowd, e).Assessment

	e.Prior = *r.Assessment
	a := assessed{tenant: t, record: r, event: e, Outcome: risk.Outcome{Assessment: e.Prior, Profile: with.Profile}}
	next := &a.Assessment
	next.Tries = max(next.Tries, with.Assessment.Tries)
	if indicators, score := carryOver(next.Indicators, without.Indicators, with.Assessment.Indicators); score > next.Score {
		next.Indicators, next.Score = indicators, score
	}
	for _, f := range with.Findings {
		if !slices.Contains(without.Anomalies, f.Type) && !slices.Contains(next.Anomalies, f.Type) {
			a.Findings, next.Anomalies = append(a.Findings, f), append(slices.Clip(next.Anomalies), f.Type)
		}
	}
	lines := t.Policy.Thresholds()
	if a.Takeover = with.Takeover && a.crosses(lines.Alert); a.Takeover || len(a.Findings) > 0 {
		a.Mail = slices.DeleteFunc(with.Mail, func(about string) bool {
			return !slices.Contains(next.Anomalies, about) && (about != risk.HighRisk || !a.Takeover)
		})
	}
	a.End = t.Policy.Enforces() && a.crosses(lines.Block)
	a.BlockDevice = a.End && e.Past.NewDevice() && !e.Impostor
	return a
}

// carryOver changes a session's indicators as those of two runs of the rules differ, and returns their score.
func carryOver(current, from, to []session.Indicator) (next []session.Indicator, score int) {
	points := func(among []session.Indicator, name string) int {
		if i := slices.IndexFunc(among, func(each session.Indicator) bool { return each.Name == name }); i >= 0 {
			return among[i].Points
		}
		return 0
	}
	changed := func(i session.Indicator) bool { return points(from, i.Name) != points(to, i.Name) }
	next = slices.DeleteFunc(slices.Clone(current), changed)
	for _, i := range to {
		if changed(i) && (points(from, i.Name) == 0 || points(current, i.Name) > 0) {
			next = append(next, i)
		}
	}
	slices.SortStableFunc(next, func(a, b session.Indicator) int { return cmp.Compare(b.Points, a.Points) })
	for _, i := range next {
		score += i.Points
	}
	return next, min(score, policy.MaxScore)
}
