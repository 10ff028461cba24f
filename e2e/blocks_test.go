package e2e

import (
	"fmt"
	"testing"
	"time"

	"sessionguard/localstack/testkit/localtest"
)

const addBlockRoute = "POST /v1/admin/blocks"

func init() {
	accessTable[addBlockRoute] = access{"admin", "id.admin.risk.write", J{"asn": 64500}, 201}
}

func TestABlockByHandRefusesLoginsUntilLifted(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		tn.Open("first", "bad")
		ref := tn.Events("SESSION_CREATED").Text("events.0.details.device_ref")
		from := func(address string) J { return J{"ip_address": address} }
		for i, c := range []struct{ block, refused, allowed J }{
			{J{"network": "203.0.113.9/24"}, from("203.0.113.200"), from("203.0.114.1")},
			{J{"network": "198.51.100.7"}, from("::ffff:198.51.100.7"), from("198.51.100.8")},
			{J{"network": "2001:db8:1:2::5"}, from("2001:db8:1:2::6"), from("2001:db8:1:3::5")},
			{J{"asn": 64500}, J{"location": J{"asn": 64500}}, J{}},
			{J{"country": "aq"}, J{"location": J{"country": "AQ"}}, J{"location": J{"country": "ES"}}},
			{J{"device_ref": ref}, J{"device_id": "bad"}, J{}},
		} {
			user := fmt.Sprint("user-", i)
			c.block["note"] = "why"
			id := tn.Call(addBlockRoute, c.block).Want(201).Text("id")
			tn.Call("GET /v1/admin/blocks", nil).Want(200, "blocks.#", 1, "blocks.0.id", id, "blocks.0.note", "why")
			for range 2 {
				tn.Login(user, "d", c.refused).Want(403, "code", "risk_blocked")
			}
			tn.Events("LOGIN_BLOCKED").Want(200, "events.#", i+1, "events.0.details.block_id", id)
			tn.Open(user, "d", c.allowed).Call("POST /v1/logout", nil).Want(200)
			other := tn.NewTenant()
			other.Open(user, "d", c.refused)
			other.Call("POST /v1/admin/blocks/"+id+"/lift", nil).Want(404)
			for range 2 {
				tn.Call("POST /v1/admin/blocks/"+id+"/lift", nil).Want(200)
			}
			tn.Open(user, "d", c.refused)
		}
		tn.Events("BLOCK_ADDED").Want(200, "events.#", 6)
		tn.Events("BLOCK_LIFTED").Want(200, "events.#", 6)
	})
}

func TestABlockByHandHoldsAtConfirmAndExpires(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		enforcing(tn, J{})
		from := J{"ip_address": "203.0.113.1"}
		waiting := tn.Opened(tn.Login("u", "d", from, doubtful).Want(201, "decision", "challenge"))
		ends := tn.Events("LOGIN_CHALLENGED").Get("events.0.at").Time().Add(time.Hour)
		tn.Call(addBlockRoute, J{"network": "203.0.113.1", "expires_at": ends}).Want(201)
		confirm(tn, waiting, nil).Want(403, "code", "risk_blocked")
		tn.Advance(time.Hour)
		tn.Call("GET /v1/admin/blocks", nil).Want(200, "blocks.#", 0)
		tn.Open("u", "d", from)

		for _, bad := range []J{
			{}, {"asn": 1, "country": "ES"}, {"network": "10.0.0.0/33"}, {"network": "0.0.0.0/0"}, {"country": "Spain"}, {"country": "uk"},
			{"device_ref": "a device id"}, {"asn": -1}, {"asn": 1, "expires_at": ends}, {"asn": 1, "expires_at": "soon"},
		} {
			tn.Call(addBlockRoute, bad).Want(400)
		}
	})
}

func TestAQueryEndsTheSessionsThatMatch(t *testing.T) {
	localtest.Each(t, func(t *testing.T, tn *Tenant) {
		const route, q = "POST /v1/admin/sessions/terminate", "ip:203.0.113.0/24"
		tn.Policy(J{"max_sessions": 3})
		inside := J{"ip_address": "203.0.113.5"}
		doomed := []localtest.Session{tn.Open("u", "a", inside), tn.Open("u", "b", inside), tn.Open("v", "a", inside)}
		spared, foreign := tn.Open("u", "c", J{"ip_address": "198.51.100.1"}), tn.NewTenant().Open("u", "a", inside)
		for _, bad := range []J{{"q": ""}, {"q": " "}, {"q": "", "all": true}, {"q": "", "user_id": "u"}, {"q": "nonsense:1"}} {
			tn.Call(route, bad).Want(400)
		}
		tn.Call(route, J{"q": q, "dry_run": true}).Want(200, "would_terminate", 3, "users", 2)
		tn.Call(route, J{"q": q, "user_id": "v", "dry_run": true}).Want(200, "would_terminate", 1)
		doomed[0].WantLive()

		job := tn.Call(route, J{"q": q, "reason": "botnet"}).Want(202).Text("job_id")
		later := tn.Open("w", "a", inside)
		tn.Drain()
		tn.Call("GET /v1/admin/jobs/"+job, nil).Want(200, "status", "done", "terminated", 3)
		tn.Events("SESSION_TERMINATED").Want(200, "events.#", 3, "events.0.details.note", "botnet")
		for _, s := range doomed {
			s.WantEnded("admin")
		}
		for _, s := range []localtest.Session{spared, foreign, later} {
			s.WantLive()
		}
	})
}
