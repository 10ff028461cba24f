package e2e

import (
	"strings"
	"testing"
	"time"

	"sessionguard/localstack/testkit/localtest"
)

var (
	muteWarnings = J{"mail": J{"unusual_activity": false}}
	thiefsEmail  = J{"email": thiefsAddress}
)

func judgeFraud(tn *Tenant, s localtest.Session) {
	tn.T.Helper()
	tn.Call("POST /v1/admin/sessions/"+s.ID+"/verdict", J{"verdict": "fraud"}).Want(200)
}

// disown presses "this wasn't me" in the owner's only mail.
func disown(tn *Tenant) {
	tn.T.Helper()
	tn.Do("POST "+notMePath.FindString(tn.Mail(ownersAddress).Want(200, "messages.#", 1).Text("messages.0.text")), "", nil).Want(200)
}

func TestAnIntruderWhoComesBackIsMailedAgain(t *testing.T) {
	tn := settledTenant(t)
	tn.Open("u", "thief", fromAServer)
	disown(tn)
	tn.Advance(time.Hour)
	tn.Open("u", "thief", fromAServer)
	tn.Mail(ownersAddress).Want(200, "messages.#", 2)
}

func TestMailThatAnIntruderTurnedOffStaysOn(t *testing.T) {
	for name, silence := range map[string]func(*Tenant){
		"the owner disowns the session": func(tn *Tenant) {
			tn.Open("u", "thief", fromAServer).Call("PATCH /v1/preferences", muteWarnings).Want(200)
			disown(tn)
		},
		"another session of the device is judged": func(tn *Tenant) {
			first := tn.Open("u", "thief", fromAServer)
			tn.Open("u", "thief", fromAServer).Call("PATCH /v1/preferences", muteWarnings).Want(200)
			judgeFraud(tn, first)
		},
		"the token is found stolen": func(tn *Tenant) {
			s := tn.Open("u", "own", fromMadrid, homeNetwork)
			s.Call("PATCH /v1/preferences", muteWarnings).Want(200)
			verifyAs(tn, s, fromAServer).Want(200)
		},
		"a stolen token sends no heartbeat": func(tn *Tenant) {
			tn.Do("PATCH /v1/preferences", tn.Open("u", "own", fromMadrid, homeNetwork).Token, muteWarnings, "User-Agent", localtest.Firefox).Want(200)
		},
	} {
		t.Run(name, func(t *testing.T) {
			tn := settledTenant(t)
			silence(tn)
			before := tn.Mail(ownersAddress).Get("messages.#").Int()
			tn.Advance(8 * 24 * time.Hour)
			tn.Open("u", "later", fromTokyo)
			tn.Mail(ownersAddress).Want(200, "messages.#", before+1)
		})
	}
}

func TestMailThatTheOwnersNewDeviceTurnedOffStopsAfterAWeek(t *testing.T) {
	tn := settledTenant(t)
	tn.Open("u", "new", fromMadrid, homeNetwork).Call("PATCH /v1/preferences", muteWarnings).Want(200)
	tn.Advance(8 * 24 * time.Hour)
	tn.Open("u", "later", fromTokyo)
	tn.Mail(ownersAddress).Want(200, "messages.#", 0)
	tn.Events("NOTIFICATION_CREATED").Want(200, "events.#", 1)
}

func TestAVerdictUndoesAnAddressThatWasNotTheFirstChange(t *testing.T) {
	for name, intrude := range map[string]func(*Tenant) localtest.Session{
		"after the owner's new zone": func(tn *Tenant) localtest.Session {
			tn.Open("u", "own", fromMadrid, homeNetwork, J{"time_zone": "Europe/Lisbon"})
			return tn.Open("u", "thief", fromTokyo, thiefsEmail)
		},
		"judged on a later login": func(tn *Tenant) localtest.Session {
			tn.Open("u", "thief", fromTokyo, thiefsEmail)
			return tn.Open("u", "thief", fromTokyo, thiefsEmail)
		},
		"with the owner's device id": func(tn *Tenant) localtest.Session {
			tn.Open("u", "own", fromTokyo, J{"locale": "fr"})
			return tn.Open("u", "own", fromTokyo, thiefsEmail)
		},
	} {
		t.Run(name, func(t *testing.T) {
			tn := settledTenant(t)
			judgeFraud(tn, intrude(tn))
			tn.User("u").Want(200, "email", ownersAddress)
			before := tn.Mail(thiefsAddress).Get("messages.#").Int()
			tn.Call("POST /v1/security/u/test-unusual-activity", nil).Want(202)
			tn.Mail(thiefsAddress).Want(200, "messages.#", before)
		})
	}
}

