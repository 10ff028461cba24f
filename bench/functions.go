package main

import (
	"context"
	"fmt"
	"net/http/httptest"
	"slices"
	"strings"
	"time"

	"sessionguard/infra/plan"
	"sessionguard/localstack/devserver"
	"sessionguard/localstack/testkit/lambdarun"
	"sessionguard/shared/core/session"
	"sessionguard/shared/platform/manifest"
)

// longQuiet is long enough for a session's next heartbeat to be stored.
const longQuiet = 5 * time.Minute

// measureFunctions compares the real binaries of heartbeat and login with floors that have the
// same runtime settings, decode the same event and make as many calls.
func measureFunctions(ctx context.Context, dir string, r *report) error {
	if err := lambdarun.BuildPackages(ctx, dir, "sessionguard/bench/floor",
		"sessionguard/functions/heartbeat", "sessionguard/functions/login"); err != nil {
		return err
	}
	p, err := startProduct(ctx, devserver.Options{Data: dir, NoSync: true, Rewind: longQuiet})
	if err != nil {
		return err
	}
	defer p.Close()

	// This session had its last heartbeat five minutes ago, so its heartbeat writes.
	quiet := visitor{user: 1}
	token, err := p.login(ctx, quiet)
	if err != nil {
		return err
	}
	p.CatchUp(time.Now())
	account := session.AccountKey(quiet.owner())
	floorOf := func(s *side) *side {
		env := append(slices.Clone(s.env), "FLOOR_PK="+account.PK, "FLOOR_SK="+account.SK)
		if s.writes > 0 {
			env = append(env, "FLOOR_WRITES=1")
		}
		return &side{name: "floor of " + s.name, binary: "floor", env: env, event: s.event, writes: s.writes}
	}
	writing := &side{name: "heartbeat that writes", binary: "heartbeat", env: settingsOf(manifest.Heartbeat), writes: 1}
	writing.event = func() ([]byte, error) { return eventOf(manifest.PostHeartbeat, quiet, token, "") }
	reading := &side{name: "heartbeat that only reads", binary: "heartbeat", env: settingsOf(manifest.Heartbeat), event: p.recentHeartbeat(ctx)}
	bound := &side{name: "bound heartbeat", binary: "heartbeat", env: settingsOf(manifest.Heartbeat), event: p.boundHeartbeat(ctx)}
	login, err := p.loginAfter(ctx, 2, loginsEach)
	if err != nil {
		return err
	}
	veteran, err := p.loginAfter(ctx, 3, 10*loginsEach)
	if err != nil {
		return err
	}

	e := &endpoint{store: p.Store}
	server := httptest.NewServer(e)
	defer server.Close()
	signed, err := floorSignature()
	if err != nil {
		return err
	}
	readingFloor, boundFloor, writingFloor, loginFloor := floorOf(reading), floorOf(bound), floorOf(writing), floorOf(login)
	boundFloor.env = append(boundFloor.env, signed)
	sides := []*side{readingFloor, reading, boundFloor, bound, writingFloor, writing, loginFloor, login, veteran}
	if err := (harness{dir, e, lambdaEnv(server.URL)}).measure(ctx, sides); err != nil {
		return err
	}

	compare := func(measure string, a, b timing, most float64) float64 {
		ratio := float64(a.wall()) / float64(b.wall())
		r.judge(measure, ratio, target{atMost, most, times}, fmt.Sprintf("CPU time "+times, float64(a.cpuEach())/float64(b.cpuEach())))
		return ratio
	}
	r.timed = append(r.timed, "\n| Request | Warm | Limit | Cold | Limit | Peak memory |", "|---|---|---|---|---|---|")
	for _, c := range []struct {
		name        string
		side, floor *side
		warm, cold  float64
	}{
		{"Heartbeat that only reads", reading, readingFloor, 1.25, 1.3},
		{"Bound heartbeat that only reads", bound, boundFloor, 1.25, 1.3},
		{"Heartbeat that writes", writing, writingFloor, 1.25, 1.3},
		{"Login, outside `enforce` mode", login, loginFloor, 1.6, 1.6},
	} {
		warm := compare(c.name+", warm / floor", c.side.warm, c.floor.warm, c.warm)
		cold := compare(c.name+", cold / floor", c.side.cold, c.floor.cold, c.cold)
		r.judge(c.name+", calls / floor", float64(c.side.warm.calls)/float64(c.floor.warm.calls), target{atMost, 1.01, times}, "counted")
		r.timed = append(r.timed, fmt.Sprintf("| %s | %.2f× | %g× | %.2f× | %g× | %.1f MB |", c.name, warm, c.warm, cold, c.cold, c.side.peakMB))
	}
	r.timed = append(r.timed, fmt.Sprintf("\nBinding makes a warm heartbeat take %.2f times as long.", float64(bound.warm.wall())/float64(reading.warm.wall())))
	compare("Warm login, ten times the history / itself", veteran.warm, login.warm, 1.1)
	memory, basis := target{under, 48, "%.1f MB"}, fmt.Sprintf("%d invocations", warmRounds*perTurn)
	r.judge("Peak memory of heartbeat", max(reading.peakMB, bound.peakMB, writing.peakMB), memory, basis)
	r.judge("Peak memory of login", max(login.peakMB, veteran.peakMB), memory, basis)
	r.detail("\nBinary\tWarm\tCPU\tCold\tCPU\tPeak")
	for _, s := range sides {
		r.detail("%s\t%v\t%v\t%.1f MB", s.name, s.warm, s.cold, s.peakMB)
	}
	return nil
}

