package livecount

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"sessionguard/shared/core/tenant"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/table"
)

const (
	// BatchesAtOnce is how many batches of one shard are checked at the same time.
	BatchesAtOnce = 8
	// largeShard is the most entries of a shard that [Counter.Sweep] takes on. Up to that size one
	// instance keeps up, and its cache of heartbeats saves most reads.
	largeShard = 4000
)

var errLarge = errors.New("the shard is large")

// Sweep stores the end of the tenant's sessions that have lapsed, and adds its
// increments to the totals. It passes each large shard to handOver, which must arrange a
// call of [Counter.SweepShard]. If it is interrupted, the work done so far is kept.
func (c *Counter) Sweep(ctx context.Context, tenantID string, handOver func(ctx context.Context, shard int) error) error {
	t, err := c.tenants.Fresh(ctx, tenantID)
	if err != nil {
		return err
	}
	if err := c.advanceTotals(ctx, tenantID); err != nil {
		return err
	}
	var group errgroup.Group
	for shard, partition := range ids.Shards(liveList, tenantID) {
		group.Go(func() error {
			if err := c.sweep(ctx, t, partition, c.largeShard); !errors.Is(err, errLarge) {
				return err
			}
			return handOver(ctx, shard)
		})
	}
	return group.Wait()
}

// SweepShard stores the end of the lapsed sessions in one shard, however large.
func (c *Counter) SweepShard(ctx context.Context, tenantID string, shard int) error {
	partitions := ids.Shards(liveList, tenantID)
	if shard < 0 || shard >= len(partitions) {
		return fmt.Errorf("there is no shard %d", shard)
	}
	t, err := c.tenants.Fresh(ctx, tenantID)
	if err != nil {
		return err
	}
	return c.sweep(ctx, t, partitions[shard], math.MaxInt)
}

// sweep returns errLarge, having changed nothing, if more than most entries are old enough to have lapsed.
func (c *Counter) sweep(ctx context.Context, t tenant.Tenant, partition string, most int) error {
	now := c.now()
	// The entries are older than any lag, and each is checked against its account.
	q := table.Query{In: table.State, Partition: partition, MayLag: true, Limit: listPage, To: after(now.Add(-t.Policy.ShortestTimeout()))}
	var due []entry
	for item, err := range table.Each(ctx, c.store, q) {
		if err != nil {
			return err
		}
		if most--; most < 0 {
			return errLarge
		}
		if e := c.entryOf(item); e.due(t, now) {
			due = append(due, e)
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(BatchesAtOnce)
	for batch := range slices.Chunk(due, checkBatch) {
		group.Go(func() error {
			_, _, err := c.check(ctx, t, batch)
			return err
		})
	}
	return group.Wait()
}
