package risk_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/place"
	"sessionguard/shared/detect/model"
	"sessionguard/shared/detect/risk"
)

func init() {
	pairs[indicator.LookalikeDevice] = func(f bool) *story {
		return settled().wait(pick(f, 0, 8*day)).login(show{device: "new", address: away, place: provider(64501)})
	}
	pairs[indicator.DeviceMoved] = func(f bool) *story {
		return atDesk().login(show{agent: firefox, address: away, place: on(toledo, 64501, pick(f, "", place.Cellular))})
	}
	pairs[indicator.NothingFamiliar] = func(f bool) *story {
		return settled().login(show{device: "new", agent: firefox, address: pick(f, away, "")})
	}
	pairs[indicator.DormantAccount] = func(f bool) *story {
		return atDesk().wait(30 * day).login(show{device: pick(f, "new", ""), agent: firefox, address: away})
	}
	pairs[indicator.DistantPlace] = func(f bool) *story {
		return settled().login(show{device: "new", address: away, place: pick(f, &paris, &toledo)})
	}
	pairs[indicator.ScriptedLogin] = func(f bool) *story {
		const script = "python-requests/2.32.0"
		return settled().login(show{agent: pick(f, "", script)}).wait(day).login(show{device: "new", agent: script, address: away})
	}
	pairs[indicator.FailureWave] = func(f bool) *story {
		return settled().with(func(s *story) {
			s.crowd.Failing = risk.FailingUsers{risk.HourOf(s.now): 60, risk.HourOf(s.now) - 24: pick(f, 5, 40)}
		}).login(show{device: "new", address: away})
	}
	pairs[indicator.FailingNetwork] = func(f bool) *story {
		return settled().with(func(s *story) { s.crowd.NetworkSince = pick(f, time.Time{}, s.now.Add(-day)) }).
			spray(away, 1).wait(time.Hour).login(show{device: "new", address: away})
	}
}

// atDesk has logged in on one computer for 20 days. It is noon on a Monday.
func atDesk() *story {
	s := newStory()
	for range 20 {
		s.login(show{agent: firefox}).wait(day)
	}
	return s
}

func TestAnEverydayCauseKeepsALoginUnderTheAlertLine(t *testing.T) {
	elsewhere := on(toledo, 64501, "")
	forgetful := atDesk()
	for i := range 20 {
		forgetful.login(show{device: fmt.Sprint(i), agent: firefox}).wait(day)
	}
	for name, c := range map[string]struct {
		s     *story
		alert bool
	}{
		"a computer at work":              {settled().login(show{device: "work", agent: firefox, address: away, place: elsewhere}), false},
		"a computer at night":             {settled().wait(12 * time.Hour).login(show{device: "x", agent: firefox, address: away, place: elsewhere}), true},
		"Safari on holiday":               {settled().wait(10 * day).login(show{device: "evicted", address: away, place: on(paris, 64501, "")}), false},
		"Safari abroad after two months":  {settled().wait(60 * day).login(show{device: "x", address: away, place: on(paris, 64501, "")}), true},
		"another Safari abroad":           {settled().login(show{device: "x", address: away, place: on(paris, 64501, "")}), true},
		"a paused Safari behind a VPN":    {settled().wait(10 * day).login(show{device: "x", address: away, place: hidden(*elsewhere, place.VPN)}), true},
		"a copied browser in town":        {atDesk().login(show{device: "x", agent: firefox, address: away, place: provider(64501)}), true},
		"a browser that often forgets":    {forgetful.login(show{device: "x", agent: firefox, address: away, place: provider(64501)}), false},
		"a computer's id in another town": {atDesk().login(show{agent: firefox, address: away, place: elsewhere}), true},
		"a phone's id on a rented server": {settled().wait(12 * time.Hour).login(show{address: away, place: hidden(*elsewhere, place.Hosting)}), true},
		"a phone in another town":         {settled().login(show{address: away, place: elsewhere}), false},
	} {
		if a := c.s.last.Assessment; (a.Score >= 500) != c.alert || (c.s.last.Mail != nil) != c.alert {
			t.Errorf("%s: %d from %+v", name, a.Score, a.Indicators)
		}
	}
}

func TestAUsersOwnTyposDoNotCountAgainstTheirNetwork(t *testing.T) {
	s := settled().fail(1)
	from := show{device: "new", address: away}
	s.crowd.Spray, _, _ = s.crowd.Spray.Fail(&s.policy, from.client(), "u", false, s.now)
	if len(s.crowd.Spray.Targets) != 1 || s.login(from).points(indicator.FailingNetwork) != 0 {
		t.Errorf("%+v", s.last.Assessment.Indicators)
	}
}

// fullModel has as many trees as training makes, and gives 800 to a login from a strange network.
func fullModel(t testing.TB) *model.Model {
	tree := model.DecisionTree{Features: make([]int, 15), Steps: slices.Repeat([]int{1}, 15), Values: make([]int, 31)}
	tree.Values[15] = 10
	m, err := model.New(model.TrainedModel{
		Version: model.Version, Features: []string{"network_uses"}, Trees: slices.Repeat([]model.DecisionTree{tree}, 180),
		Scale: []model.ScalePoint{{Sum: 0, Score: 0}, {Sum: 1800, Score: 800}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestAModelOnlyAddsAndInShadowChangesNothing(t *testing.T) {
	play := func(on bool, v show) risk.Outcome {
		return settled().with(func(s *story) { s.crowd.Model, s.crowd.ModelOn = fullModel(t), on }).login(v).last
	}
	rules := settled().login(show{address: away}).last.Assessment
	if a := play(false, show{address: away}).Assessment; !slices.Equal(a.Indicators, rules.Indicators) || a.Model.Score != 800 || a.Features != rules.Features {
		t.Errorf("in shadow: %+v", a)
	}
	if a := play(true, show{address: away}).Assessment; a.Score != 800 || a.Indicators[0].Name != "model_network_uses" || a.Model.Rules != rules.Score {
		t.Errorf("on: %+v", a)
	}
	if a := play(true, show{device: "new"}).Assessment; a.Score != 220 || a.Model.Score != 0 {
		t.Errorf("a model that sees nothing: %+v", a)
	}
}

func BenchmarkAssess(b *testing.B) {
	s := settled()
	e := risk.LoginEvent(s.record, madrid)
	e.At, e.Client.Address = s.now, netip.MustParseAddr(away)
	for name, m := range map[string]*model.Model{"rules": nil, "rules and model": fullModel(b)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				risk.Assess(&s.policy, s.profile, risk.TenantHistory{Model: m, ModelOn: true}, e)
			}
		})
	}
}

func TestAnUnlistedAddressIsJudgedByItsProvidersOthers(t *testing.T) {
	for listed, want := range map[int]bool{0: false, 4: false, 7: true} {
		counts := map[risk.CountKey]int{}
		for i := range 10 {
			for _, key := range newStory().login(show{place: pick(i < listed, hidden(*provider(64501), place.VPN), provider(64501))}).last.NewCounts {
				counts[key]++
			}
		}
		s := settled().with(func(s *story) { s.crowd.Users = counts }).login(show{device: "new", address: away, place: provider(64501)})
		if (s.points(indicator.AnonymousNetwork) > 0) != want {
			t.Errorf("%d of 10 users were anonymous: %+v", listed, s.last.Assessment.Indicators)
		}
	}
}
