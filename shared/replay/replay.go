// Package replay runs a login history through the product's own rules, in
// memory, and counts what would have happened. It sends and stores nothing.
//
// A log shows only logins that did happen, so it cannot say how users would have
// answered. [Outcome.Assumptions] lists what stands in for that.
package replay

import (
	"context"
	"fmt"
	"iter"
	"time"

	"sessionguard/shared/core/geo"
	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/model"
	"sessionguard/shared/replay/ahead"
	"sessionguard/shared/replay/inmem"
	"sessionguard/shared/replay/loginlog"
)

// Options is how to replay.
type Options struct {
	// Name is what reports call the policy.
	Name   string
	Policy policy.Policy
	// Geo completes places. It may be nil.
	Geo *geo.Locator
	// Model, if set, is on.
	Model *model.Model
	// Each, if set, is called with every successful login, in order of time.
	Each func(loginlog.Entry, inmem.Result) error
	// Progress, if set, is called now and then with the entries done.
	Progress func(entries int)

	keepFeatures bool
}

// judgeEvery is how often a replay judges an account for sharing. Doing so at every login would take most of its time.
const judgeEvery = 7 * 24 * time.Hour

// Run replays a log. It fails only when the context ends, or when Each does.
func Run(ctx context.Context, log *loginlog.Log, o Options) (*Outcome, error) {
	p, tenant := &o.Policy, inmem.New(o.Policy)
	c, done := newCounter(o, log), 0
	tenant.Model, tenant.KeepFeatures, tenant.JudgeEvery = o.Model, o.keepFeatures, judgeEvery
	for s := range ahead.Of(play(ahead.Of(located(log, o.Geo)), tenant)) {
		if done++; done%4096 == 1 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if o.Progress != nil {
				o.Progress(done)
			}
		}
		if s.failure != nil {
			c.countFailure(s.failure.Type, s.hasAccount)
		}
		if s.Kind != loginlog.Login {
			continue
		}
		tenant.Follow(loginOf(&s.Entry), &s.result)
		if c.count(p, s.Entry, s.result); o.Each == nil {
			continue
		}
		if err := o.Each(s.Entry, s.result); err != nil {
			return nil, err
		}
	}
	c.findShared(tenant)
	return c.finish(p), nil
}

// played is an entry with what came of it.
type played struct {
	loginlog.Entry
	result inmem.Result
	// failure is what a failure revealed, and hasAccount says that its user could be mailed.
	failure    *session.Finding
	hasAccount bool
}

// located yields a log's entries, with the places of its logins completed.
func located(log *loginlog.Log, locator *geo.Locator) iter.Seq[loginlog.Entry] {
	return func(yield func(loginlog.Entry) bool) {
		for e := range log.All() {
			if e.Kind == loginlog.Login {
				e.Client.Place = e.Client.Place.Or(locator.Locate(e.Client.Address))
			}
			if !yield(e) {
				return
			}
		}
	}
}

func play(entries iter.Seq[loginlog.Entry], tenant *inmem.Tenant) iter.Seq[played] {
	return func(yield func(played) bool) {
		for e := range entries {
			s := played{Entry: e}
			switch e.Kind {
			case loginlog.Logout:
				tenant.LogoutDevice(e.UserID, e.DeviceID, e.Derived, e.At)
			case loginlog.Failure:
				s.failure, s.hasAccount = tenant.Fail(e.UserID, e.Client, e.At), tenant.HasAccount(e.UserID)
			case loginlog.Login:
				s.result = tenant.Admit(loginOf(&s.Entry))
			}
			if !yield(s) {
				return
			}
		}
	}
}

func loginOf(e *loginlog.Entry) inmem.Login {
	return inmem.Login{UserID: e.UserID, DeviceID: e.DeviceID, At: e.At, Client: e.Client, TakeOver: true, PassesChallenge: true}
}

// effects returns the counts for one login.
func effects(p *policy.Policy, r inmem.Result) Counts {
	var c Counts
	set := func(count *int, happened bool) {
		if happened {
			*count++
		}
	}
	blocked := r.Decision == session.Blocked
	set(&c.Blocked, blocked)
	set(&c.Challenged, r.Decision == session.Challenge)
	set(&c.Stopped, r.AtCap && !blocked && !p.OnLimit.Evicts())
	set(&c.Evictions, r.AtCap && !blocked && p.OnLimit.Evicts())
	set(&c.Strikes, r.Strike)
	set(&c.Flagged, len(r.Findings) > 0)
	set(&c.Alerts, r.Assessment.Score >= p.Thresholds().Alert)
	set(&c.Reviews, r.ManyDevices || r.Shared || r.Assessment.Score >= min(p.Thresholds().Challenge, p.Thresholds().Block))
	c.Mails = len(mails(p, r))
	return c
}

// assumptions says, in plain words, what a replay under a policy takes for granted.
func assumptions(p policy.Policy, located, positioned bool) []string {
	all := []string{map[policy.OnLimit]string{
		policy.Ask:         "A user stopped at the cap is taken to close the oldest session in the way and go on, since the log shows that they got in.",
		policy.Deny:        "A login stopped at the cap is refused, so it earns no strike and makes no device known.",
		policy.EvictOldest: "At the cap the oldest session is ended, and nobody is stopped.",
		policy.EvictIdlest: "At the cap the session that has been idle longest is ended, and nobody is stopped.",
	}[p.OnLimit]}
	all = append(all,
		fmt.Sprintf("A log has no heartbeats: a session ends at its logout or %.0f minutes after its login, unless its device type has timeouts of its own. Live, active users would meet the cap and earn "+
			"strikes more often, and %s and %s could fire.", min(p.Idle(""), p.Lifetime("")).Minutes(), indicator.SessionHijack, indicator.RapidIPChange),
		"Nothing is known before the first row, so each user's second device and country are flagged as new.",
		fmt.Sprintf("An account is judged for sharing every %.0f days and at the end. A deployment judges it at every use, and so finds a few more.", judgeEvery.Hours()/24),
		"Every user has a mail address and the default preferences. Mails are counted before the hourly and daily caps.",
	)
	if p.Enforces() {
		all = append(all, "Every challenge is passed, and no admin lifts a block.")
	}
	switch {
	case !located:
		all = append(all, "No login has a known place, so travel and country rules cannot fire. Add --geoip FILE, or a country column.")
	case !positioned:
		all = append(all, "No login has coordinates, so travel is judged by country alone. Add --geoip FILE with city data.")
	}
	return all
}
