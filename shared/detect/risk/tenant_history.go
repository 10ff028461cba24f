package risk

import (
	"fmt"
	"math"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/model"
)

// TenantHistory is what the tenant has seen, apart from the user's own profile, that
// bears on one event.
type TenantHistory struct {
	// Users holds the counts that [CountsNeeded] asks for.
	Users map[CountKey]int
	// OthersOnDevice counts the other users who lately logged in on the device.
	OthersOnDevice int
	// NetworkSince is the tenant's first login from the network; zero if none.
	NetworkSince time.Time
	Spray        NetworkFailures
	Failures     Failures
	// FraudDevice says that the device was judged to be fraud on another account.
	FraudDevice bool
	// FraudHere is how many more sessions in the event's city were judged to be fraud than legitimate.
	FraudHere int
	// Failing is set for the events that [NeedsFailing] names.
	Failing FailingUsers
	// Model is the tenant's own, or nil. Unless ModelOn is set, it runs in shadow.
	Model   *model.Model
	ModelOn bool
	// SkipFeatures saves the time that the features take, where there is no model and none will be trained.
	SkipFeatures bool
}

// DeviceLogins is how many of a device's latest logins its users are counted from.
const DeviceLogins = 200

// CountKey identifies a tenant-wide count: the number of users seen with one value, such as one
// country.
type CountKey struct {
	value  session.ShortHash
	aspect aspect
}

// AllUsers counts every user who has a profile.
var AllUsers = CountKey{aspect: everyone}

func (t CountKey) String() string { return fmt.Sprintf("%c%d", t.aspect, t.value) }

func (t marks) countKeys() [4]CountKey {
	return [...]CountKey{{t.network, network}, {t.provider, provider}, {t.country, country}, {t.software, software}}
}

// CountsNeeded returns the counts that are needed to assess an event. Given a profile, it returns
// only those of values that are new to the user, so a usual login needs none.
func CountsNeeded(p *policy.Policy, profile *Profile, e Event) (wanted []CountKey) {
	if profile != nil {
		profile = new(profile.asOf(p, e.At))
	}
	for _, t := range marksOf(p, e).countKeys() {
		if t.value != 0 && (profile == nil || profile.isNew(t.aspect, t.value)) {
			if wanted = append(wanted, t); t.aspect == provider && e.Kind == Login {
				wanted = append(wanted, CountKey{t.value, hiding})
			}
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	return append(wanted, AllUsers)
}

// decisiveRatio is the likelihood ratio that earns an indicator's full points.
const decisiveRatio = 30

// unfamiliar scores a value that is new to the user by a likelihood ratio, after Freeman et
// al. (NDSS 2016): how much likelier an attacker is to show it than this user is.
//
// The user shows something new as often as they have so far, and then picks as
// the tenant's users do. An attacker picks as they do half of the time, and
// otherwise evenly among a number of choices.
func (s *scoring) unfamiliar(name indicator.Name, t CountKey, choices float64, what string) {
	if !s.profile.isNew(t.aspect, t.value) {
		return
	}
	having, users := s.crowd.Users[t], max(s.crowd.Users[AllUsers], s.crowd.Users[t])
	novelty := min(1, float64(s.profile.count(t.aspect, nil))/float64(s.profile.Logins+1))
	common := (float64(having) + 0.5) / float64(users+1)
	ratio := (0.5 + 0.5/choices/common) / novelty
	share := min(1, max(0.4, math.Log(ratio)/math.Log(decisiveRatio)))
	s.addShare(name, share*s.deviceWeight(), fmt.Sprintf("%s is new to this user; users seen with it: %d of %d", what, having, users))
}

// deviceWeight is the share of points for a new network or place. It is a half on a device that the
// user is known to own.
func (s *scoring) deviceWeight() float64 {
	if s.e.Past.NewDevice() {
		return 1
	}
	return 0.5
}
