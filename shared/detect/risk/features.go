package risk

import (
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/model"
)

// features is the one source of a login's features, for training, replay and live scoring. It runs
// before the profile learns the login, and leaves out what a client's signals say: rulePoints is the score without them.
func (s *scoring) features(rulePoints int) (v model.Vector) {
	e, profile := s.e, &s.profile
	v.Set(model.RulePoints, float64(rulePoints-s.pointsOf(indicator.BrandChanges)))
	v.Set(model.Logins, float64(profile.Logins))
	if profile.Logins > 0 {
		hour := e.At.UTC().Hour()
		near, all := int(profile.Hours[(hour+23)%24])+int(profile.Hours[hour])+int(profile.Hours[(hour+1)%24]), 0
		for _, n := range profile.Hours {
			all += int(n)
		}
		v.Set(model.HourShare, percent(near, all))
		v.Set(model.MinutesSinceLogin, s.pause().Minutes())
		v.Set(model.AnonymousShare, percent(profile.uses(anonymity, 1), profile.Logins))
	}
	v.Set(model.AccountDays, float64(daysBetween(e.Past.FirstLogin, e.At)))
	v.Set(model.Tries, float64(s.out.Assessment.Tries))
	v.Set(model.UserFailures, float64(s.crowd.Failures.between(e.At.Add(-day), e.At)))
	if s.crowd.Failing != nil {
		v.Set(model.TenantFailures, 100*float64(s.crowd.Failing.Recent(e.At)+2)/float64(s.crowd.Failing.usual(e.At)+2))
	}
	s.deviceFeatures(&v)
	s.placeFeatures(&v)
	for _, t := range []struct {
		key                      CountKey
		share, count, popularity model.Feature
	}{
		{CountKey{s.seen.software, software}, model.BrowserShare, model.Browsers, model.BrowserPopularity},
		{CountKey{s.seen.provider, provider}, model.ProviderShare, model.Providers, model.ProviderPopularity},
	} {
		v.Set(t.count, float64(profile.count(t.key.aspect, nil)))
		s.setShare(&v, t.share, t.key)
		s.setPopularity(&v, t.popularity, t.key)
	}
	return v
}

func (s *scoring) deviceFeatures(v *model.Vector) {
	past := s.e.Past
	v.Set(model.DeviceLogins, float64(past.DeviceLogins))
	v.Set(model.DeviceDays, float64(daysBetween(past.DeviceSince, s.e.At)))
	v.Set(model.DeviceUsers, float64(s.crowd.OthersOnDevice))
	v.SetIf(model.StorageExpired, s.storageExpired())
	v.SetIf(model.Handheld, s.e.Agent.handheld())
	if t := s.profile.find(software, s.seen.software); t != nil {
		v.Set(model.BrowserIdleHours, s.e.At.Sub(t.Last.time()).Hours())
		v.Set(model.DeviceIDChanges, 100*s.idChangeRate())
	}
}

func (s *scoring) placeFeatures(v *model.Vector) {
	profile := &s.profile
	v.SetIf(model.Anonymous, s.seen.anonymous)
	v.SetIf(model.OfficeHours, s.officeHours())
	v.Set(model.Networks, float64(profile.count(network, nil)))
	v.Set(model.Areas, float64(profile.count(area, nil)))
	s.setShare(v, model.AreaShare, CountKey{s.seen.area, area})
	s.setShare(v, model.CountryShare, CountKey{s.seen.country, country})
	s.setPopularity(v, model.CountryPopularity, CountKey{s.seen.country, country})
	if s.seen.network != 0 {
		v.Set(model.NetworkUses, float64(profile.uses(network, s.seen.network)))
		v.Set(model.NetworkDays, float64(daysBetween(s.crowd.NetworkSince, s.e.At)))
		v.Set(model.NetworkFailures, float64(s.strangersFailed()))
	}
	if profile.isNew(network, s.seen.network) {
		v.Set(model.NetworkUsers, float64(s.crowd.Users[CountKey{s.seen.network, network}]))
	}
	if from, km, known := s.lastPlace(); known {
		v.Set(model.DistanceKM, km)
		v.Set(model.SpeedKMH, km/max(s.e.At.Sub(from.At.Time()), time.Minute).Hours())
	}
}

func percent(part, whole int) float64 { return 100 * min(1, float64(part)/float64(max(whole, 1))) }

// setShare records how much of the user's history has a value.
func (s *scoring) setShare(v *model.Vector, f model.Feature, t CountKey) {
	if all := s.profile.allUses(t.aspect); t.value != 0 && all > 0 {
		v.Set(f, percent(s.profile.uses(t.aspect, t.value), all))
	}
}

// setPopularity records a count only for a value that is new to the user, since a usual login reads none.
func (s *scoring) setPopularity(v *model.Vector, f model.Feature, t CountKey) {
	if s.profile.isNew(t.aspect, t.value) {
		v.Set(f, 100*percent(s.crowd.Users[t], s.crowd.Users[AllUsers]))
	}
}

// consultModel notes what the tenant's model makes of a login. A model that is on adds what its
// score has beyond the rules'.
func (s *scoring) consultModel(v model.Vector) {
	a, m := &s.out.Assessment, s.crowd.Model
	if a.Features = v.String(); m == nil {
		return
	}
	a.Model = &session.ModelScore{ID: m.ID, Score: m.Score(v), Rules: min(s.sum(), policy.MaxScore)}
	// A user's first login has no history to differ from, so no model is trained on it or acts on it.
	if s.e.Past.FirstLogin.IsZero() {
		a.Model.Score = 0
	}
	if beyond := a.Model.Score - a.Model.Rules; s.crowd.ModelOn && beyond > 0 {
		for _, part := range m.Explain(v, beyond) {
			a.Indicators = append(a.Indicators, session.Indicator(part))
		}
	}
}
