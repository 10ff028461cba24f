package proof

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

const familyCap = 4

// timeouts returns a session's idle time and lifetime. Device "a" is an app, which has its own.
func (s *modelled) timeouts() (idle, lifetime time.Duration) {
	switch {
	case s.staff != "":
		return 30 * time.Minute, 20 * time.Minute
	case s.device == "a":
		return 50 * time.Minute, 2 * time.Hour
	default:
		return 30 * time.Minute, time.Hour
	}
}

// modelled is a session as the rules describe it.
type modelled struct {
	id, token, device, module string
	created, seen, signedIn   time.Time
	// staff is set for a support session.
	ended, staff string
}

// userModel is one user's sessions over time. Its exported methods are rapid's actions.
type userModel struct {
	w    *world
	user string
	// most is the tenant's cap, and own the user's or 0.
	most, own int
	onLimit   string
	disabled  bool
	sessions  []*modelled
	// typed is when each device's user last typed the password, and out the time up to which its sign-ins are refused.
	typed, out map[string]time.Time
}

func (m *userModel) live() []*modelled {
	return slices.DeleteFunc(slices.Clone(m.sessions), func(s *modelled) bool { return s.ended != "" })
}

// liveOf returns the live sessions of support, or else the user's own.
func (m *userModel) liveOf(support bool) []*modelled {
	return slices.DeleteFunc(m.live(), func(s *modelled) bool { return (s.staff != "") != support })
}

func end(reason string, sessions ...*modelled) {
	for _, s := range sessions {
		s.ended = reason
	}
}

func (m *userModel) pick(t *rapid.T) *modelled {
	if len(m.sessions) == 0 {
		t.Skip("no session yet")
	}
	return m.sessions[len(m.sessions)-1-rapid.IntRange(0, len(m.sessions)-1).Draw(t, "sessions ago")]
}

func expect(t *rapid.T, a answer, status int, path string, value any) {
	t.Helper()
	if a.Status != status || a.Text(path) != fmt.Sprint(value) {
		t.Fatalf("got %d %s, want %d with %s %v", a.Status, a.Body, status, path, value)
	}
}

var modelDevices = []string{"a", "b", "c", "d"}

// keepOut refuses the sign-ins so far of some devices.
func (m *userModel) keepOut(devices ...string) {
	for _, device := range devices {
		m.out[device] = m.w.now()
	}
}

func (m *userModel) Login(t *rapid.T) {
	m.w.advance(time.Millisecond)
	next := &modelled{
		device: rapid.SampledFrom(modelDevices).Draw(t, "device"), module: rapid.SampledFrom([]string{"shop", "pay"}).Draw(t, "module"),
		created: m.w.now(), seen: m.w.now(),
	}
	if m.typed[next.device].IsZero() || rapid.Bool().Draw(t, "type the password") {
		m.typed[next.device] = m.w.now()
	}
	next.signedIn = m.typed[next.device]
	chosen := []string{}
	if len(m.sessions) > 0 && rapid.Bool().Draw(t, "choose") {
		chosen = append(chosen, m.pick(t).id)
	}
	var replaced, staying []*modelled
	for _, s := range m.liveOf(false) {
		if s.device == next.device && s.module == next.module || m.onLimit != "deny" && slices.Contains(chosen, s.id) {
			replaced = append(replaced, s)
		} else {
			staying = append(staying, s)
		}
	}
	if m.onLimit == "evict_idlest" {
		slices.SortStableFunc(staying, func(x, y *modelled) int { return x.seen.Compare(y.seen) })
	}
	group := rapid.SampledFrom([]string{"", "unlisted", "family"}).Draw(t, "group")
	most := cmp.Or(m.own, map[string]int{"family": familyCap}[group], m.most)
	a := m.w.call(t.Context(), "POST /v1/login", "", m.w.key, J{
		"user_group": group, "device_type": cmp.Or(map[string]string{"a": "ios"}[next.device], "web"),
		"user_id": m.user, "device_id": next.device, "module_scope": next.module, "replace_session_ids": chosen,
		"provider_session_id": m.user + next.device, "authenticated_at": next.signedIn,
	})
	switch {
	case m.disabled:
		expect(t, a, 403, "code", "user_disabled")
	case !next.signedIn.After(m.out[next.device]):
		expect(t, a, 401, "reauthenticate", true)
	case len(staying) >= most && (m.onLimit == "ask" || m.onLimit == "deny"):
		expect(t, a, 409, "sessions.#", len(staying))
	default:
		expect(t, a, 201, "decision", "allow")
		end("replaced", replaced...)
		end("evicted", staying[:max(0, len(staying)-most+1)]...)
		next.id, next.token = a.Text("session_id"), a.Text("token")
		m.sessions = append(m.sessions, next)
	}
}

