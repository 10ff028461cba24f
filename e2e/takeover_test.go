package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"sessionguard/localstack/devserver"
	"sessionguard/localstack/testkit/localtest"
)

const ownersAddress, thiefsAddress = "u@example.com", "thief@example.com"

var (
	fromAServer = J{"ip_address": "203.0.113.50", "user_agent": localtest.Firefox, "location": J{"country": "NL", "asn": 64510, "isp": "Example Hosting", "anonymizer": "hosting"}}
	homeNetwork = J{"location": J{"country": "ES", "city": "Madrid", "latitude": 40.42, "longitude": -3.70, "asn": 64500}}
)

// settledTenant has a user "u" with ten daily logins from one device at home.
func settledTenant(t *testing.T) *Tenant {
	t.Helper()
	tn := localtest.Start(t, devserver.Options{}).NewTenant()
	tn.Policy(J{"max_sessions": 10})
	for range 10 {
		tn.Open("u", "own", fromMadrid, homeNetwork, J{"locale": "es", "time_zone": "Europe/Madrid"})
		tn.Advance(24 * time.Hour)
	}
	tn.Drain()
	return tn
}

func TestACopiedDeviceIDDoesNotLockTheOwnerOut(t *testing.T) {
	tn := settledTenant(t)
	tn.Policy(J{"mode": "enforce"})
	tn.Open("u", "own", fromMadrid, homeNetwork)
	tn.Login("u", "own", fromTokyo, J{"user_agent": localtest.Firefox, "location": J{"country": "JP", "asn": 64999}}).Want(403)
	wantAnomalies(tn, "u", "copied_device_id", "impossible_travel", "unusual_location")
	tn.Login("u", "own", fromMadrid, homeNetwork).Want(201, "decision", "allow")
}

func TestGuessingSpreadOverAddressesOrUsers(t *testing.T) {
	tn := settledTenant(t)
	fail := func(user string, i int) {
		tn.Call("POST /v1/login-failures", J{"user_id": user, "ip_address": fmt.Sprintf("2001:db8:%x::1", i)}).Want(202)
	}
	for i := range 45 {
		fail("u", i)
		fail("nobody", i)
		tn.Advance(5 * time.Minute)
	}
	wantAnomalies(tn, "u", "password_guessing")
	tn.Mail(ownersAddress).Want(200, "messages.#", 1)
	tn.Events("NOTIFICATION_CREATED").Want(200, "events.#", 1)
	tn.Call("GET /v1/admin/alerts", nil).Want(200, "alerts.#", 0)
	for i := range 120 {
		if fail(fmt.Sprint("user-", i), i); i == 60 {
			tn.Advance(time.Hour)
		}
	}
	tn.Drain()
	tn.Call("GET /v1/admin/alerts", nil).Want(200, "alerts.#", 1, "alerts.0.match", "password_spraying")
}

func TestAnHonestCrowdIsNotStuffing(t *testing.T) {
	tn := localtest.Start(t, devserver.Options{}).NewTenant()
	campus := J{"ip_address": "192.0.2.9"}
	mistype := func(i int) {
		tn.Call("POST /v1/login-failures", J{"user_id": fmt.Sprint(i), "ip_address": campus["ip_address"]}).Want(202)
	}
	for i := range 14 { // newcomers, who then get in
		mistype(i)
		tn.Open(fmt.Sprint(i), fmt.Sprint(i), campus)
	}
	tn.Advance(24 * time.Hour)
	tn.Drain()
	for i := range 14 { // regulars, all at once
		mistype(i)
	}
	tn.Call("GET /v1/admin/anomalies?anomaly_type=credential_stuffing", nil).Want(200, "anomalies.#", 0)
}

func TestManyModulesOnFewDevicesAreNotExcessive(t *testing.T) {
	tn := settledTenant(t)
	for i := range 8 {
		tn.Open("u", "own", fromMadrid, homeNetwork, J{"module_scope": fmt.Sprint("module", i)})
	}
	wantAnomalies(tn, "u")
}

