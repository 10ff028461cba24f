package e2e

import (
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"sessionguard/shared/core/audit"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/detect/detector"
	"sessionguard/shared/detect/risk/stored"
	"sessionguard/shared/detect/strike"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/table"
	"sessionguard/shared/platform/table/bolt"
	"sessionguard/shared/replay/eval"
	"sessionguard/shared/replay/simulate"
)

// storedPath runs detection against the table with no stream running, on a clock that
// stands still between events.
type storedPath struct {
	t        *testing.T
	now      time.Time
	tenant   tenant.Tenant
	sessions *session.Registry
	detector detector.Detector
	grants   map[int64]session.Grant
}

func orPanic[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newStoredPath(t *testing.T, mode string, alertScore int) *storedPath {
	b := &storedPath{t: t, grants: map[int64]session.Grant{}}
	clock := func() time.Time { return b.now }
	store := orPanic(bolt.Open(filepath.Join(t.TempDir(), "data"), bolt.Options{NoSync: true}))
	t.Cleanup(func() { _ = store.Close() })
	tenants := tenant.NewDirectory(store, clock)
	b.tenant = orPanic(tenants.Ensure(t.Context(), "t", audit.System))
	b.tenant.Policy = orPanic(tenants.PatchPolicy(t.Context(), "t", policy.Patch{
		"mode": []byte(`"` + mode + `"`), "preset": []byte(`"banking"`), "on_limit": []byte(`"evict_oldest"`), "max_sessions": []byte("8"),
		"alert_score": fmt.Append(nil, alertScore),
	}, audit.System))
	b.sessions, b.detector = session.NewRegistry(store, tenants, clock), detector.Detector{Store: store, Tenants: tenants, Now: clock}
	return b
}

// play applies an event to the table as [eval.Player] does in memory. A refused login is
// an expected outcome.
func (b *storedPath) play(e simulate.Event) {
	ctx := b.t.Context()
	b.now = e.At
	client := session.Client{DeviceType: e.DeviceType, Module: e.Module, Address: e.Address, UserAgent: e.UserAgent, Place: e.Place.Clean(), Signals: e.Signals}
	live, notLive := b.sessions.Check(ctx, b.grants[e.Session].Token)
	switch {
	case e.Kind == simulate.Login:
		grant, _ := b.sessions.Login(ctx, session.Login{Tenant: "t", UserID: e.UserID, DeviceID: e.DeviceID, Client: client, Screen: stored.Screen(b.detector.Store, nil)})
		if b.grants[e.Session] = grant; grant.Record.Decision == session.Challenge && !e.Label.Attacker() {
			orPanic(b.sessions.Confirm(ctx, "t", grant.Record.ID, nil, audit.System))
		}
	case e.Kind == simulate.Failure:
		orPanic(0, b.detector.Fail(ctx, detector.Failure{Tenant: "t", UserID: e.UserID, Client: client}))
	case notLive != nil:
	case e.Kind == simulate.Activity:
		orPanic(b.sessions.RecordHeartbeat(ctx, live, session.Heartbeat{Address: e.Address, UserAgent: e.UserAgent, Place: client.Place, Context: e.Context, Signals: e.Signals}))
	default:
		orPanic(0, b.sessions.Logout(ctx, live))
	}
}

func (b *storedPath) items(in table.Name, user string) (items []table.Item) {
	for item, err := range table.Each(b.t.Context(), b.detector.Store, table.Query{In: in, Partition: ids.UserOf("t", user).Partition()}) {
		items = append(items, orPanic(item, err))
	}
	return items
}

// found counts a user's anomalies, strikes and notices.
func (b *storedPath) found(user string, into map[string]int) {
	for _, item := range b.items(table.Events, user) {
		switch e := orPanic(audit.Decode(item)); e.Type {
		case session.AnomalyDetected:
			into[user+" "+orPanic(audit.DetailsOf[session.Finding](e)).Type]++
		case strike.Detected:
			into[user+" strike"]++
		case "NOTIFICATION_CREATED":
			into[user+" mail"]++
		}
	}
}

func TestMemoryAndTheStreamAgree(t *testing.T) {
	for _, c := range []struct {
		mode string
		late bool // each user's records come at the very end, in reverse, and twice
	}{{"passive", false}, {"passive", true}, {"enforce", false}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			alertScore := 0
			if c.late {
				// Scores follow the tenant's counts, and so the order of users. No mail may hang on one.
				alertScore = policy.MaxScore
			}
			b := newStoredPath(t, c.mode, alertScore)
			player, users, want, got := eval.NewPlayer(b.tenant.Policy), map[string]bool{}, map[string]int{}, map[string]int{}
			for e := range simulate.Run(simulate.Config{Seed: 3, Users: 20, Days: 12, Attacks: 12, Sharers: 0.2, Episodes: true, Organised: true}) {
				r := player.Play(e)
				b.play(e)
				users[e.UserID] = true
				for _, f := range r.Findings {
					want[e.UserID+" "+f.Type]++
				}
				for what, happened := range map[string]bool{" strike": r.Strike, " mail": r.UnusualMail} {
					if happened {
						want[e.UserID+what]++
					}
				}
				if c.late || e.Kind == simulate.Failure || r.SessionID == "" {
					continue
				}
				orPanic(0, b.detector.CatchUp(t.Context(), b.tenant, ids.UserOf("t", e.UserID)))
				if id := b.grants[e.Session].Record.ID; id != "" {
					if a := orPanic(b.sessions.Find(t.Context(), "t", id)).Assessment; a.Score != r.Assessment.Score || a.Features != r.Assessment.Features {
						t.Fatalf("%s at %v:\nstored    %s %+v\nin memory %s %+v", e.Kind, e.At, a.Features, a.Indicators, r.Assessment.Features, r.Assessment.Indicators)
					}
				}
			}
			for _, user := range slices.Sorted(maps.Keys(users)) {
				records := b.items(table.State, user)
				for _, item := range slices.Backward(slices.Concat(records, records)) {
					orPanic(0, b.detector.Handle(t.Context(), item))
				}
				b.found(user, got)
			}
			if !reflect.DeepEqual(got, want) || len(want) < 40 {
				t.Errorf("stored    %v\nin memory %v", got, want)
			}
		})
	}
}
