package risk_test

import (
	"testing"

	"sessionguard/shared/indicator"
)

func TestANewcomersSecondDeviceCountsHalfUnlessMoreIsWrong(t *testing.T) {
	after := func(logins int, next show) int {
		s := newStory()
		for range logins {
			s.login(show{}).wait(2 * day)
		}
		return s.login(next).points(indicator.UnknownDevice)
	}
	atHome, abroad := show{device: "laptop"}, show{device: "laptop", address: "203.0.113.9", place: &tokyo}
	if got := [...]int{after(1, atHome), after(2, atHome), after(3, atHome), after(1, abroad)}; got != [...]int{110, 110, 220, 220} {
		t.Errorf("points: %v", got)
	}
}
