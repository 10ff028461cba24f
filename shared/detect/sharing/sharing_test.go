package sharing

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"testing"
	"time"

	"sessionguard/shared/core/place"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
)

const (
	laptop = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/143.0.0.0 Safari/537.36"
	phone  = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_6 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.6 Mobile/15E148 Safari/604.1"
)

var (
	monday   = time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)
	settings = policy.Default().Sharing
	london   = place.Place{Country: "GB", City: "London", Latitude: new(51.5), Longitude: new(-0.1), ASN: 64500}
	glasgow  = place.Place{Country: "GB", City: "Glasgow", Latitude: new(55.9), Longitude: new(-4.3), ASN: 64501}
)

// login is on a day from the first Monday, from the address with a number.
func login(day, hour int, id, agent string, address int, where place.Place) Activity {
	at := monday.AddDate(0, 0, day).Add(time.Duration(hour) * time.Hour)
	return Activity{at, id, session.Client{UserAgent: agent, Address: netip.AddrFrom4([4]byte{198, 51, 100, byte(address)}), Place: where}}
}

// month has the owner log in at home each evening, with what a story adds to each day.
func month(story func(day int, owner Activity) []Activity) (all []Activity) {
	for day := range 30 {
		all = append(all, story(day, login(day, 19, "own", laptop, 1, london))...)
	}
	return all
}

