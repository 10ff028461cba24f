package events

import "testing"

func init() {
	checks["login/api-key"] = func(t *testing.T, w *world) {
		s := w.Opened(w.HTTP())
		w.Values["session_token"] = s.Token
		s.Call("GET /v1/sessions/active", nil).Want(200, "count", 1, "sessions.0.ip_address", "203.0.113.20")
		w.Events("SESSION_CREATED").Want(200, "events.#", 1, "events.0.session_id", s.ID)
	}
	checks["login/provider-token"] = func(t *testing.T, w *world) {
		w.Values["provider_token"] = w.Token("user-1", "user")
		w.Opened(w.HTTP()).Call("GET /v1/sessions/active", nil).Want(200, "sessions.0.ip_address", "198.51.100.7", "sessions.0.device_type", "ios")
	}
	checks["heartbeat/live"] = func(t *testing.T, w *world) {
		s := w.SignIn()
		w.HTTP().Want(200, "session_id", s.ID, "user_id", "user-1")
	}
	checks["heartbeat/verify-ended"] = func(t *testing.T, w *world) {
		w.SignIn().Call("POST /v1/logout", nil).Want(200)
		w.HTTP().Want(401, "code", "session_ended", "reason", "logout")
	}
	checks["terminate/logout"] = func(t *testing.T, w *world) {
		s := w.SignIn()
		w.HTTP().Want(200)
		s.WantEnded("logout")
	}
	checks["account/active-sessions"] = func(t *testing.T, w *world) {
		s := w.SignIn()
		w.HTTP().Want(200, "count", 1, "sessions.0.id", s.ID, "sessions.0.current", true)
	}
	checks["admin/disable-user"] = func(t *testing.T, w *world) {
		s := w.SignIn()
		w.HTTP().Want(200)
		s.WantEnded("user_disabled")
	}
	checks["audit/history"] = func(t *testing.T, w *world) {
		s := w.SignIn()
		w.HTTP().Want(200, "events.#", 1, "events.0.session_id", s.ID)
	}
	checks["meta/health"] = func(t *testing.T, w *world) { w.HTTP().Want(200, "status", "ok") }
	checks["pin/right-pin"] = func(t *testing.T, w *world) {
		w.Values["pin"] = "004821937"
		w.Call("PUT /v1/admin/staff/staff-1/pin", J{"pin": w.Values["pin"], "role": "cashier"}).Want(200)
		w.HTTP().Want(200, "staff_id", "staff-1", "role", "cashier")
		w.Values["pin"] = "918273645"
		w.HTTP().Want(401, "code", "wrong_pin", "attempts_left", 4)
	}
}