// settingsOf returns the runtime settings that the stack gives a function.
func settingsOf(f *manifest.Function) (env []string) {
	for name, value := range plan.Runtime(f) {
		env = append(env, name+"="+string(value))
	}
	return env
}

func lambdaEnv(endpointURL string) []string {
	return []string{
		"AWS_ENDPOINT_URL=" + endpointURL, "AWS_EC2_METADATA_DISABLED=true", "AWS_REGION=us-east-1",
		"AWS_ACCESS_KEY_ID=test", "AWS_SECRET_ACCESS_KEY=test", "AWS_SESSION_TOKEN=" + strings.Repeat("test", 250),
		"AWS_LAMBDA_FUNCTION_NAME=bench", "AWS_LAMBDA_FUNCTION_MEMORY_SIZE=128",
		manifest.EnvStateTable + "=state", manifest.EnvEventsTable + "=events", manifest.GeoData.Env() + "=geo",
	}
}

// recentHeartbeat gives events of a session that was stored within the minute.
func (p product) recentHeartbeat(ctx context.Context) func() ([]byte, error) {
	var token string
	var opened time.Time
	v := visitor{user: 100}
	return func() (_ []byte, err error) {
		if time.Since(opened) > 20*time.Second {
			v.user++
			opened = time.Now()
			if token, err = p.login(ctx, v); err != nil {
				return nil, err
			}
		}
		return eventOf(manifest.PostHeartbeat, v, token, "")
	}
}

// loginAfter gives a user a history, with a new device at every tenth login,
// and returns the side that logs them in once more.
func (p product) loginAfter(ctx context.Context, user, logins int) (*side, error) {
	for i := range logins {
		v := visitor{user: user, device: i / 10}
		token, err := p.login(ctx, v)
		if err != nil {
			return nil, err
		}
		if _, err := p.call(ctx, manifest.PostLogout, v, token, ""); err != nil {
			return nil, err
		}
	}
	v := visitor{user: user}
	return &side{
		name: fmt.Sprintf("login after %d others", logins), binary: "login", env: settingsOf(manifest.Login), writes: 1,
		event: func() ([]byte, error) { return eventOf(manifest.PostLogin, v, p.key, v.loginBody()) },
	}, p.Services.Drain(ctx)
}
