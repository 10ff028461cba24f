package proof

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"sessionguard/shared/api/jobs"
	"sessionguard/shared/gateway"
	"sessionguard/shared/job"
	"sessionguard/shared/keys"
	"sessionguard/shared/manifest"
	"sessionguard/shared/table"
)

// busyDay gives every consumer something to do, and runs none of them.
func (w *world) busyDay() {
	w.arrange("PATCH /v1/admin/policy", "", J{"max_sessions": 3, "on_limit": "evict_oldest", "idle_minutes": 1440}).Want(200)
	w.arrangeAlerts()
	// The world's own transport answers in the webhook's place.
	w.arrange("POST /v1/admin/webhooks", "", J{"url": undialled + "/hook", "event_types": []string{"ALERT_RAISED"}}).Want(201)
	for i, country := range []string{"ES", "ES", "JP", "BR", "ES"} {
		w.advance(time.Minute)
		w.arrange("POST /v1/login", "", J{
			"user_id": "user-1", "device_id": fmt.Sprint(i), "email": "user-1@example.com", "module_scope": "shop",
			"ip_address": fmt.Sprint("198.51.100.", i+1), "location": J{"country": country},
		}).Want(201)
	}
}

// settleJobs also does the sweeper's part, which is to queue a job whose worker died.
func (w *world) settleJobs() {
	for range 3 {
		w.settle()
		w.advance(5 * time.Minute)
		must(w.t, job.Board{Store: w.direct, Now: w.now, Queue: sender{w, manifest.Jobs}}.Revive(w.t.Context()))
	}
	w.settle()
}

func TestACrashAfterEachWriteOfEachConsumerChangesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	t.Parallel()
	var total figures
	run := func(crashAfter int) map[string]int {
		w := newWorld(t, setting{figures: &total})
		w.crashAfter = crashAfter
		w.busyDay()
		w.settle()
		w.arrange("POST /v1/admin/sessions/terminate", "", J{"module_scope": "shop"}).Want(202)
		w.settleJobs()
		counts := map[string]int{"recipients reached": len(w.sent)}
		for _, b := range w.books() {
			for kind, items := range b {
				counts[kind] += len(items)
			}
		}
		delete(counts, "") // the crowd's counts, whose shards are picked at random
		w.wantNoViolation()
		return counts
	}
	want := run(0)
	for writes, before := 1, -1; total.of("crashes") > before; writes++ {
		before = total.of("crashes")
		if diff := cmp.Diff(want, run(writes)); diff != "" {
			t.Errorf("crashes after write %d changed what is stored or sent:\n%s", writes, diff)
		}
	}
	for _, function := range []string{"anomaly", "strike", "dispatch", "notify", "webhook", "jobs"} {
		if total.of("crashes of "+function) == 0 {
			t.Errorf("%s never crashed", function)
		}
	}
	t.Log(&total)
}

func TestLateEventsBringBackNothingOfAnErasedUser(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{})
	jobs.Routes(nil)(w.setup, gateway.NewDeps(w.direct, w.now))
	w.busyDay()
	w.settle()
	late := w.seen
	w.arrange("POST /v1/admin/users/{user_id}/erase", "user-1", nil).Want(202)
	w.settleJobs()
	sent := len(w.sent)

	w.post(late...)
	w.settle()
	for _, in := range []table.Name{table.State, table.Events} {
		for _, item := range w.written.items(t, w.direct, in) {
			if item.Key.PK == keys.UserOf(tenantID, "user-1").Partition() || strings.Contains(item.Text(table.AttrDoc), "user-1") {
				t.Errorf("an item of kind %q is back: %v", kindOf(item), item.Key)
			}
		}
	}
	if sent == 0 || len(w.sent) != sent {
		t.Errorf("%d deliveries before the late events, and %d after", sent, len(w.sent))
	}
}
