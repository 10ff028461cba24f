package events

import (
	"testing"
	"time"
)

func init() {
	checks["imports/batch"] = func(t *testing.T, w *world) {
		w.Values["last_week"] = time.Now().AddDate(0, 0, -7).Format(time.RFC3339)
		w.HTTP().Want(200, "devices_added", 1)
		w.HTTP().Want(200, "updates", 0)
		w.Events("HISTORY_IMPORTED").Want(200, "events.#", 1)
	}
}