func TestWhoIsSharing(t *testing.T) {
	with := func(where place.Place, edit func(*place.Place)) place.Place { edit(&where); return where }
	friend := func(d int) Activity { return login(d, 21, "friend", laptop, 2, glasgow) }
	when := func(yes bool, a, b Activity) Activity { return map[bool]Activity{true: a, false: b}[yes] }
	for _, c := range []struct {
		name    string
		allowed int
		shared  bool
		story   func(d int, owner Activity) []Activity
	}{
		{"a friend far away", 1, true, func(d int, o Activity) []Activity { return []Activity{o, friend(d)} }},
		{"a friend on a plan for two", 2, false, func(d int, o Activity) []Activity { return []Activity{o, friend(d)} }},
		{"a neighbour with the same provider", 1, true, func(d int, o Activity) []Activity { return []Activity{o, login(d, 21, "next", phone, 2, london)} }},
		{"a friend who stays for a weekend", 1, true, func(d int, o Activity) []Activity {
			return []Activity{o, when(d == 5 || d == 6, login(d, 21, "friend", laptop, 1, london), friend(d))}
		}},
		{"a friend whose address and id change daily", 1, true, func(d int, o Activity) []Activity {
			return []Activity{o, login(d, 21, fmt.Sprint(d), phone, 10+d, with(glasgow, func(p *place.Place) { p.Connection = place.Broadband }))}
		}},
		{"two homes whose phones share a carrier's few addresses", 1, true, func(d int, o Activity) []Activity {
			mobile := with(london, func(p *place.Place) { p.ASN = 64510 })
			return []Activity{
				login(d, 8, "own-phone", phone, 10+d%3, mobile), login(d, 9, "friend-phone", phone, 10+(d+1)%3, mobile),
				when(d%2 == 0, o, login(d, 19, "own-phone", phone, 1, london)), when(d%3 == 0, friend(d), login(d, 21, "friend-phone", phone, 2, glasgow)),
			}
		}},
		{"neighbours whose addresses both change daily", 1, true, func(d int, _ Activity) []Activity {
			return []Activity{login(d, 18, "own", laptop, 10+d, london), login(d, 21, "next", laptop, 100+d, london)}
		}},
		{"a friend abroad behind a relay", 1, true, func(d int, o Activity) []Activity {
			rome := place.Place{Country: "IT", City: "Rome", Latitude: new(41.9), Longitude: new(12.5), ASN: 64520, Anonymous: true, Anonymizer: place.Relay}
			return []Activity{o, login(d, 21, "friend", phone, 10+d, rome)}
		}},
		{"a housemate behind a relay", 1, false, func(d int, o Activity) []Activity {
			return []Activity{o, login(d, 21, "mate", phone, 10+d, with(glasgow, func(p *place.Place) { p.Anonymous, p.Anonymizer = true, place.Relay }))}
		}},
		{"a friend's phone that keeps to another region", 1, true, func(d int, o Activity) []Activity {
			carrier := with(london, func(p *place.Place) { p.ASN = glasgow.ASN })
			return []Activity{o, login(d, 8, "own-phone", phone, 50+d, carrier), login(d, 20, "own-phone", phone, 1, london), login(d, 21, "friend", phone, 10+d, glasgow)}
		}},
		{"a housemate's phone on a carrier of which nothing is known", 1, false, func(d int, o Activity) []Activity {
			return []Activity{o, login(d, 20, "own-phone", phone, 1, london), login(d, 21, "mate", phone, 10+d, glasgow)}
		}},
		{"the owner's phone, with a gateway across the country", 1, false, func(d int, o Activity) []Activity {
			return []Activity{o, login(d, 21, "phone", phone, 10+d, with(glasgow, func(p *place.Place) { p.Latitude = new(70.0) }))}
		}},
		{"a housemate's phone on a carrier that misplaces the owner's too", 1, false, func(d int, o Activity) []Activity {
			return []Activity{o, login(d, 8, "own-phone", phone, 50+d, glasgow), login(d, 20, "own-phone", phone, 1, london), login(d, 21, "mate", phone, 10+d, glasgow)}
		}},
		{"a housemate who works nights", 1, false, func(d int, o Activity) []Activity {
			return []Activity{o, when(d%7 < 5, login(d, 22, "work", laptop, 2, glasgow), o), when(d%7 < 5, login(d, 23, "mate", phone, 2, glasgow), o)}
		}},
		{"a household whose address changes daily", 1, false, func(d int, _ Activity) []Activity {
			return []Activity{login(d, 19, fmt.Sprint(d%3), laptop, 10+d, london)}
		}},
		{"a work computer that leaves through another city", 1, false, func(d int, o Activity) []Activity {
			return []Activity{when(d%7 < 5, login(d, 10, "work", laptop, 2, glasgow), o), o}
		}},
		{"a phone that stays on its carrier", 1, false, func(d int, o Activity) []Activity { return []Activity{o, login(d, 21, "phone", phone, 10+d, glasgow)} }},
		{"a browser behind a relay", 1, false, func(d int, o Activity) []Activity {
			return []Activity{o, login(d, 21, "mac", laptop, 2, with(glasgow, func(p *place.Place) { p.Anonymous = d%4 > 0 }))}
		}},
		{"a housemate's trip", 1, false, func(d int, o Activity) []Activity { return []Activity{o, when(d > 10 && d < 19, friend(d), o)} }},
		{"a move", 1, false, func(d int, o Activity) []Activity { return []Activity{when(d < 15, o, friend(d))} }},
		{"weekends at a second home", 1, false, func(d int, o Activity) []Activity { return []Activity{when(d%7 < 5, o, friend(d))} }},
	} {
		var s Summary
		ever, last := false, Finding{}
		for _, a := range month(c.story) {
			s.Add(settings, a)
			last = s.Judge(settings, c.allowed, a.At)
			ever = ever || last.Shared
		}
		if ever != c.shared || last.Shared != c.shared {
			t.Errorf("%s: shared at some time %v, and at the end %v with a score of %d", c.name, ever, last.Shared, last.Score)
		}
	}
}

