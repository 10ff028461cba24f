package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"sessionguard/localstack/testkit/localtest"
)

func init() {
	accessTable["GET /v1/admin/shared-accounts"] = access{"admin", "id.admin.user.read", nil, 200}
	accessTable["POST /v1/admin/users/{user_id}/sharing/dismiss"] = access{"admin", "id.admin.user.write", J{}, 404}
}

// homeIn is the part of a login that says where it is from.
func homeIn(city, address string, asn int) J {
	at := map[string][2]float64{"New York": {40.7, -74}, "Los Angeles": {34.1, -118.2}}[city]
	return J{
		"ip_address": address, "email": "u@example.com",
		"user_agent": "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/143.0.0.0 Safari/537.36",
		"location":   J{"country": "US", "city": city, "latitude": at[0], "longitude": at[1], "asn": asn},
	}
}

// shareForAWeek has two homes push each other out each day.
func shareForAWeek(tn *Tenant, user string, friend J, turns int) {
	for range 7 {
		for range turns {
			tn.Open(user, "own", homeIn("New York", "198.51.100.1", 64500))
			tn.Advance(15 * time.Minute)
			tn.Open(user, "friend", friend)
			tn.Advance(15 * time.Minute)
		}
		tn.Advance(24*time.Hour - time.Duration(turns)*30*time.Minute)
	}
}

func TestTwoHomesInOneCityThatPushEachOtherOutAreShared(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes 84 logins")
	}
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		tn.Policy(J{"on_limit": "evict_oldest"})
		shareForAWeek(tn, "u", homeIn("New York", "203.0.113.9", 64500), 6)
		tn.User("u").Want(200, "sharing.shared", true, "sharing.distance_km", 0, "sharing.groups.#", 2, "under_review", true,
			`sharing.reasons.#(%"One pushed another out*")#|#`, 1)
		tn.Events("SHARING_DETECTED").Want(200, "events.#", 1)
		tn.Mail("u@example.com").Want(200, `messages.#(text%"*several homes*")#|#`, 0)
	})
}

func TestASharedAccountIsListedDismissedAndLapses(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		tn.Policy(J{"on_limit": "evict_oldest", "sharing_mail": true, "sharing_in_login": true})
		shareForAWeek(tn, "u", homeIn("Los Angeles", "203.0.113.9", 64501), 1)
		shareForAWeek(tn, "v", homeIn("New York", "203.0.113.10", 64501), 1)
		tn.User("u").Want(200, "sharing.shared", true, `sharing.reasons.#(%"Used from two homes, 3,900 km apart, on ? of the last 60 days.")#|#`, 1, "sharing.distance_km", 3900,
			"sharing.groups.#.places.0", `["New York, US","Los Angeles, US"]`, "sharing.groups.1.devices.#", 1)
		tn.Call("GET /v1/admin/shared-accounts", nil).Want(200, "accounts.#.user_id", `["u","v"]`)
		tn.Login("u", "own", homeIn("New York", "198.51.100.1", 64500)).Want(201, "shared", true)
		tn.Login("w", "own").Want(201, "shared", false)
		tn.Call("GET /v1/admin/shared-accounts?q=angeles", nil).Want(200, "accounts.#.user_id", `["u"]`)
		next := tn.Call("GET /v1/admin/shared-accounts?limit=1", nil).Want(200, "accounts.#.user_id", `["u"]`).Text("next_cursor")
		tn.Call("GET /v1/admin/shared-accounts?cursor="+next, nil).Want(200, "accounts.#.user_id", `["v"]`)

		for range 2 {
			tn.Call("POST /v1/admin/users/v/sharing/dismiss", J{"note": "a second home"}).
				Want(200, "sharing.shared", false, "sharing.dismissal.homes", 2, `review_reasons.#(cause=="account_sharing")#|#`, 0)
		}
		tn.Open("v", "friend", homeIn("New York", "203.0.113.10", 64501))
		tn.Call("GET /v1/admin/shared-accounts", nil).Want(200, "accounts.#.user_id", `["u"]`)
		tn.Events("SHARING_DETECTED").Want(200, "events.#", 2)
		tn.Mail("u@example.com").Want(200, `messages.#(text%"*several homes*")#|#`, 2)
		tn.Events("SHARING_DISMISSED").Want(200, "events.#", 1)

		tn.Advance(22 * 24 * time.Hour)
		tn.User("u").Want(200, "sharing.shared", false)
		tn.Call("GET /v1/admin/shared-accounts", nil).Want(200, "accounts.#", 0)
	})
}

