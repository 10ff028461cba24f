package replay

import (
	"cmp"
	"math"
	"net/netip"
	"slices"
	"sync"
	"time"

	"sessionguard/shared/core/inbox"
	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/replay/inmem"
	"sessionguard/shared/replay/loginlog"
)

// Counts counts logins by outcome. One login can be in several counts.
type Counts struct {
	// Stopped counts the logins that reached the cap under ask or deny, and Evictions those under
	// evict_oldest.
	Stopped   int `json:"stopped_at_cap"`
	Evictions int `json:"evictions"`
	Strikes   int `json:"strikes"`
	// Flagged counts the logins with an anomaly, and Alerts those whose score reached the alert threshold.
	Flagged    int `json:"flagged"`
	Alerts     int `json:"alerts"`
	Challenged int `json:"challenged"`
	Blocked    int `json:"blocked"`
	Reviews    int `json:"reviews"`
	Mails      int `json:"mails"`
}

func (c *Counts) each() [9]*int {
	return [...]*int{&c.Stopped, &c.Evictions, &c.Strikes, &c.Flagged, &c.Alerts, &c.Challenged, &c.Blocked, &c.Reviews, &c.Mails}
}

// add adds each of more's counts, up to a limit.
func (c *Counts) add(more Counts, most int) {
	to := c.each()
	for i, n := range more.each() {
		*to[i] += min(*n, most)
	}
}

// Outcome is what a policy would have done.
type Outcome struct {
	Policy string `json:"policy"`
	// Changes holds the settings that differ from the defaults.
	Changes policy.Patch `json:"policy_changes"`
	Counts
	// SharedAccounts counts the accounts that were shared at some time. They come first in Affected.
	SharedAccounts int `json:"shared_accounts"`
	// UsersWith counts users in place of logins.
	UsersWith   Counts             `json:"users_with"`
	Anomalies   map[string]int     `json:"anomalies"`
	MailsByKind map[inbox.Kind]int `json:"mails_by_kind"`
	// Scores counts logins by score, in steps of [ScoreStep].
	Scores      [policy.MaxScore / ScoreStep]int `json:"score_histogram"`
	AlertScore  int                              `json:"alert_score"`
	Assumptions []string                         `json:"assumptions"`
	// Days has each UTC day with a login.
	Days     []Day     `json:"days"`
	Riskiest []Notable `json:"riskiest_logins"`
	// Affected has every user whom anything happened to, the most affected first.
	Affected []*User `json:"affected_users"`
}

// ScoreStep is the width of a step of [Outcome.Scores].
const ScoreStep = 50

// Day holds the counts of one day.
type Day struct {
	Start  time.Time `json:"start"`
	Logins int       `json:"logins"`
	Counts
}

// User holds the counts of one user.
type User struct {
	ID     string `json:"user_id"`
	Logins int    `json:"logins"`
	Counts
	// Shared is set, with Sharing, if the account was shared at some time.
	Shared    bool                 `json:"shared"`
	Sharing   *inmem.SharedAccount `json:"sharing,omitempty"`
	TopScore  int                  `json:"top_score"`
	Anomalies map[string]int       `json:"anomalies,omitempty"`
}

// Notable is one login, with the reasons for its score.
type Notable struct {
	At         time.Time           `json:"at"`
	UserID     string              `json:"user_id"`
	Device     string              `json:"device_name"`
	Address    netip.Addr          `json:"ip_address,omitzero"`
	Place      string              `json:"place,omitempty"`
	Score      int                 `json:"score"`
	Indicators []session.Indicator `json:"indicators"`
}

const riskiestKept = 10

type counter struct {
	Outcome
	users               []User
	located, positioned bool
	end                 time.Time
}

func newCounter(o Options, log *loginlog.Log) *counter {
	return &counter{users: make([]User, log.UserNumbers()), Outcome: Outcome{
		Policy: o.Name, Changes: o.Policy.Changes(), AlertScore: o.Policy.Thresholds().Alert,
		Anomalies: map[string]int{}, MailsByKind: map[inbox.Kind]int{}, Days: []Day{}, Riskiest: []Notable{}, Affected: []*User{},
	}}
}

