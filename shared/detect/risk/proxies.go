package risk

import (
	"fmt"
	"math"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/platform/clock"
)

// FailingNetworkMemory is how long a network's last failures count against a login from it.
const FailingNetworkMemory = 24 * time.Hour

// NeedsFailing reports whether an event is assessed with [TenantHistory.Failing].
func NeedsFailing(p *policy.Policy, e Event) bool {
	return e.Kind == Login && e.unknownDevice() && p.Detects(indicator.PasswordSpraying)
}

// strangersFailed counts the other users who lately failed from a network that nobody has got in from.
func (s *scoring) strangersFailed() (n int) {
	if since := s.crowd.NetworkSince; !since.IsZero() && since.Before(s.e.At) {
		return 0
	}
	for _, t := range s.crowd.Spray.Targets {
		own := s.crowd.Failures.between(t.At.Time().Add(-time.Microsecond), t.At.Time()) > 0
		if !own && t.At <= clock.At(s.e.At) && s.e.At.Sub(t.At.Time()) < FailingNetworkMemory {
			n++
		}
	}
	return n
}

// regularsFailed counts the network's own users who have just mistyped on it.
func (s *scoring) regularsFailed() (n int) {
	for _, t := range s.crowd.Spray.Targets {
		if t.Regular && s.e.At.Sub(t.At.Time()) < time.Hour {
			n++
		}
	}
	return n
}

// stuffingByProxies scores the few logins that succeed when leaked passwords are tried from many
// addresses, none of which fails often enough to be found by itself.
func (s *scoring) stuffingByProxies() {
	if !s.e.unknownDevice() || !s.profile.isNew(network, s.seen.network) || s.onOwnVPN() {
		return
	}
	if n := s.strangersFailed(); n > 0 {
		s.add(indicator.FailingNetwork, fmt.Sprintf("Other users whose login failed from this network, where none has succeeded: %d", n))
	}
	// A busy day can double the usual count, and small counts vary by chance.
	n, usual := s.crowd.Failing.Recent(s.e.At), float64(s.crowd.Failing.usual(s.e.At))
	excess := (float64(n-s.regularsFailed()) - usual) / (usual + 2*math.Sqrt(usual) + 6)
	if excess < 1 {
		return
	}
	share := min(1, excess/2)
	if !s.profile.isNew(provider, s.seen.provider) && !s.profile.isNew(area, s.seen.area) {
		share /= 4 // a list of passwords says nothing of where the user lives
	}
	s.addShare(indicator.FailureWave, share, fmt.Sprintf("Logins failed for %d users within 2 h, where %.0f is usual", n, usual))
}
