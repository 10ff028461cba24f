package livecount

import (
	"maps"
	"sync"
	"time"

	"sessionguard/shared/core/session"
	"sessionguard/shared/platform/clock"
)

// heartbeatCache holds the last heartbeat that this instance has read for each
// session, so that it need not read the account again until the session could have
// gone idle. Storing the time instead would cost five times as much as that read. An
// instance with an empty cache only reads more often.
type heartbeatCache struct {
	mu      sync.Mutex
	entries map[string]cachedHeartbeat
	pruneAt int
}

type cachedHeartbeat struct {
	seen, usefulUntil clock.Micros
	slack             session.Slack
}

func (m *heartbeatCache) get(id string) cachedHeartbeat {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.entries[id]
}

func (m *heartbeatCache) put(id string, slot session.Slot, usefulUntil, now time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.entries == nil {
		m.entries = map[string]cachedHeartbeat{}
	}
	if len(m.entries) >= m.pruneAt {
		maps.DeleteFunc(m.entries, func(_ string, l cachedHeartbeat) bool { return l.usefulUntil < clock.At(now) })
		m.pruneAt = len(m.entries) + len(m.entries)/4 + 100
	}
	m.entries[id] = cachedHeartbeat{slot.Seen, clock.At(usefulUntil), slot.Slack}
}
