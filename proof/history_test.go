package proof

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"

	"sessionguard/localstack/localtest"
)

// history is what concurrent clients asked about one account, and were told.
type history struct {
	ticks      atomic.Int64
	mu         sync.Mutex
	operations []porcupine.Operation
}

// outcome is an answer's status, and the count in its body if it has one.
type outcome struct{ status, count int }

func (h *history) record(client int, input any, countAt string, call func() localtest.Answer) localtest.Answer {
	began := h.ticks.Add(1)
	answer := call()
	ended := h.ticks.Add(1)
	h.mu.Lock()
	defer h.mu.Unlock()
	h.operations = append(h.operations, porcupine.Operation{
		ClientId: client, Input: input, Call: began, Return: ended, Output: outcome{answer.Status, int(answer.Get(countAt).Int())},
	})
	return answer
}

// linearizable checks a history against a sequential rule. A request that was
// answered 503 either took effect or did not.
func linearizable[State comparable, Input any](h *history, rule func(State, Input) (State, outcome)) bool {
	model := porcupine.NondeterministicModel{
		Init: func() []any { return []any{*new(State)} },
		Step: func(state, input, output any) []any {
			next, want := rule(state.(State), input.(Input))
			switch got := output.(outcome); {
			case got.status == 503:
				return []any{state, next}
			case got == want:
				return []any{next}
			}
			return nil
		},
		Equal: func(a, b any) bool { return a == b },
	}
	return porcupine.CheckOperations(model.ToModel(), h.operations)
}

func (h *history) String() string {
	var text strings.Builder
	for _, o := range h.operations {
		fmt.Fprintf(&text, "\n%d-%d %+v: %v", o.Call, o.Return, o.Input, o.Output)
	}
	return text.String()
}

const sessionCap = 2

// seat is a live session, named by the number of its login.
type seat struct{ login, device int }

// seats are oldest first, and zero where free.
type seats [sessionCap]seat

type sessionRequest struct {
	verb string
	// own is the session that asks or is opened, and other the one to end.
	own, other seat
	evict      bool
}

func sessionRule(before seats, r sessionRequest) (after seats, _ outcome) {
	live := slices.DeleteFunc(slices.Clone(before[:]), func(s seat) bool { return s == seat{} })
	without := func(gone func(seat) bool) []seat { return slices.DeleteFunc(live, gone) }
	answer := outcome{status: 200}
	switch {
	case r.verb == "login":
		live = without(func(s seat) bool { return s.device == r.own.device || s == r.other })
		if len(live) == sessionCap && !r.evict {
			return before, outcome{status: 409}
		}
		live, answer.status = append(live[max(0, len(live)-sessionCap+1):], r.own), 201
	case r.verb == "end all":
		live, answer.count = nil, len(live)
	case !slices.Contains(live, r.own):
		answer.status = 401
	case r.verb == "logout":
		live = without(func(s seat) bool { return s == r.own })
	case r.verb == "end":
		live = without(func(s seat) bool { return s == r.other })
	case r.verb == "end others":
		live, answer.count = []seat{r.own}, len(live)-1
	}
	copy(after[:], live)
	return after, answer
}

type grant struct {
	seat
	id, token string
}

// account is one user whose devices all act at once.
type account struct {
	*world
	history
	user   string
	evict  bool
	logins atomic.Int64

	grantsMu sync.Mutex
	grants   []grant
}

// recent returns one of the latest sessions, which may have ended.
func (a *account) recent() (grant, bool) {
	a.grantsMu.Lock()
	defer a.grantsMu.Unlock()
	if len(a.grants) == 0 {
		return grant{}, false
	}
	return a.grants[len(a.grants)-1-a.dice.below(min(len(a.grants), 3))], true
}