func TestACopiedDeviceIDCannotDisplaceTheOwnersRecentAddress(t *testing.T) {
	const recent = "new@example.com"
	tn := settledTenant(t)
	tn.Open("u", "own", fromMadrid, homeNetwork, J{"email": recent})
	tn.Advance(6 * 24 * time.Hour)
	tn.Open("u", "own", fromTokyo, thiefsEmail)
	tn.Mail(recent).Want(200, "messages.#", 1)
	tn.Advance(2 * 24 * time.Hour)
	tn.Open("u", "second", fromNewYork, thiefsEmail)
	tn.Mail(recent).Want(200, "messages.#", 2)
	tn.Mail(thiefsAddress).Want(200, "messages.#", 0)
}

func TestASuspectSessionCannotDivertAWarning(t *testing.T) {
	tn := settledTenant(t)
	brought := J{"email": thiefsAddress, "locale": "fr", "time_zone": "Asia/Tokyo"}
	first := tn.Open("u", "thief", fromTokyo, brought)
	text := tn.Mail(ownersAddress).Want(200, "messages.#", 1).Text("messages.0.text")
	wantPhrases(t, text, "Se cambió la dirección de correo")
	if strings.Contains(text, "UTC+09") {
		t.Errorf("the time is in the intruder's zone: %s", text)
	}

	tn.Advance(24 * time.Hour)
	tn.Open("u", "thief", fromTokyo, brought)
	tn.Open("u", "second", fromNewYork, brought)
	tn.Mail(ownersAddress).Want(200, "messages.#", 2)
	tn.Mail(thiefsAddress).Want(200, "messages.#", 0)

	tn.Call("POST /v1/admin/sessions/"+first.ID+"/verdict", J{"verdict": "fraud"}).Want(200)
	tn.User("u").Want(200, "email", ownersAddress)
}

func TestTheOwnersNewAddressIsToldToTheOldAndThenUsed(t *testing.T) {
	tn, moved := settledTenant(t), J{"email": "new@example.com"}
	tn.Open("u", "own", fromMadrid, homeNetwork, moved)
	tn.Mail(ownersAddress).Want(200, "messages.#", 1)
	tn.Open("u", "thief", fromTokyo, moved)
	tn.Mail(ownersAddress).Want(200, "messages.#", 2)
	tn.Mail("new@example.com").Want(200, "messages.#", 1)
	tn.Advance(8 * 24 * time.Hour)
	tn.Open("u", "other thief", fromNewYork, moved)
	tn.Mail(ownersAddress).Want(200, "messages.#", 2)
	tn.Mail("new@example.com").Want(200, "messages.#", 2)
}

func TestASuspectSessionCannotSilenceAWarning(t *testing.T) {
	tn := settledTenant(t)
	tn.Policy(J{"mail_cap_per_hour": 1})
	tn.Call("POST /v1/security/u/test-unusual-activity", nil).Want(202) // this uses up the ordinary cap
	quiet := tn.Open("u", "thief", fromMadrid, homeNetwork)
	quiet.Call("PATCH /v1/preferences", J{"mail": J{"unusual_activity": false}}).Want(200)
	tn.Drain()

	thief := tn.Open("u", "server", fromAServer)
	tn.Mail(ownersAddress).Want(200, "messages.#", 2)
	tn.User("u").Want(200, "under_review", true)
	thief.Call("POST /v1/notifications/read", nil).Want(200, "marked", 2)
	thief.Call("GET /v1/notifications?unread=true", nil).Want(200, "notifications.#", 0)
	owner := tn.Open("u", "own", fromMadrid, homeNetwork)
	owner.Call("GET /v1/notifications?unread=true", nil).Want(200, "notifications.#", 2)
	owner.Call("POST /v1/notifications/read", nil).Want(200, "marked", 2)
	quiet.Call("GET /v1/notifications?unread=true", nil).Want(200, "notifications.#", 0)
}

func TestAWarningOutlastsTheEndOfEverySession(t *testing.T) {
	tn := settledTenant(t)
	owner := tn.Open("u", "own", fromMadrid, homeNetwork)
	thief := tn.Open("u", "thief", fromAServer, J{"email": thiefsAddress})
	thief.Call("PATCH /v1/preferences", J{"mail": J{"unusual_activity": false, "account_sharing": false}}).Want(200)
	thief.Call("POST /v1/sessions/terminate-others", nil).Want(200)
	thief.Call("POST /v1/logout", nil).Want(200)
	owner.WantEnded("user")
	tn.Mail(ownersAddress).Want(200, "messages.#", 1)

	// The intruder's second device earns the strike that is mailed.
	tn.Open("u", "second", fromAServer)
	tn.Mail(ownersAddress).Want(200, `messages.#(kind=="account_sharing")#|#`, 1)
	tn.Mail(thiefsAddress).Want(200, "messages.#", 0)
}