func (m *userModel) SetCap(t *rapid.T) {
	m.own = rapid.IntRange(0, 3).Draw(t, "cap")
	expect(t, m.w.call(t.Context(), "PUT /v1/admin/users/{user_id}/max-sessions", m.user, m.w.key, J{"max_sessions": m.own}), 200, "own_max_sessions", m.own)
}

func (m *userModel) Support(t *rapid.T) {
	m.w.advance(time.Millisecond)
	next := &modelled{device: "desk", staff: rapid.SampledFrom([]string{"x", "y", "z"}).Draw(t, "staff"), created: m.w.now(), seen: m.w.now()}
	replaced := slices.DeleteFunc(m.live(), func(s *modelled) bool { return s.staff != next.staff })
	a := m.w.call(t.Context(), "POST /v1/login", "", m.w.key, J{"user_id": m.user, "device_id": next.device, "impersonated_by": next.staff})
	switch {
	case m.disabled:
		expect(t, a, 403, "code", "user_disabled")
	case len(m.liveOf(true))-len(replaced) == 2:
		expect(t, a, 409, "code", "support_limit")
	default:
		expect(t, a, 201, "decision", "allow")
		end("replaced", replaced...)
		next.id, next.token = a.Text("session_id"), a.Text("token")
		m.sessions = append(m.sessions, next)
	}
}

// use calls a route with a session's token, and reports whether that was live.
func (m *userModel) use(t *rapid.T, s *modelled, route string) bool {
	a := m.w.call(t.Context(), route, "", s.token, nil)
	if s.ended != "" {
		expect(t, a, 401, "reason", s.ended)
		return false
	}
	expect(t, a, 200, "code", "")
	return true
}

// Heartbeat comes from the address that made the login, so it shows nothing new and is stored once a minute.
func (m *userModel) Heartbeat(t *rapid.T) {
	m.w.advance(time.Millisecond)
	if s := m.pick(t); m.use(t, s, "POST /v1/sessions/heartbeat") && m.w.now().Sub(s.seen) >= time.Minute {
		s.seen = m.w.now()
	}
}

func (m *userModel) Logout(t *rapid.T) {
	if s := m.pick(t); m.use(t, s, "POST /v1/logout") {
		end("logout", s)
	}
}

func (m *userModel) EndModule(t *rapid.T) {
	m.w.advance(time.Millisecond)
	doomed := slices.DeleteFunc(m.live(), func(s *modelled) bool { return s.module != "pay" })
	expect(t, m.w.call(t.Context(), "POST /v1/admin/sessions/terminate", "", m.w.key, J{"user_id": m.user, "module_scope": "pay"}), 200, "terminated", len(doomed))
	end("admin", doomed...)
	for _, s := range doomed {
		m.keepOut(s.device)
	}
}

// EndOne also keeps out a session that is over, unless a later ending has done so.
func (m *userModel) EndOne(t *rapid.T) {
	m.w.advance(time.Millisecond)
	s := m.pick(t)
	expect(t, m.w.call(t.Context(), "POST /v1/admin/sessions/{id}/terminate", s.id, m.w.key, J{}), 200, "status", "terminated")
	if s.ended == "" || m.out[s.device].Before(s.created) {
		m.keepOut(s.device)
	}
	if s.ended == "" {
		end("admin", s)
	}
}

func (m *userModel) DisableOrEnable(t *rapid.T) {
	m.w.advance(time.Millisecond)
	verb, wasDisabled := "enable", m.disabled
	if m.disabled = rapid.IntRange(0, 5).Draw(t, "disable at 5") == 5; m.disabled {
		verb = "disable"
		end("user_disabled", m.live()...)
		if !wasDisabled {
			m.keepOut(modelDevices...)
		}
	}
	expect(t, m.w.call(t.Context(), "POST /v1/admin/users/{user_id}/"+verb, m.user, m.w.key, nil), 200, "code", "")
}