func TestTwoLongSessionsAreSharedOnTheirHeartbeatsAlone(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		tn.Policy(J{"max_sessions": 2, "idle_minutes": 14 * 24 * 60, "lifetime_hours": 30 * 24})
		home, away := homeIn("New York", "198.51.100.1", 64500), homeIn("Los Angeles", "203.0.113.9", 64501)
		own, friend := tn.Open("u", "own", home), tn.Open("u", "friend", away)
		for range 15 {
			tn.Advance(24 * time.Hour)
			tn.Call("POST /v1/sessions/verify", J{"token": own.Token, "ip_address": home["ip_address"]}).Want(200)
			tn.Call("POST /v1/sessions/verify", J{"token": friend.Token, "ip_address": away["ip_address"]}).Want(200)
		}
		tn.User("u").Want(200, "sharing.shared", true, "sharing.distance_km", 3900, `sharing.reasons.#(%"*within half an hour*")#|#`, 1)
		tn.Events("SHARING_DETECTED").Want(200, "events.#", 1)
		tn.Events("SESSION_SCORED").Want(200, "events.#", 2)
	})
}

func TestDevicesAtHomeAreNotManyNewDevices(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		tn.Policy(J{"on_limit": "evict_oldest"})
		for i := range 5 {
			tn.Open("household", fmt.Sprint("h", i), homeIn("New York", "198.51.100.1", 64500))
			tn.Open("resold", fmt.Sprint("r", i), homeIn("New York", fmt.Sprint("203.0.113.", i+1), 64500))
		}
		tn.User("household").Want(200, "under_review", false, "sharing.shared", false)
		tn.User("resold").Want(200, `review_reasons.#(cause=="many_new_devices")#|#`, 1)
	})
}

func TestAPlansDevicesAreNotManyNewDevices(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		tn.Policy(J{"on_limit": "evict_oldest", "groups": J{"family": J{"max_sessions": 4}}})
		// The plan's four devices count as one, so the eighth is the fifth that counts.
		for i := range 8 {
			from := homeIn("New York", fmt.Sprint("203.0.113.", i+1), 64500+i)
			from["user_group"] = "family"
			tn.Open("family", fmt.Sprint("d", i), from)
			tn.User("family").Want(200, `review_reasons.#(cause=="many_new_devices")#|#`, (i+1)/8)
		}
	})
}

func TestAFindingOfSharingReachesEveryOutletAndGoesWithItsUser(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		tn.Policy(J{"on_limit": "evict_oldest", "sharing_in_login": true, "sharing_mail": true})
		hook := newReceiver(tn, J{"event_types": []string{"SHARING_DETECTED"}})
		tn.Call("POST /v1/admin/alert-rules", J{"name": "shared", "kind": "velocity", "event_type": "SHARING_DETECTED", "count": 1, "window_minutes": 1}).Want(201)
		own, friend := homeIn("New York", "198.51.100.1", 64500), homeIn("Los Angeles", "203.0.113.9", 64501)

		var history []J
		for day := range 20 {
			for device, from := range map[string]J{"own": own, "friend": friend} {
				at := importDay.AddDate(0, 0, -2-day).Add(time.Duration(len(device)) * time.Hour)
				history = append(history, J{"time": at, "device_id": device, "ip_address": from["ip_address"], "user_agent": from["user_agent"], "location": from["location"]})
			}
		}
		tn.Call(importRoute, importOf("1", "imported", history...)).Want(200)
		const sentence = "Used from two homes, 3,900 km apart, on 20 of the last 60 days."
		tn.User("imported").Want(200, "sharing.shared", true, "sharing.summary", sentence, "under_review", true)
		tn.Login("imported", "own", own).Want(201, "shared", true)
		tn.Login("live", "own", own).Want(201, "shared", false)
		tn.Mail("u@example.com").Want(200, `messages.#(text%"*several homes*")#|#`, 0)
		shareForAWeek(tn, "live", friend, 1)
		tn.Drain()
		tn.Login("live", "own", own).Want(201, "shared", true)

		const both = `["imported","live"]`
		if got := hook.calls("#.data.user_id"); got != both || hook.calls("0.data.details.reason") != sentence || !hook.lastVerifies(hook.secret) {
			t.Errorf("the webhook got %s", hook.calls("@this"))
		}
		export := J{"format": "json", "source": "audit", "type": "SHARING_DETECTED"}
		if all := exported(tn, tn.Call(exportRoute, export)).Want(200, "#", 2).Body; !strings.Contains(all, sentence) {
			t.Errorf("the export is %s", all)
		}
		const alerts = `alerts.#(kind=="velocity")#.user_id`
		tn.Call("GET /v1/admin/alerts", nil).Want(200, alerts, `["live","imported"]`)

		finished(tn, tn.Call("POST /v1/admin/users/imported/erase", nil))
		tn.Call("GET /v1/admin/shared-accounts", nil).Want(200, "accounts.#.user_id", `["live"]`)
		tn.Call("GET /v1/admin/alerts", nil).Want(200, alerts, `["live"]`)
		exported(tn, tn.Call(exportRoute, export)).Want(200, "#.user_id", `["live"]`)
		if queue := tn.Call("GET /v1/admin/reviews", nil).Want(200).Body; strings.Contains(queue, `"imported"`) || !strings.Contains(queue, `"live"`) {
			t.Errorf("the review queue is %s", queue)
		}
		tn.Login("imported", "own", own).Want(201, "shared", false)
		tn.User("imported").Want(200, "sharing.score", 0, "sharing.groups.#", 1)
	})
}
