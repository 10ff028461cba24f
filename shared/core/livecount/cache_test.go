package livecount

import (
	"fmt"
	"testing"
	"time"

	"sessionguard/shared/core/session"
	"sessionguard/shared/platform/clock"
)

func TestTheCacheKeepsOnlyHeartbeatsThatCanStillSaveARead(t *testing.T) {
	const idle, sessions = 200, 10_000
	var m heartbeatCache
	at := func(second int) time.Time { return time.Unix(1e9+int64(second), 0) }
	for i := range sessions {
		m.put(fmt.Sprint(i), session.Slot{Seen: clock.At(at(i))}, at(i+idle), at(i))
		if oldest := max(0, i-idle); m.get(fmt.Sprint(oldest)).seen != clock.At(at(oldest)) {
			t.Fatalf("session %d was forgotten at second %d", oldest, i)
		}
	}
	if len(m.entries) > 2*idle {
		t.Errorf("it holds %d sessions, of which %d are live", len(m.entries), idle)
	}
}