func (a *account) act(client int) {
	a.advance(20 * time.Second) // so that heartbeats write
	do := func(r sessionRequest, route, id, bearer string, body J) localtest.Answer {
		return a.record(client, r, "terminated", func() localtest.Answer { return a.call(a.t.Context(), route, id, bearer, body) })
	}
	own, found := a.recent()
	other, _ := a.recent()
	switch roll := a.dice.below(100); {
	case roll < 18 || !found:
		r := sessionRequest{verb: "login", own: seat{int(a.logins.Add(1)), a.dice.below(4)}, evict: a.evict}
		body := J{"user_id": a.user, "device_id": fmt.Sprint(a.user, "-", r.own.device), "email": a.user + "@example.com"}
		if found && roll%2 == 0 {
			r.other, body["replace_session_ids"] = other.seat, []string{other.id}
		}
		if answer := do(r, "POST /v1/login", "", a.key, body); answer.Status == 201 {
			a.grantsMu.Lock()
			a.grants = append(a.grants, grant{r.own, answer.Text("session_id"), answer.Text("token")})
			a.grantsMu.Unlock()
		}
	case roll < 21:
		do(sessionRequest{verb: "logout", own: own.seat}, "POST /v1/logout", "", own.token, nil)
	case roll < 25:
		do(sessionRequest{verb: "end", own: own.seat, other: other.seat}, "POST /v1/sessions/{id}/terminate", other.id, own.token, nil)
	case roll < 27:
		do(sessionRequest{verb: "end others", own: own.seat}, "POST /v1/sessions/terminate-others", "", own.token, nil)
	case roll < 28:
		do(sessionRequest{verb: "end all"}, "POST /v1/admin/sessions/terminate", "", a.key, J{"user_id": a.user})
	default:
		do(sessionRequest{verb: "heartbeat", own: own.seat}, "POST /v1/sessions/heartbeat", "", own.token, nil)
	}
}

// race has four clients make so many requests each, and checks what they were told.
func (a *account) race(requests int) {
	together(4, func(client int) {
		for range requests {
			a.act(client)
		}
	})
	if !linearizable(&a.history, sessionRule) {
		a.violate("the sessions of %s are not linearizable: %v", a.user, &a.history)
	}
}

const (
	rightPIN, wrongPIN = "4821", "9073"
	pinTries           = 5
)

func pinRule(failures int, verb string) (int, outcome) {
	switch {
	case verb == "unlock" || verb == rightPIN && failures < pinTries:
		return 0, outcome{status: 200}
	case failures >= pinTries-1:
		return pinTries, outcome{status: 403}
	}
	return failures + 1, outcome{401, pinTries - failures - 1}
}

func (w *world) setPIN(staffID string) {
	w.arrange("PUT /v1/admin/staff/{staff_id}/pin", staffID, J{"pin": rightPIN, "email": staffID + "@example.com"}).Want(200)
}

// tryPIN gives up after a while. The clock stands still, so an attempt would
// otherwise wait in vain for those that a fault cut off to be written off.
func (w *world) tryPIN(staffID, guess string, address int) localtest.Answer {
	ctx, cancel := context.WithTimeout(w.t.Context(), time.Second)
	defer cancel()
	body := J{"staff_id": staffID, "pin": guess, "ip_address": fmt.Sprintf("10.0.%d.%d", address/256, address%256)}
	return w.call(ctx, "POST /v1/staff/validate-pin", "", w.key, body)
}

// racePINs mixes right and wrong PINs and unlocks, each from an address of its own.
func (w *world) racePINs(staffID string, requests int) {
	var h history
	w.setPIN(staffID)
	together(4, func(client int) {
		for i := range requests {
			verb := []string{"unlock", rightPIN, wrongPIN}[min(w.dice.below(9), 2)]
			h.record(client, verb, "attempts_left", func() localtest.Answer {
				if verb == "unlock" {
					return w.call(w.t.Context(), "POST /v1/admin/staff/{staff_id}/unlock", staffID, w.key, nil)
				}
				return w.tryPIN(staffID, verb, client*requests+i)
			})
		}
	})
	if !linearizable(&h, pinRule) {
		w.violate("the PIN attempts at %s are not linearizable: %v", staffID, &h)
	}
}

// guess sends wrong PINs at once: from many addresses to meet the lock, and in
// the next lock period from one, to meet the rate limit.
func (w *world) guess(staffID string) {
	w.setPIN(staffID)
	for _, addresses := range []int{12, 1} {
		before := w.hasher.sums.Load()
		answers := localtest.AtOnce(12, func(i int) localtest.Answer { return w.tryPIN(staffID, wrongPIN, i%addresses) })
		compared := int(w.hasher.sums.Load() - before)
		w.figures.add("lock periods under attack", 1)
		w.figures.add("wrong PINs compared in them", compared)
		if compared > pinTries || len(answers[200]) > 0 {
			w.violate("%d wrong PINs were compared in one lock period, and %d accepted", compared, len(answers[200]))
		}
		if passed := len(answers[401]) + len(answers[403]); addresses == 1 && passed > pinTries {
			w.violate("%d attempts from one address passed the rate limit", passed)
		}
		w.advance(16 * time.Minute)
	}
}
