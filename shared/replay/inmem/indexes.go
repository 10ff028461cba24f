package inmem

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/detect/risk"
	"sessionguard/shared/platform/clock"
)

// tenantIndexes replaces the table's tenant-wide items and indexes.
type tenantIndexes struct {
	counts        map[risk.CountKey]int
	networks      map[[16]byte]clock.Micros
	sprays        map[[16]byte]risk.NetworkFailures
	failing       risk.FailingUsers
	guessingFound map[*user]time.Time
	sprayingFound time.Time
	// uses holds each device's latest logins. A sweep removes those that are older than the window.
	uses                   map[string][]use
	sweepAt, sweepSpraysAt int
}

type use struct {
	by *user
	at clock.Micros
}

func newTenantIndexes() tenantIndexes {
	return tenantIndexes{counts: map[risk.CountKey]int{}, networks: map[[16]byte]clock.Micros{}, sprays: map[[16]byte]risk.NetworkFailures{}, failing: risk.FailingUsers{}, guessingFound: map[*user]time.Time{}, uses: map[string][]use{}}
}

// networkOf is an IPv4 address or an IPv6 /64, without the cost of formatting it as text.
func networkOf(address netip.Addr) [16]byte {
	network := address.As16()
	if !address.Unmap().Is4() {
		clear(network[8:])
	}
	return network
}

func windowStart(p *policy.Policy, now time.Time) clock.Micros {
	return clock.At(now.Add(-p.SharedDeviceWindow()))
}

func (t *Tenant) around(p *policy.Policy, u *user, e risk.Event) risk.TenantHistory {
	around := risk.TenantHistory{Users: t.counts, Failures: u.failures, Model: t.Model, ModelOn: true, SkipFeatures: t.Model == nil && !t.KeepFeatures}
	if risk.NeedsFailing(p, e) {
		around.Failing = t.failing
	}
	if address := e.Client.Address; address.IsValid() {
		around.NetworkSince, around.Spray = t.networks[networkOf(address)].Time(), t.sprays[networkOf(address)]
	}
	others, from := make([]*user, 0, 8), windowStart(p, e.At)
	for _, use := range t.uses[e.Device] {
		if use.by != u && use.at >= from && !slices.Contains(others, use.by) {
			others = append(others, use.by)
		}
	}
	around.OthersOnDevice = len(others)
	return around
}

// record does what storing a login's record does to the indexes.
func (c *tenantIndexes) record(p *policy.Policy, u *user, e *risk.Event, before *risk.TenantHistory) {
	if address := e.Client.Address; address.IsValid() && before.NetworkSince.IsZero() {
		c.networks[networkOf(address)] = clock.At(e.At)
	}
	from := windowStart(p, e.At)
	uses := append(slices.DeleteFunc(c.uses[e.Device], func(old use) bool { return old.at < from }), use{u, clock.At(e.At)})
	c.uses[e.Device] = uses[max(0, len(uses)-risk.DeviceLogins+1):]
	if len(c.uses) > c.sweepAt {
		maps.DeleteFunc(c.uses, func(_ string, uses []use) bool { return uses[len(uses)-1].at < from })
		c.sweepAt = 2*len(c.uses) + 1024
	}
}

// sweepSprays drops the counts of failed logins that are too old to matter, as expiry does in the
// table.
func (c *tenantIndexes) sweepSprays(p *policy.Policy, now time.Time) {
	if len(c.sprays) <= c.sweepSpraysAt {
		return
	}
	from := clock.At(now.Add(-max(p.StuffingWindow(), risk.FailingNetworkMemory)))
	maps.DeleteFunc(c.sprays, func(_ [16]byte, s risk.NetworkFailures) bool {
		return s.Until < from && !slices.ContainsFunc(s.Targets, func(t risk.Target) bool { return t.At >= from })
	})
	c.sweepSpraysAt = 2*len(c.sprays) + 256
}
