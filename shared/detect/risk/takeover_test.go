package risk_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/place"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/detect/risk"
)

const (
	macSafari   = "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.4 Safari/605.1.15"
	android     = "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/143.0.0.0 Mobile Safari/537.36"
	linuxChrome = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/143.0.0.0 Safari/537.36"
)

func on(p place.Place, asn int64, connection string) *place.Place {
	p.ASN, p.Connection = asn, connection
	return &p
}

// turns moves a session from home to another place and back, a minute apart.
func turns(n int, other show) *story {
	s := settled().login(show{})
	for i := range n {
		s.wait(time.Minute).beat(pick(i%2 == 0, other, show{}))
	}
	return s
}

func TestATokenInOtherHands(t *testing.T) {
	hosting, vpn := hidden(*on(paris, 64510, ""), place.Hosting), hidden(*on(paris, 64511, ""), place.VPN)
	live := func() *story { return settled().login(show{}).wait(time.Minute) }
	for name, c := range map[string]struct {
		s    *story
		want bool
	}{
		"curl on a server":              {live().beat(show{agent: "curl/8.5.0", address: away, place: hosting}), true},
		"an app's library on a server":  {live().beat(show{agent: "okhttp/4.12.0", address: away, place: hosting}), true},
		"a script with no geo data":     {live().beat(show{agent: "python-httpx/0.27", address: away, place: &place.Place{}}), true},
		"a script after a copied agent": {turns(1, show{address: away, place: hosting}).beat(show{agent: "Wget/1.21", address: away, place: hosting}), true},
		"a script at home":              {live().beat(show{agent: "curl/8.5.0"}), false},
		"an app's library on the move":  {live().beat(show{agent: "okhttp/4.12.0", address: away}), false},
		"a script on a trusted network": {live().with(func(s *story) { s.policy.TrustedNetworks = []string{away} }).beat(show{agent: "curl/8", address: away, place: hosting}), false},

		"a copied agent on a server":       {turns(3, show{address: away, place: hosting}), true},
		"a copied agent over IPv6":         {turns(3, show{address: "2001:db8:9::1", place: hosting}), true},
		"a copied agent far away":          {turns(2, show{address: away, place: on(tokyo, 64512, "")}), true},
		"a copied agent on a VPN":          {turns(4, show{address: away, place: vpn}), true},
		"a VPN turned on, off and on":      {turns(3, show{address: away, place: vpn}), false},
		"a VPN that leaves out IPv6":       {turns(9, show{address: "2001:db8:9::1", place: vpn}), false},
		"Wi-Fi and mobile data by turns":   {turns(9, show{address: away, place: on(toledo, 64513, place.Cellular)}), false},
		"Wi-Fi and a relay by turns":       {turns(9, show{address: away, place: on(tokyo, 36183, "")}), false},
		"desktop site on an iPhone":        {live().beat(show{agent: macSafari}), false},
		"desktop site, then a hotel":       {live().beat(show{agent: macSafari}).beat(show{agent: macSafari, address: away, place: provider(64514)}), false},
		"desktop site turned off":          {settled().login(show{agent: linuxChrome}).beat(show{agent: android}), false},
		"a Mac elsewhere":                  {live().beat(show{agent: macSafari, address: away, place: provider(64514)}), true},
		"another browser after the switch": {live().beat(show{agent: macSafari}).beat(show{agent: linuxChrome}), true},
	} {
		if c.s.record.Assessment.Has(indicator.SessionHijack) != c.want {
			t.Errorf("%s: %+v", name, c.s.record.Assessment.Indicators)
		}
	}
}