func TestAFindingExplainsItselfInAnyOrderAndLapses(t *testing.T) {
	logins := month(func(d int, o Activity) []Activity { return []Activity{o, login(d, 21, "friend", phone, 2, glasgow)} })
	var forward, backward Summary
	for i, a := range logins {
		forward.Add(settings, a)
		backward.Add(settings, logins[len(logins)-1-i])
	}
	if slices.ContainsFunc(logins, func(a Activity) bool { return forward.Add(settings, a) }) {
		t.Error("a repeated login changed the summary")
	}
	end := monday.AddDate(0, 0, 30)
	f := forward.Judge(settings, 1, end)
	if other := backward.Judge(settings, 1, end); f.Summary != "Used from two homes, 560 km apart, on 30 of the last 60 days." || !reflect.DeepEqual(f, other) {
		t.Errorf("%+v\n%+v", f, other)
	}
	if forward.Judge(settings, 1, end.AddDate(0, 0, 21)).Shared {
		t.Error("the finding outlasted its evidence")
	}
}

func TestAFloodOfLoginsNeitherGrowsTheSummaryNorHidesSharing(t *testing.T) {
	var s Summary
	for _, a := range month(func(d int, o Activity) []Activity { return []Activity{o, login(d, 21, "friend", phone, 2, glasgow)} }) {
		s.Add(settings, a)
	}
	for i := range 600 {
		s.Add(settings, login(30, i%24, fmt.Sprint("flood", i), laptop, 3+i%250, place.Place{ASN: int64(i + 1)}))
	}
	stored, err := json.Marshal(s)
	if shared := s.Judge(settings, 1, monday.AddDate(0, 0, 31)).Shared; err != nil || len(stored) > 16<<10 || !shared {
		t.Errorf("%d bytes, shared %v, %v", len(stored), shared, err)
	}
}

func TestASummaryIsStoredSmallAndReadBackWhole(t *testing.T) {
	var s, read, plain Summary
	for _, a := range month(func(d int, o Activity) []Activity {
		return []Activity{o, login(d, 21, "friend", phone, 2+d/3, glasgow), {At: o.At, Device: "no address"}}
	}) {
		s.Add(settings, a)
	}
	stored, err := json.Marshal(s)
	if err = errors.Join(err, json.Unmarshal(stored, &read)); err != nil || len(stored) > 1100 || !reflect.DeepEqual(s, read) {
		t.Errorf("%d bytes for %d uses: %v\n%+v\n%+v", len(stored), len(s.Uses), err, s, read)
	}
	if err := json.Unmarshal([]byte(`{"uses":[{"t":5,"n":7,"d":1}]}`), &plain); err != nil || !slices.Equal(plain.Uses, useList{{5, 7, 1, 0}}) {
		t.Errorf("a plain list gave %+v, %v", plain, err)
	}
	if err := json.Unmarshal([]byte(`{"uses":"AAAA"}`), &read); err == nil {
		t.Error("a use that was cut short was read")
	}
}

func TestHeartbeatsShowOverlap(t *testing.T) {
	var s Summary
	for day := range 7 {
		friend := login(day, 21, "friend", phone, 2, glasgow)
		s.Add(settings, login(day, 19, "own", laptop, 1, london))
		s.Add(settings, friend)
	}
	end := monday.AddDate(0, 0, 7)
	before := s.Judge(settings, 1, end).Shared
	for day := range 7 {
		s.Extend(settings, "own", login(day, 21, "", "", 0, london).At.Add(-time.Minute))
	}
	if after := s.Judge(settings, 1, end).Shared; before || !after {
		t.Errorf("shared without heartbeats %v, and with them %v", before, after)
	}
}

func TestAPhoneAndAComputerInOneAreaCountAsOneNewDevice(t *testing.T) {
	for want, where := range []place.Place{glasgow, london} {
		var s Summary
		where.ASN = 64510
		s.Add(settings, login(0, 19, "laptop", laptop, 1, london))
		s.Add(settings, login(0, 20, "phone", phone, 2, where))
		if got := s.Excused(1, monday, monday.AddDate(0, 0, 1)); got != want {
			t.Errorf("with the phone in %s, %d devices are excused", where.City, got)
		}
	}
}