func (c *counter) count(p *policy.Policy, e loginlog.Entry, r inmem.Result) {
	u := &c.users[e.User]
	u.ID, c.end = e.UserID, e.At
	if start := e.At.Truncate(24 * time.Hour); len(c.Days) == 0 || !c.Days[len(c.Days)-1].Start.Equal(start) {
		c.Days = append(c.Days, Day{Start: start})
	}
	day, got := &c.Days[len(c.Days)-1], effects(p, r)
	u.Logins++
	day.Logins++
	for _, counts := range [...]*Counts{&c.Counts, &u.Counts, &day.Counts} {
		counts.add(got, math.MaxInt)
	}
	for _, f := range r.Findings {
		if u.Anomalies == nil {
			u.Anomalies = map[string]int{}
		}
		u.Anomalies[f.Type]++
		c.Anomalies[f.Type]++
	}
	for _, kind := range mails(p, r) {
		c.MailsByKind[kind]++
	}
	c.located, c.positioned = c.located || e.Client.Place.Country != "", c.positioned || e.Client.Place.Latitude != nil
	if !r.Refused {
		u.TopScore = max(u.TopScore, r.Assessment.Score)
		c.Scores[min(r.Assessment.Score/ScoreStep, len(c.Scores)-1)]++
		c.rank(e, r)
	}
}

// mails returns the kinds of mail that a login sends to a user with the default preferences.
func mails(p *policy.Policy, r inmem.Result) (kinds []inbox.Kind) {
	if r.SharingMail {
		kinds = append(kinds, inbox.AccountSharing)
	}
	newDevice := slices.ContainsFunc(r.Findings, func(f session.Finding) bool { return f.Type == string(indicator.UnknownDevice) })
	if r.UnusualMail {
		kinds = append(kinds, inbox.UnusualActivity)
	} else if newDevice && (inbox.Preferences{}).Mails(p.Notifications, inbox.UnknownDevice) {
		kinds = append(kinds, inbox.UnknownDevice)
	}
	return kinds
}

// rank keeps the flagged logins with the highest scores, the earlier first among equals.
func (c *counter) rank(e loginlog.Entry, r inmem.Result) {
	a, at := r.Assessment, len(c.Riskiest)
	for at > 0 && c.Riskiest[at-1].Score < a.Score {
		at--
	}
	if at < riskiestKept && len(r.Findings) > 0 {
		n := Notable{e.At, e.UserID, e.Client.DeviceName(), e.Client.Address, e.Client.Place.String(), a.Score, a.Indicators}
		c.Riskiest = slices.Insert(c.Riskiest[:min(len(c.Riskiest), riskiestKept-1)], at, n)
	}
}

func (c *counter) findShared(tenant *inmem.Tenant) {
	var judges sync.WaitGroup
	for some := range slices.Chunk(c.users, 1000) {
		judges.Go(func() {
			for i := range some {
				some[i].Sharing = tenant.Shared(some[i].ID, c.end)
			}
		})
	}
	judges.Wait()
	for i := range c.users {
		if u := &c.users[i]; u.Sharing != nil {
			u.Shared = true
			c.SharedAccounts++
		}
	}
}

func (u *User) sharingScore() int {
	if !u.Shared {
		return 0
	}
	return u.Sharing.Score
}

func (c *counter) finish(p *policy.Policy) *Outcome {
	for i := range c.users {
		if u := &c.users[i]; u.Counts != (Counts{}) || u.Shared {
			c.UsersWith.add(u.Counts, 1)
			c.Affected = append(c.Affected, u)
		}
	}
	slices.SortFunc(c.Affected, func(a, b *User) int {
		return cmp.Or(b.sharingScore()-a.sharingScore(), b.Strikes+b.Mails+b.Blocked-a.Strikes-a.Mails-a.Blocked, b.TopScore-a.TopScore, b.Stopped-a.Stopped, cmp.Compare(a.ID, b.ID))
	})
	c.Assumptions = assumptions(*p, c.located, c.positioned)
	return new(c.Outcome)
}
