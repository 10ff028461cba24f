package risk

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/platform/clock"
)

// Profile is what is usual for a user. Every list in it is bounded.
type Profile struct {
	Logins    int          `json:"logins,omitempty"`
	LastLogin clock.Micros `json:"last,omitempty"`
	// Hours counts logins by hour in UTC, so that no client can choose the zone.
	Hours    [24]uint8        `json:"hours,omitzero"`
	Traits   []Trait          `json:"traits,omitempty"`
	Visits   []Visit          `json:"visits,omitempty"`
	Handling []Handling       `json:"grips,omitempty"`
	Software []DeviceSoftware `json:"software,omitempty"`
}

// aspect is the kind of a trait. Its letter is part of the stored format.
type aspect byte

const (
	network    aspect = 'n'
	provider   aspect = 'p'
	country    aspect = 'c'
	area       aspect = 'a'
	software   aspect = 's'
	brand      aspect = 'b'
	channel    aspect = 'h'
	anonymity  aspect = 'v'
	navigation aspect = 'k'
	wifi       aspect = 'w'
	bluetooth  aspect = 't'
	deviceDay  aspect = 'd'
	fraud      aspect = 'f'
	mailed     aspect = 'm'
	renewal    aspect = 'r' // a new device id, by the known software that brought it
	hiding     aspect = 'x' // a provider, when its address was anonymous
	everyone   aspect = 'u' // only in a Tally
)

// capacity is how many traits of an aspect are kept.
func (a aspect) capacity() int {
	switch a {
	case network, country, bluetooth, fraud:
		return 16
	case deviceDay:
		return 3
	default:
		return 10
	}
}

// minute counts minutes since 1970.
type minute uint32

func minuteOf(t time.Time) minute { return minute(max(t.Unix(), 0) / 60) }

func (m minute) time() time.Time { return time.Unix(int64(m)*60, 0).UTC() }

// Trait is one value that a user has shown, such as a network.
type Trait struct {
	Value       session.ShortHash
	First, Last minute
	// By is the hash of the session that added the trait, so that a verdict of fraud can remove
	// it.
	By     session.ShortHash
	Count  uint16
	Aspect aspect
}

func (t *Trait) since() time.Time {
	if t == nil {
		return time.Time{}
	}
	return t.First.time()
}

// MarshalText encodes a trait in about 30 bytes. Each login writes the profile, and DynamoDB
// charges by size.
func (t Trait) MarshalText() ([]byte, error) {
	text := []byte{byte(t.Aspect)}
	for _, n := range [...]uint32{uint32(t.Value), uint32(t.First), uint32(t.Last - t.First), uint32(t.By), uint32(t.Count)} {
		text = strconv.AppendUint(append(text, ' '), uint64(n), 36)
	}
	return text, nil
}

// UnmarshalText is the reverse of MarshalText.
func (t *Trait) UnmarshalText(text []byte) error {
	var n [5]uint64
	fields := strings.Fields(string(text))
	if len(fields) != len(n)+1 {
		return fmt.Errorf("trait %q does not have %d fields", text, len(n)+1)
	}
	for i := range n {
		var err error
		if n[i], err = strconv.ParseUint(fields[i+1], 36, 32); err != nil {
			return fmt.Errorf("trait %q: %w", text, err)
		}
	}
	*t = Trait{session.ShortHash(n[0]), minute(n[1]), minute(n[1] + n[2]), session.ShortHash(n[3]), uint16(n[4]), aspect(fields[0][0])}
	return nil
}

// asOf returns a copy to change, without what has aged out.
func (p Profile) asOf(pol *policy.Policy, now time.Time) Profile {
	p = p.Clone()
	p.forget(pol, now)
	return p
}

// Clone returns a copy that shares no memory.
func (p Profile) Clone() Profile {
	p.Traits, p.Visits, p.Handling, p.Software = slices.Clone(p.Traits), slices.Clone(p.Visits), slices.Clone(p.Handling), slices.Clone(p.Software)
	return p
}

// forget drops what has aged out.
func (p *Profile) forget(pol *policy.Policy, now time.Time) {
	oldest := minuteOf(now.Add(-pol.ProfileMemory()))
	p.Traits = slices.DeleteFunc(p.Traits, func(t Trait) bool { return t.Last < oldest })
	if p.LastLogin != 0 && minuteOf(p.LastLogin.Time()) < oldest {
		p.Logins, p.Hours, p.Visits, p.Handling, p.Software = 0, [24]uint8{}, nil, nil, nil
	}
}

func (p *Profile) find(a aspect, value session.ShortHash) *Trait {
	for i := range p.Traits {
		if t := &p.Traits[i]; t.Value == value && t.Aspect == a {
			return t
		}
	}
	return nil
}

// uses returns how often the user has shown a value.
func (p *Profile) uses(a aspect, value session.ShortHash) int {
	if t := p.find(a, value); t != nil {
		return int(t.Count)
	}
	return 0
}

// allUses adds up the uses of an aspect's values.
func (p *Profile) allUses(a aspect) (n int) {
	for _, t := range p.Traits {
		if t.Aspect == a {
			n += int(t.Count)
		}
	}
	return n
}

// count returns how many traits of an aspect match; nil matches all.
func (p *Profile) count(a aspect, match func(Trait) bool) (n int) {
	for _, t := range p.Traits {
		if t.Aspect == a && (match == nil || match(t)) {
			n++
		}
	}
	return n
}

// isNew reports whether a value differs from all that the profile has for its aspect. It is
// false for an unknown value, and when the profile has none to compare with.
func (p *Profile) isNew(a aspect, value session.ShortHash) bool {
	return value != 0 && p.find(a, value) == nil && p.count(a, nil) > 0
}

// addTrait counts one use of a value, and reports whether it is new.
func (p *Profile) addTrait(a aspect, value session.ShortHash, at time.Time, by session.ShortHash) bool {
	if value == 0 {
		return false
	}
	now := minuteOf(at)
	if t := p.find(a, value); t != nil {
		t.First, t.Last, t.Count = min(t.First, now), max(t.Last, now), max(t.Count, t.Count+1)
		return false
	}
	if p.count(a, nil) >= a.capacity() {
		p.dropLeastUsed(a)
	}
	p.Traits = append(p.Traits, Trait{value, now, now, by, 1, a})
	return true
}

// dropLeastUsed drops the trait used longest ago. Each repeat use is worth a week,
// up to eight, so that a run of mobile addresses does not push out the home network.
func (p *Profile) dropLeastUsed(a aspect) {
	strength := func(t Trait) minute {
		if a == deviceDay || a == mailed {
			return t.Last
		}
		return t.Last + minute(min(t.Count-1, 8))*7*24*60
	}
	weakest := -1
	for i, t := range p.Traits {
		if t.Aspect == a && (weakest < 0 || strength(t) < strength(p.Traits[weakest])) {
			weakest = i
		}
	}
	p.Traits = slices.Delete(p.Traits, weakest, weakest+1)
}