func TestALocationThatMovesWhileTheUserDoesNot(t *testing.T) {
	seville, canaries := city("ES", "Seville", 37.39, -5.99), city("ES", "Las Palmas", 28.12, -15.43)
	soon := func(s *story, v show) *story { return s.login(show{}).wait(5 * time.Minute).login(v) }
	for name, s := range map[string]*story{
		"another gateway, with no history": soon(newStory(), show{address: away, place: on(seville, 0, "")}),
		"another provider's gateway":       soon(settled(), show{address: away, place: on(seville, 64520, "")}),
		"a far gateway of the provider":    soon(newStory(), show{address: away, place: &canaries}),
		"a new phone on mobile data":       soon(settled(), show{device: "new", address: away, place: on(seville, 64520, place.Cellular)}),
		"from mobile data to Wi-Fi":        newStory().login(show{address: away, place: on(canaries, 64520, place.Cellular)}).login(show{}),
		"a satellite link":                 soon(settled(), show{address: away, place: on(tokyo, 64521, place.Satellite)}),
		"home from a satellite's ASN":      soon(settled(), show{address: away, place: on(tokyo, 14593, "")}).login(show{}),
		"a relay's ASN":                    soon(settled(), show{address: away, place: on(tokyo, 13335, "")}),
		"home after an intruder's two logins": repeat(settled().login(show{}), 2, show{device: "thief", address: away, place: &tokyo}).
			login(show{address: "192.0.2.77"}),
		"IPv6 of the same home, placed abroad": soon(settled(), show{address: "2001:db8:1::1", place: &paris}),
		"mobile data after an intruder": settled().login(show{device: "thief", address: away, place: &tokyo}).
			login(show{address: "192.0.2.77", place: on(toledo, 64520, place.Cellular)}),
		"a new phone at home after an intruder": settled().login(show{device: "thief", address: away, place: &tokyo}).login(show{device: "new"}),
		"home after two intruders":              settled().login(show{device: "x", address: away, place: &tokyo}).login(show{device: "y", address: away, place: &paris}).login(show{}),
	} {
		a := s.last.Assessment
		if a.Has(indicator.ImpossibleTravel) || a.Has(indicator.MultiCountry) || a.Has(indicator.UnusualLocation) || (s.last.Mail != nil && !s.last.Takeover) {
			t.Errorf("%s: %+v", name, a.Indicators)
		}
	}
	if s := soon(settled(), show{device: "new", address: away, place: on(seville, 64520, "")}); !s.last.Assessment.Has(indicator.ImpossibleTravel) {
		t.Errorf("a stranger in another city: %+v", s.last.Assessment.Indicators)
	}
	for _, v6 := range []*place.Place{&madrid, &canaries, {}} {
		if a := turns(30, show{address: "2001:db8:1::1", place: v6}).record.Assessment; a.Score != 0 {
			t.Errorf("IPv6 placed in %q: %+v", v6, a.Indicators)
		}
	}
}

func TestWhatIsMailed(t *testing.T) {
	server := show{device: "thief", address: away, agent: firefox, place: hidden(*on(paris, 64510, ""), place.Hosting)}
	for name, c := range map[string]struct {
		s    *story
		want string
	}{
		"a high score alone":                {settled().login(server), risk.HighRisk},
		"a high score at the second try":    {settled().login(show{device: "thief", agent: firefox}).with(func(s *story) { s.policy.AlertScore = 300 }).login(server), risk.HighRisk},
		"a browser's device id in a script": {settled().login(show{agent: "curl/8.5.0", address: away, place: server.place}), "copied_device_id"},
		"typos elsewhere":                   {settled().fail(3).login(show{device: "new", address: away}), "failures_then_success"},
		"typos at home":                     {settled().fail(4).login(show{device: "new"}), ""},
		"typos before the first login":      {newStory().fail(7).login(show{}), ""},
	} {
		if mail := c.s.last.Mail; (c.want == "") != (mail == nil) || (mail != nil && !slices.Contains(mail, c.want)) {
			t.Errorf("%s: mail %v for %+v", name, mail, c.s.last.Assessment.Indicators)
		}
	}
}

func TestANetworksRegularsCountForLess(t *testing.T) {
	p, now := policy.Default(), newStory().now
	var failures risk.NetworkFailures
	for i := 1; i <= 50; i++ {
		next, _, found := failures.Fail(&p, show{}.client(), fmt.Sprint(i), true, now)
		if failures = next; (found != nil) != (i == 50) {
			t.Errorf("after %d regulars: %v", i, found)
		}
	}
}

func TestSprayingIsJudgedAgainstTheUsualRate(t *testing.T) {
	p, now := policy.Default(), newStory().now
	steady := func(hours, usual, latest int) risk.FailingUsers {
		counts := risk.FailingUsers{risk.HourOf(now): latest}
		for i := range int64(hours) {
			counts[risk.HourOf(now)-1-i] = usual
		}
		return counts
	}
	attackedYesterday, busyMornings := steady(170, 2, 200), steady(170, 2, 200)
	attackedYesterday[risk.HourOf(now)-24] = 5000
	for day := range int64(7) {
		busyMornings[risk.HourOf(now)-24*(day+1)] = 180
	}
	for name, c := range map[string]struct {
		counts risk.FailingUsers
		want   bool
	}{
		"a quiet tenant": {steady(0, 0, 50), true}, "too few": {steady(0, 0, 49), false},
		"a large tenant": {steady(170, 300, 500), false}, "a large tenant attacked": {steady(170, 300, 2100), true},
		"a large tenant's first day": {steady(8, 300, 500), false}, "a second attack": {attackedYesterday, true}, "a daily peak": {busyMornings, false},
	} {
		if found := c.counts.Spraying(&p, now, time.Time{}); (found != nil) != c.want {
			t.Errorf("%s: %v", name, found)
		}
		if c.counts.Spraying(&p, now, now.Add(-time.Hour)) != nil {
			t.Errorf("%s: found again within the quiet time", name)
		}
	}
}
