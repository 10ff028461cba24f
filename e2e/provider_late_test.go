package e2e

import (
	"testing"
	"time"

	"sessionguard/localstack/devserver"
	"sessionguard/localstack/testkit/localtest"
)

// afterFailures has a user of Madrid log in on a new device after some wrong passwords. The provider's
// records come before the login or after it, one at a time and then all again.
func afterFailures(tn *Tenant, failures int, from J, late bool) localtest.Answer {
	for range 4 {
		tn.Open("u", "laptop", fromMadrid).Call("POST /v1/logout", nil).Want(200)
		tn.Advance(24 * time.Hour)
	}
	tn.Drain()
	at, all := productTime(tn).Add(-time.Second), ""
	var login localtest.Answer
	if late {
		login = tn.Login("u", "other", from)
		tn.Drain()
	}
	for i := range failures {
		all += auth0Record(i, at, "fp", "u")
		tn.Call(postLogs, auth0Record(i, at, "fp", "u")).Want(202)
	}
	if !late {
		login = tn.Login("u", "other", from)
	}
	tn.Drain()
	tn.Call(postLogs, all).Want(202)
	return login
}

func TestLateFailuresScoreAndWarnAsEarlyOnesDo(t *testing.T) {
	for name, c := range map[string]struct {
		failures int
		from     J
		warnings int
	}{
		"guessed from another town": {12, loginFrom("203.0.113.1", "ES", "Sevilla", 37.39, -5.99), 1},
		"guessed from abroad":       {4, fromTokyo, 1},
		"forgotten at home":         {4, fromMadrid, 0},
	} {
		t.Run(name, func(t *testing.T) {
			scores := map[bool]int64{}
			for _, late := range []bool{false, true} {
				tn := localtest.Start(t, devserver.Options{}).NewTenant()
				afterFailures(tn, c.failures, c.from, late).Want(201)
				scores[late] = newestSession(tn, "u").Want(200, hasIndicator("failures_then_success"), 1).Get("sessions.0.risk_score").Int()
				tn.Call("GET /v1/admin/anomalies?anomaly_type=failures_then_success", nil).Want(200, "anomalies.#", 1)
				tn.Mail("u@example.com").Want(200, `messages.#(text%"*Several failed sign-ins*")#|#`, c.warnings)
			}
			// The tenant's counts have the login in them by then, which can move the rounding.
			if apart := scores[true] - scores[false]; apart < -1 || apart > 1 || scores[true] == 0 {
				t.Errorf("the score is %d with late failures, and %d with early ones", scores[true], scores[false])
			}
		})
	}
}

func TestLateFailuresEndASessionThatTheyWouldHaveBlocked(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		tn.Policy(J{"mode": "enforce", "indicator_points": J{"failures_then_success": 1000}})
		intruder := tn.Opened(afterFailures(tn, 12, loginFrom("203.0.113.1", "ES", "Madrid", 40.42, -3.70), true).Want(201, "decision", "allow"))
		intruder.WantEnded("risk")
		tn.User("u").Want(200, "under_review", true)
		tn.Call("GET /v1/admin/blocks", nil).Want(200, "blocks.#", 1)
	})
}

func TestLateFailuresSentManyTimesAtOnceWarnOnce(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		tn.Open("u", "laptop", fromMadrid).Call("POST /v1/logout", nil).Want(200)
		tn.Advance(24 * time.Hour)
		batch := ""
		for i := range 6 {
			batch += auth0Record(i, productTime(tn).Add(-time.Second), "fp", "u")
		}
		tn.Open("u", "other", loginFrom("203.0.113.1", "ES", "Madrid", 40.42, -3.70))
		tn.Drain()
		tn.Mail("u@example.com").Want(200, "messages.#", 0)
		if answers := localtest.AtOnce(4, func(int) localtest.Answer { return tn.Call(postLogs, batch) }); len(answers[202]) != 4 {
			t.Fatal(answers)
		}
		newestSession(tn, "u").Want(200, hasIndicator("failures_then_success"), 1)
		tn.Mail("u@example.com").Want(200, "messages.#", 1)
	})
}
