package events

import "testing"

func init() {
	checks["search/sessions"] = func(t *testing.T, w *world) {
		s := w.SignIn()
		w.Open("somebody-else", "phone")
		w.HTTP().Want(200, "sessions.#", 1, "sessions.0.id", s.ID, "sessions.0.band", "low", "sessions.0.indicators", "[]")
	}
}
