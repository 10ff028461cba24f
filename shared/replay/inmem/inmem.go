// Package inmem is one tenant's sessions and detection, in memory: the same
// rules as the live API, with maps in place of the table. It is for replaying
// logs and for evaluation.
//
// Calls come in order of time, from one goroutine but for [Tenant.Follow]. Nobody answers a 409 or a
// challenge unless the caller does.
package inmem

import (
	"strings"
	"time"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/model"
	"sessionguard/shared/detect/risk"
	"sessionguard/shared/platform/clock"
	"sessionguard/shared/platform/ids"
)

// Tenant is all that is known of one tenant.
type Tenant struct {
	// Model, if set, is on.
	Model *model.Model
	// KeepFeatures puts each login's features in its assessment.
	KeepFeatures bool
	// JudgeEvery is how often an account is judged for sharing. Zero is at every use, as in a deployment.
	JudgeEvery time.Duration

	policy policy.Policy
	users  map[string]*user
	words  map[string]string
	tenantIndexes
	// serials makes session ids unique.
	serials int64
}

// New returns a tenant with no history.
func New(p policy.Policy) *Tenant {
	return &Tenant{policy: p, users: map[string]*user{}, words: map[string]string{}, tenantIndexes: newTenantIndexes()}
}

// Login is one login. Client.Place is already completed from any geo data.
type Login struct {
	UserID, DeviceID string
	At               time.Time
	Client           session.Client
	// TakeOver closes the sessions in the way under on_limit ask, as a user who is asked would.
	TakeOver bool
	// PassesChallenge confirms the login at once if it is challenged.
	PassesChallenge bool
	// AssessChanges keeps what [Tenant.Heartbeat] needs to assess changes, some 600 bytes while the session lives.
	AssessChanges bool
}

// Result is the outcome of a login.
type Result struct {
	// Refused is set for a login stopped by the cap, or by an earlier block. It left no trace.
	Refused bool
	// AtCap says that the login found the cap full, whatever on_limit then did.
	AtCap bool
	// Admitted is set when the session went live.
	Admitted   bool
	Decision   session.Decision
	SessionID  string
	Assessment session.Assessment
	Findings   []session.Finding
	Strike     bool
	// UnusualMail and SharingMail say which mails the user would get. [Tenant.Follow] sets the fields from SharingMail on.
	UnusualMail, SharingMail bool
	// ManyDevices says that the user has had enough new devices for a review.
	ManyDevices bool
	// Shared says that the account has just been found shared, for the first time.
	Shared bool

	trail trail
}

// Login is [Tenant.Admit] and then [Tenant.Follow].
func (t *Tenant) Login(l Login) Result {
	r := t.Admit(l)
	t.Follow(l, &r)
	return r
}

// Admit admits and assesses a login.
func (t *Tenant) Admit(l Login) Result {
	u, p := t.user(l.UserID), &t.policy
	l.Client.Place.Country = t.shared(l.Client.Place.Country) // the profile keeps it
	at := max(clock.At(l.At), u.tick+1).Time()
	device := session.DeviceHash("", l.DeviceID)
	block := u.blocks[device]
	if p.Enforces() && block.InForce(at) {
		return Result{Refused: true, Decision: session.Blocked}
	}
	u.lapse(p, at)
	t.serials++
	next := live{id: ids.Stamp(at) + ids.Stamp(time.UnixMicro(t.serials)), device: device, deviceType: t.shared(l.Client.DeviceType), module: t.shared(l.Client.Module), seen: clock.At(at)}
	slots, rules := u.slots(), p.WithCap(p.Groups[l.Client.UserGroup].MaxSessions)
	if l.TakeOver && rules.OnLimit == policy.Ask {
		rules.OnLimit = policy.EvictOldest
	}
	admission := session.Admit(rules, slots, next.slot(), nil)

	e := risk.Event{
		Kind: risk.Login, At: at, Session: next.id, Started: at, Device: device, Client: l.Client, Agent: risk.AgentOf(l.Client),
		Past: u.past(p, device, l.Client.UserGroup, admission, at), Previous: u.setup, LastPresence: u.heard,
	}
	e.Past.RepeatedDevices = session.RepeatedDevices(slots, admission, device)
	tenantIndexes := t.around(p, u, e)
	fits, profile := len(admission.InTheWay) == 0, u.profile
	if p.Enforces() || !fits { // the outcome may be thrown away
		profile = profile.Clone()
	}
	out := risk.AssessInPlace(p, profile, tenantIndexes, e)
	decision := session.Decide(p.Detection, out.Assessment.Score, false)
	if decision == session.Allow && !fits {
		return Result{Refused: true, AtCap: true, trail: trail{user: u, at: at, device: device}}
	}
	if decision != session.Allow {
		e.Untrusted = true
		out = risk.Assess(p, u.profile, tenantIndexes, e)
	}
	u.tick = clock.At(at)
	t.record(p, u, &e, &tenantIndexes)
	t.forgetFailure(l, tenantIndexes.Spray, at)
	r := Result{AtCap: !fits || len(admission.Evicted) > 0, Decision: decision, SessionID: next.id, Admitted: decision == session.Allow}
	t.take(u, out, &r)

	switch {
	case decision == session.Blocked:
		u.block(device, session.Block{ID: next.id, Until: session.BlockEnd(p.Detection, out.Assessment.Score, at)})
	case decision == session.Challenge && l.PassesChallenge && fits:
		e.Kind, e.Untrusted, e.Prior, r.Admitted = risk.Confirmation, false, out.Assessment, true
		t.take(u, risk.Assess(p, u.profile, tenantIndexes, e), &r)
	}
	if r.Admitted {
		next.setup = e.Setup()
		if l.AssessChanges {
			next.sessionDetails = &sessionDetails{session.NewClientState(l.Client, e.Agent.Software, at), e.Past, r.Assessment}
		}
		r.trail = trail{u, at, device, u.lastActive(), admission.Evicted, e.Past.Allowance, e.Past.NewDevice()}
		u.addSession(next, admission, e.Past)
	}
	return r
}

func (t *Tenant) take(u *user, out risk.Outcome, r *Result) {
	u.profile = out.Profile
	for _, tally := range out.NewCounts {
		t.counts[tally]++
	}
	r.Assessment, r.Findings = out.Assessment, append(r.Findings, out.Findings...)
	r.Strike, r.UnusualMail = r.Strike || out.Strike, r.UnusualMail || len(out.Mail) > 0
}

// shared returns a single copy of a string that many users' state holds, to save memory.
func (t *Tenant) shared(word string) string {
	own, ok := t.words[word]
	if !ok {
		own = strings.Clone(word)
		t.words[own] = own
	}
	return own
}

func (t *Tenant) user(id string) *user {
	u := t.users[id]
	if u == nil {
		u = &user{}
		t.users[id] = u
	}
	return u
}
