// Package sweeper is the function that runs on a schedule.
package sweeper

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"golang.org/x/sync/errgroup"

	"sessionguard/shared/core/function"
	"sessionguard/shared/core/livecount"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/jobs/directoryfill"
	"sessionguard/shared/jobs/job"
	"sessionguard/shared/platform/manifest"
)

const tenantsAtOnce = 8

// Sweeper restarts stalled jobs and records the sessions that expired without a request.
// It leaves each large shard of a tenant's sessions to an invocation of the jobs function.
type Sweeper struct {
	tenants *tenant.Directory
	counts  *livecount.Counter
	jobs    job.Registry
}

// New returns the function. Its handler is [Sweeper.Run].
func New(e function.Env) Sweeper {
	return Sweeper{e.Tenants, livecount.New(e.Store, e.Tenants, e.Now), job.Registry{Store: e.Store, Now: e.Now, Queue: e.Queue(manifest.JobQueue)}}
}

// Run sweeps once. Runs may overlap, and an error in one tenant does not stop the others.
func (s Sweeper) Run(ctx context.Context) error {
	restartErr, filler := s.jobs.RequeueStalled(ctx), directoryfill.Filler{Jobs: s.jobs, Tenants: s.tenants}
	ids, err := s.tenants.IDs(ctx)
	// A run that times out must not leave out the same tenants each time.
	rand.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] }) //nolint:gosec // the order needs no secrecy
	var group errgroup.Group
	group.SetLimit(tenantsAtOnce)
	for _, id := range ids {
		group.Go(func() error {
			if err := errors.Join(filler.Start(ctx, id), s.counts.SweepWith(ctx, id, s.jobs.Queue)); err != nil {
				return fmt.Errorf("tenant %s: %w", id, err)
			}
			return nil
		})
	}
	return errors.Join(restartErr, err, group.Wait())
}
