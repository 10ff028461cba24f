package livecount

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"sessionguard/shared/core/audit"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/platform/clock"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/table"
)

const (
	liveList    = "live"
	attrModule  = "m"
	attrSeen    = "l"
	attrType    = "y"
	attrSupport = "by"
	listPage    = 2000
	checkBatch  = 100
	// checkedPerCount is the most entries of one shard that [Counter.Live] checks
	// against their accounts. The rest are left to the sweeper.
	checkedPerCount = 100
)

// An entry is a session whose end has not been stored. Its time is the last known
// activity: the login, or a later heartbeat from [heartbeatCache]. It holds no
// deadline, so a change of settings applies at once.
type entry struct {
	id, module string
	seen       clock.Micros
	slack      session.Slack
	// These two select the session's timeouts.
	deviceType, impersonatedBy string
}

func (c *Counter) entryOf(item table.Item) entry {
	cached := c.heartbeats.get(item.Key.SK)
	return entry{item.Key.SK, item.Text(attrModule), max(clock.Micros(item.Int(attrSeen)), cached.seen), cached.slack, item.Text(attrType), item.Text(attrSupport)}
}

// due reports whether the session has lapsed, assuming that it has sent no later
// heartbeat.
func (e entry) due(t tenant.Tenant, now time.Time) bool {
	return session.Slot{Serial: e.id, Module: e.module, Seen: e.seen, Slack: e.slack, DeviceType: e.deviceType, ImpersonatedBy: e.impersonatedBy}.Lapsed(t, now)
}

func entryKey(tenantID, id string) table.Key {
	return table.Key{PK: ids.Shard(liveList, tenantID, id), SK: id}
}

func (e entry) insert(tenantID string) table.Write {
	return table.Write{Action: table.Put, In: table.State, Key: entryKey(tenantID, e.id), If: table.IfNew(), Set: table.Attrs{
		table.AttrKind: table.Text(liveList), attrModule: table.Text(e.module), attrSeen: table.Int(int64(e.seen)),
		attrType: table.Text(e.deviceType), attrSupport: table.Text(e.impersonatedBy),
	}}
}

func (c *Counter) addEntry(ctx context.Context, e audit.Event) error {
	opening, err := audit.DetailsOf[session.LoginDetails](e)
	if err != nil {
		return err
	}
	t, err := c.tenants.Get(ctx, e.Tenant)
	if err != nil {
		return err
	}
	fresh := entry{e.SessionID, opening.Module, clock.At(e.At), 0, opening.DeviceType, opening.ImpersonatedBy}
	if err := table.CommitOnce(ctx, c.store, fresh.insert(t.ID)); err != nil {
		return err
	}
	// The event for the session's end may have been handled first. Checking the account
	// after the write ensures that one of the two handlers removes the entry.
	_, _, err = c.check(ctx, t, []entry{fresh})
	return err
}

func (c *Counter) removeEntry(ctx context.Context, tenantID, id string) error {
	return table.CommitOnce(ctx, c.store, table.Write{Action: table.Delete, In: table.State, Key: entryKey(tenantID, id)})
}

// check compares entries with their accounts, and records the sessions that
// have lapsed. It returns the entries that are live, and the events it stored.
func (c *Counter) check(ctx context.Context, t tenant.Tenant, entries []entry) (live []entry, stored []audit.Event, err error) {
	ids := make([]string, len(entries))
	for i, e := range entries {
		ids[i] = e.id
	}
	now := c.now()
	slots, err := c.sessions.Slots(ctx, t.ID, ids)
	if err != nil {
		return nil, nil, err
	}
	for i, e := range entries {
		switch slot := slots[i]; {
		case slot == nil:
			err = c.removeEntry(ctx, t.ID, e.id)
		case slot.Lapsed(t, now):
			var events []audit.Event
			owner, _ := session.Owner(t.ID, e.id)
			events, err = c.sessions.RecordLapses(ctx, t, owner)
			stored = append(stored, events...)
		default:
			if live = append(live, e); e.due(t, now) {
				c.heartbeats.put(e.id, *slot, slot.Lapse(t).At, now)
			}
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return live, stored, nil
}

// eachShard runs work on every partition of a tenant's list at once.
func eachShard(ctx context.Context, list, tenantID string, work func(context.Context, table.Query) error) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, partition := range ids.Shards(list, tenantID) {
		group.Go(func() error { return work(ctx, table.Query{In: table.State, Partition: partition, Limit: listPage}) })
	}
	return group.Wait()
}

// Live counts a tenant's live sessions by module. Those that have lapsed since
// the last sweep are recorded and counted as ended first, so that [Counter.Totals] agrees.
func (c *Counter) Live(ctx context.Context, tenantID string) (map[string]int64, error) {
	t, err := c.tenants.Fresh(ctx, tenantID)
	if err != nil {
		return nil, err
	}
	var mu sync.Mutex
	now, byModule := c.now(), map[string]int64{}
	add := func(e entry) {
		mu.Lock()
		defer mu.Unlock()
		byModule[e.module]++
	}
	return byModule, eachShard(ctx, liveList, tenantID, func(ctx context.Context, q table.Query) error {
		var due []entry
		for item, err := range table.Each(ctx, c.store, q) {
			if err != nil {
				return err
			}
			e := c.entryOf(item)
			switch _, cut := t.CutoffFor(e.module, ids.Time(e.id)); {
			case cut: // the cutoff's job stores its end
			case e.due(t, now) && len(due) < checkedPerCount:
				due = append(due, e)
			default:
				add(e)
			}
		}
		live, stored, err := c.check(ctx, t, due)
		for _, e := range live {
			add(e)
		}
		for i := 0; err == nil && i < len(stored); i++ {
			err = c.count(ctx, stored[i])
		}
		return err
	})
}