// Wait moves in steps of 61 seconds: each heartbeat after one is stored, and
// none ends on the very microsecond of an expiry.
func (m *userModel) Wait(t *rapid.T) {
	m.w.advance(time.Duration(rapid.SampledFrom([]int{1, 14, 29, 30}).Draw(t, "steps")) * 61 * time.Second)
	for _, s := range m.live() {
		idleTime, lifetime := s.timeouts()
		at, reason := s.created.Add(lifetime), "expired"
		if idle := s.seen.Add(idleTime); idle.Before(at) {
			at, reason = idle, "idle"
		}
		if m.w.now().After(at) {
			end(reason, s)
		}
	}
}

func (m *userModel) Check(t *rapid.T) {
	expect(t, m.w.call(t.Context(), "GET /v1/admin/users/{user_id}", m.user, m.w.key, nil), 200, "live_sessions", len(m.liveOf(false)))
}

func TestSessionsFollowTheModel(t *testing.T) {
	t.Parallel()
	for onLimit, most := range map[string]int{"ask": 2, "evict_oldest": 3, "evict_idlest": 2, "deny": 1} {
		t.Run(onLimit, func(t *testing.T) {
			w, users := newWorld(t, setting{}), 0
			w.arrange("PATCH /v1/admin/policy", "", J{
				"max_sessions": most, "on_limit": onLimit, "lifetime_hours": 1, "groups": J{"family": J{"max_sessions": familyCap}}, "support_session_minutes": 20,
				"idle_minutes_per_device_type": J{"ios": 50}, "lifetime_hours_per_device_type": J{"ios": 2},
			}).Want(200)
			rapid.Check(t, func(t *rapid.T) {
				users++
				m := &userModel{w: w, user: fmt.Sprint("user-", users), most: most, onLimit: onLimit, typed: map[string]time.Time{}, out: map[string]time.Time{}}
				m.Login(t)
				t.Repeat(rapid.StateMachineActions(m))
			})
		})
	}
}

func TestPINsFollowTheModel(t *testing.T) {
	t.Parallel()
	w, members := newWorld(t, setting{}), 0
	rapid.Check(t, func(t *rapid.T) {
		members++
		staffID, failures, lockEnds, recent := fmt.Sprint("staff-", members), 0, time.Time{}, map[int][]time.Time{}
		w.setPIN(staffID)
		attempt := func(t *rapid.T, guess string) {
			from, now := rapid.IntRange(0, 1).Draw(t, "address"), w.now()
			a := w.call(t.Context(), "POST /v1/staff/validate-pin", "", w.key, J{"staff_id": staffID, "pin": guess, "ip_address": fmt.Sprintf("10.%d.%d.%d", members/256, members%256, from)})
			if recent[from] = slices.DeleteFunc(recent[from], func(at time.Time) bool { return now.Sub(at) >= time.Minute }); len(recent[from]) == 5 {
				expect(t, a, 429, "code", "rate_limited")
				return
			}
			if recent[from] = append(recent[from], now); failures == pinTries && !now.Before(lockEnds) {
				failures = 0
			}
			before := failures
			var want outcome
			if failures, want = pinRule(before, guess); failures == pinTries && before < pinTries {
				lockEnds = now.Add(15 * time.Minute)
			}
			switch want.status {
			case 403:
				expect(t, a, 403, "locked_until", lockEnds.Format(time.RFC3339))
			case 401:
				expect(t, a, 401, "attempts_left", want.count)
			default:
				expect(t, a, 200, "staff_id", staffID)
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"right": func(t *rapid.T) { attempt(t, rightPIN) },
			"wrong": func(t *rapid.T) {
				for range rapid.IntRange(1, 6).Draw(t, "times") {
					attempt(t, wrongPIN)
				}
			},
			"wait": func(t *rapid.T) {
				w.advance(time.Duration(rapid.SampledFrom([]int{1, 59, 60, 840, 899, 900}).Draw(t, "seconds")) * time.Second)
			},
			"unlock or set": func(t *rapid.T) {
				if failures = 0; rapid.Bool().Draw(t, "unlock") {
					w.arrange("POST /v1/admin/staff/{staff_id}/unlock", staffID, nil).Want(200)
				} else {
					w.setPIN(staffID)
				}
			},
		})
	})
}