func TestAnAlertSaysWhyAndFollowsItsSession(t *testing.T) {
	tn := settledTenant(t)
	tn.Call("POST /v1/admin/alert-rules", J{"name": "Risk", "kind": "score_threshold", "min_score": 500, "cooldown_minutes": 600, "emails": []string{"ops@example.com"}}).
		Want(201, "warnings.#", 0)
	alerts := func(query string) localtest.Answer {
		tn.Drain()
		return tn.Call("GET /v1/admin/alerts"+query, nil)
	}
	thief := tn.Open("u", "thief", fromAServer)
	raised := alerts("").Want(200, "alerts.#", 1, "alerts.0.reasons.#", 3, "alerts.0.device_name", "Firefox on Windows")
	wantPhrases(t, tn.Mail("ops@example.com").Text("messages.0.text"),
		"has not logged in on this device", "Firefox on Windows", "Example Hosting AS64510 (hosting)", "/console/alerts/"+raised.Text("alerts.0.id"))

	verifyAs(tn, thief, J{"signals": J{"emulator": true, "wifi_hash": "cafe"}}).Want(200)
	alerts("").Want(200, "alerts.#", 1, "alerts.0.score", 1000, "alerts.0.reasons.0.name", "emulator")
	if raised.Get("alerts.0.score").Int() == 1000 {
		t.Error("the score had no room to rise")
	}
	tn.Call("GET /v1/admin/sessions?q=emulator:yes", nil).Want(200, "sessions.#", 1, "sessions.0.wifi_hash", "cafe")

	tn.Call("POST /v1/admin/sessions/"+thief.ID+"/verdict", J{"verdict": "fraud"}).Want(200)
	if closed := alerts("").Want(200, "alerts.0.verdict", "fraud"); !strings.Contains(closed.Body, "acknowledged_at") {
		t.Error("the verdict left the alert open")
	}
	for i, user := range []string{"u", "other"} {
		tn.Open(user, "thief")
		newestSession(tn, user).Want(200, hasIndicator("known_fraud"), 1, "sessions.0.vpn", "unknown")
		alerts("?kind=score_threshold").Want(200, "alerts.#", 2+i)
		alerts("?kind=relation").Want(200, "alerts.#", i)
	}
	tn.Call("POST /v1/admin/sessions/"+thief.ID+"/verdict", J{"verdict": "legitimate"}).Want(200)
	tn.Open("third", "thief")
	newestSession(tn, "third").Want(200, hasIndicator("known_fraud"), 0)
}

func TestNamesThatCanNeverOccurAreWarnedOf(t *testing.T) {
	tn := localtest.Start(t, devserver.Options{}).NewTenant()
	for nearest, rule := range map[string]J{
		"impossible_travel": {"kind": "pattern", "patterns": []string{"tor", "imposible_travel"}},
		"session_hijack":    {"kind": "pattern", "patterns": []string{"hijack"}},
		"LOGIN_FAILED":      {"kind": "velocity", "event_type": "LOGIN_FAILURE", "count": 5, "window_minutes": 1},
		"GB":                {"kind": "geographic", "allowed_countries": []string{"es", "uk"}},
	} {
		rule["name"] = "A rule"
		id := tn.Call("POST /v1/admin/alert-rules", rule).Want(201, "warnings.#", 1, "warnings.0.nearest", nearest).Text("id")
		tn.Call("PUT /v1/admin/alert-rules/"+id, rule).Want(200, "warnings.#", 1)
	}
	tn.Call("POST /v1/admin/webhooks", J{"url": "http://127.0.0.1:9/", "disabled": true, "event_types": []string{"*", "ALERT_RAISED", "SESSION_TERMINATE"}}).
		Want(201, "warnings.#", 1, "warnings.0.nearest", "SESSION_TERMINATED")
}

func TestAClassmateOnALabComputerIsLetInAfterTheRegularsTypos(t *testing.T) {
	tn := settledTenant(t)
	campus := J{"ip_address": "192.0.2.9", "user_agent": localtest.Firefox, "location": J{"country": "ES", "city": "Madrid", "asn": 64520}}
	for round := range 2 {
		for i := range 12 {
			if round > 0 {
				tn.Call("POST /v1/login-failures", J{"user_id": fmt.Sprint(i), "ip_address": campus["ip_address"]}).Want(202)
			}
			tn.Open(fmt.Sprint(i), fmt.Sprint(i), campus)
		}
		tn.Drain()
		if round == 0 {
			tn.Advance(24 * time.Hour)
		}
	}
	tn.Policy(J{"mode": "enforce"})
	tn.Login("u", "lab", campus).Want(201, "decision", "allow")
	newestSession(tn, "u").Want(200, hasIndicator("credential_stuffing"), 0, hasIndicator("failure_wave"), 0)
}

func TestAVerdictCountsAgainstAnOldDeviceUnlessItsIDOrTokenWasElsewhere(t *testing.T) {
	for name, c := range map[string]struct {
		login, later J
		want         int
	}{
		"at home":           {homeNetwork, J{}, 1},
		"logged in far off": {fromTokyo, J{}, 0},
		"used far off":      {homeNetwork, J{"ip_address": "203.0.113.1"}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			tn := settledTenant(t)
			s := tn.Open("u", "own", fromMadrid, c.login)
			verifyAs(tn, s, c.later).Want(200)
			judgeFraud(tn, s)
			tn.Open("u", "own", fromMadrid, homeNetwork)
			newestSession(tn, "u").Want(200, hasIndicator("known_fraud"), c.want)
		})
	}
}
