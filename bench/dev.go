package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"sessionguard/localstack"
	"sessionguard/shared/manifest"
	"sessionguard/shared/table"
)

const (
	connections = 32
	devRounds   = 39
	readsATurn  = 2000
	// writesATurn lets each session of the smaller crowd write once at most.
	writesATurn = 256
)

// A crowd is the dev server with many live sessions.
type crowd struct {
	*localstack.Runner
	table.Store
	heartbeats []string // one request for each session
	conns      []net.Conn
	sent       int
	commits    atomic.Int64
}

// Commit counts, so that a turn can show that it measured what it meant to.
func (c *crowd) Commit(ctx context.Context, writes ...table.Write) error {
	if localstack.FunctionOf(ctx) == manifest.Heartbeat {
		c.commits.Add(1)
	}
	return c.Store.Commit(ctx, writes...)
}

func requestText(route *manifest.Route, headers string) string {
	return route.Key() + " HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\nUser-Agent: " + userAgents[0] + "\r\n" + headers + "\r\n"
}

// load sends n requests, one at a time on each connection, and returns how many
// were answered a second. The client is bare, because its own time would hide
// the difference between two routes.
func (c *crowd) load(requests []string, n int, wantWrites bool) (float64, error) {
	var next atomic.Int64
	var group errgroup.Group
	before, began := c.commits.Load(), time.Now()
	for _, conn := range c.conns {
		group.Go(func() error {
			err := conn.SetDeadline(began.Add(time.Minute))
			answers := bufio.NewReader(conn)
			for i := int(next.Add(1)); err == nil && i <= n; i = int(next.Add(1)) {
				err = exchange(conn, answers, requests[(c.sent+i)%len(requests)])
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return 0, err
	}
	rate := float64(n) / time.Since(began).Seconds()
	if len(requests) > 1 {
		c.sent += n
	}
	if wrote := int(c.commits.Load() - before); wantWrites && wrote != n || !wantWrites && wrote != 0 {
		return 0, fmt.Errorf("%d of %d requests wrote, so the two cases are mixed", wrote, n)
	}
	return rate, nil
}

func exchange(conn net.Conn, answers *bufio.Reader, request string) error {
	if _, err := io.WriteString(conn, request); err != nil {
		return err
	}
	answer, err := http.ReadResponse(answers, nil)
	if err != nil {
		return err
	}
	if answer.StatusCode != http.StatusOK {
		return fmt.Errorf("the server answered %s", answer.Status)
	}
	return answer.Body.Close()
}

// measureDev compares heartbeats with /healthz on the dev server, with fsync on.
func measureDev(ctx context.Context, dir string, r *report) error {
	small, large, seeded := &crowd{}, &crowd{}, time.Now()
	for sessions, c := range map[int]*crowd{10_000: small, 100_000: large} {
		data := filepath.Join(dir, fmt.Sprint(sessions))
		tokens, err := seed(ctx, data, sessions, seeded)
		if err != nil {
			return err
		}
		for _, token := range tokens {
			c.heartbeats = append(c.heartbeats, requestText(manifest.PostHeartbeat, "Authorization: Bearer "+token+"\r\n"))
		}
	}
	for _, c := range []*crowd{small, large} {
		var err error
		// With the clock behind the logins, no write falls due however long the reads take.
		c.Runner, err = localstack.Start(ctx, localstack.Options{
			Data: filepath.Join(dir, fmt.Sprint(len(c.heartbeats))), Rewind: time.Since(seeded) + time.Hour,
			WrapStore: func(store table.Store) table.Store { c.Store = store; return c },
		})
		if err != nil {
			return err
		}
		defer c.Close()
		for range connections {
			conn, err := new(net.Dialer).DialContext(ctx, "tcp", strings.TrimPrefix(c.URL, "http://"))
			if err != nil {
				return err
			}
			defer conn.Close()
			c.conns = append(c.conns, conn)
		}
	}

	r.detail("\nRequests a second on dev\t/healthz\t10,000 sessions\t100,000 sessions")
	for _, kind := range []struct {
		name     string
		requests int
		writes   bool
	}{{"only read", readsATurn, false}, {"all write", writesATurn, true}} {
		var health, few, many, share, slowdown []float64
		for range devRounds {
			h, err := small.load([]string{requestText(manifest.GetHealth, "")}, readsATurn, false)
			if err != nil {
				return err
			}
			s, err := small.load(small.heartbeats, kind.requests, kind.writes)
			if err != nil {
				return err
			}
			l, err := large.load(large.heartbeats, kind.requests, kind.writes)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			health, few, many = append(health, h), append(few, s), append(many, l)
			share, slowdown = append(share, s/h), append(slowdown, s/l)
		}
		name := "dev heartbeats that " + kind.name
		r.judge(name+" / healthz", median(share), target{atLeast, 0.5, times}, "10,000 sessions")
		r.judge(name+", slowdown", median(slowdown), target{atMost, 1.2, times}, "100,000 sessions")
		r.detail("Heartbeats that %s\t%.0f\t%.0f\t%.0f", kind.name, median(health), median(few), median(many))
		small.CatchUp(seeded.Add(beatEvery))
		large.CatchUp(seeded.Add(beatEvery))
	}
	return nil
}
