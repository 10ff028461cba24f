// Package sharing judges an account on its last weeks as a whole: does it have groups of
// devices that live apart and keep taking turns? It holds the rule and stores nothing, so the
// stream, imports and replays all run the same code.
//
// A [Summary] is a bounded set of uses. Adding a use twice changes nothing, and uses may come
// in any order. [Summary.Judge] sorts the devices into groups (group.go), looks for
// each group's home (home.go), weighs the evidence between the groups (evidence.go), and looks for an
// innocent explanation (innocent.go).
package sharing

import (
	"cmp"
	"math"
	"slices"
	"time"

	"sessionguard/shared/core/place"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/useragent"
)

// maxUses bounds a summary, and maxClashes its clashes at the cap.
const (
	maxUses    = 160
	maxClashes = 60
)

// minute is a time, or a span, in minutes. Times count from 1970.
type minute int32

const (
	hour minute = 60
	day         = 24 * hour
	// sameUse is how soon a device may use a network again without adding a use.
	sameUse minute = 10
)

func minuteOf(t time.Time) minute { return minute(t.Unix() / 60) }

func (m minute) time() time.Time { return time.Unix(int64(m)*60, 0).UTC() }

func (m minute) apart(other minute) minute { return max(m-other, other-m) }

// Summary is what is kept of one account. It holds no address and no device id, only their hashes.
type Summary struct {
	// Uses are in order of time. They refer to Devices and Sites by position.
	Uses    useList  `json:"uses,omitempty"`
	Devices []device `json:"devices,omitempty"`
	Sites   []site   `json:"sites,omitempty"`
	Clashes []clash  `json:"clashes,omitempty"`
}

type use struct {
	At      minute            `json:"t"`
	Network session.ShortHash `json:"n,omitempty"`
	Device  uint8             `json:"d,omitempty"`
	Site    uint8             `json:"s,omitempty"`
}

type device struct {
	Ref   string `json:"r"`
	Name  string `json:"n,omitempty"`
	Phone bool   `json:"p,omitempty"`
}

// site is what is known of a network, apart from its address.
type site struct {
	ASN     uint32  `json:"a,omitempty"`
	Kind    kind    `json:"k,omitempty"`
	V6      bool    `json:"6,omitempty"`
	Name    string  `json:"n,omitempty"`
	Country string  `json:"c,omitempty"`
	Placed  bool    `json:"p,omitempty"`
	North   float32 `json:"y,omitempty"`
	East    float32 `json:"x,omitempty"`
	ErrorKM uint16  `json:"e,omitempty"`
}

// kind is a sort of network. The values are stored.
type kind uint8

const (
	unknown kind = iota
	broadband
	carrier
	// public is an office's or a campus's.
	public
	anonymous
	// relay hides an address, but keeps its country and region.
	relay
)

// clash is a device that lost its session to another at the cap, or was refused there.
type clash struct {
	At      minute `json:"t"`
	Device  string `json:"d"`
	Refused bool   `json:"r,omitempty"`
}

// Activity is one moment at which a device used the account: a login or a heartbeat.
type Activity struct {
	At time.Time
	// Device is the hash of the device id.
	Device string
	// Client has its place completed from the geo data.
	Client session.Client
}

func (a Activity) device() device {
	agent, deviceType := a.Client.Describe(), a.Client.DeviceType
	phone := agent.Form == useragent.Phone || agent.Form != useragent.Tablet && (deviceType == "ios" || deviceType == "android")
	return device{a.Device, agent.Name(deviceType), phone}
}

func (a Activity) site() site {
	p, address := a.Client.Place, a.Client.Address.Unmap()
	s := site{ASN: uint32(p.ASN), V6: address.Is6(), Name: p.String(), Country: p.Country}
	switch {
	case p.Anonymous && p.Anonymizer == place.Relay:
		s.Kind = relay
	case p.Anonymous:
		return site{ASN: s.ASN, Kind: anonymous}
	case p.Connection == place.Cellular:
		s.Kind = carrier
	case p.Connection == place.Corporate:
		s.Kind = public
	case p.Connection == place.Satellite: // it is placed at its ground station
		return site{ASN: s.ASN, Kind: broadband, V6: s.V6}
	case p.Connection == place.Broadband:
		s.Kind = broadband
	}
	if p = p.Positioned(); p.Latitude != nil {
		s.Placed, s.North, s.East, s.ErrorKM = true, float32(*p.Latitude), float32(*p.Longitude), uint16(min(p.AccuracyKM, math.MaxUint16))
	}
	return s
}

// km returns the distance between two sites' positions, and the least that it can be.
func (s site) km(other site) (between, least float64) {
	if !s.Placed || !other.Placed || s.North == other.North && s.East == other.East {
		return 0, 0
	}
	at := func(s site) place.Place {
		return place.Place{Latitude: new(float64(s.North)), Longitude: new(float64(s.East))}
	}
	between, _ = place.Distance(at(s), at(other))
	return between, max(0, between-float64(s.ErrorKM)-float64(other.ErrorKM))
}

// near reports whether geo data cannot tell two sites apart. It is asked often, so it takes the earth as flat
// between them.
func (s site) near(other site) bool {
	const kmPerDegree = 111
	if !s.Placed || !other.Placed || s.North == other.North && s.East == other.East {
		return true
	}
	north, east := float64(s.North-other.North), float64(s.East-other.East)*math.Cos(float64(s.North)*math.Pi/180)
	return kmPerDegree*math.Sqrt(north*north+east*east) < nearKM+float64(s.ErrorKM)+float64(other.ErrorKM)
}

// Add takes in an activity, and reports whether the summary has changed.
func (s *Summary) Add(p policy.Sharing, a Activity) bool {
	if a.Device == "" {
		return false
	}
	d := s.deviceIndex(a.Device)
	u := use{At: minuteOf(a.At), Network: session.NetworkHash(a.Client.Address), Device: uint8(d)}
	if d >= 0 && s.repeats(u) || len(s.Uses) > 0 && u.At <= s.Uses[len(s.Uses)-1].At-window(p) {
		return false
	}
	if d < 0 {
		u.Device, s.Devices = uint8(len(s.Devices)), append(s.Devices, a.device())
	}
	u.Site = position(&s.Sites, a.site())
	s.insert(p, u)
	return true
}

// Extend records that a device was still in use at a time, where it had last been seen. That is what its
// heartbeats show. It reports whether the summary has changed.
func (s *Summary) Extend(p policy.Sharing, deviceHash string, until time.Time) bool {
	at, d := minuteOf(until), s.deviceIndex(deviceHash)
	for _, u := range slices.Backward(s.Uses) {
		if u.At <= at && int(u.Device) == d {
			if u.At = at; s.repeats(u) {
				return false
			}
			s.insert(p, u)
			return true
		}
	}
	return false
}

// deviceIndex returns a device's position, or -1. The latest use's is the likeliest.
func (s *Summary) deviceIndex(ref string) int {
	if n := len(s.Uses); n > 0 && s.Devices[s.Uses[n-1].Device].Ref == ref {
		return int(s.Uses[n-1].Device)
	}
	return slices.IndexFunc(s.Devices, func(d device) bool { return d.Ref == ref })
}

func (s *Summary) repeats(u use) bool {
	for i := len(s.Uses) - 1; i >= 0 && s.Uses[i].At > u.At-sameUse; i-- {
		if old := s.Uses[i]; old.Device == u.Device && old.Network == u.Network && old.At < u.At+sameUse {
			return true
		}
	}
	return false
}

func (s *Summary) insert(p policy.Sharing, u use) {
	precedes := func(old use) bool {
		return u.At < old.At || u.At == old.At && cmp.Or(cmp.Compare(s.Devices[u.Device].Ref, s.Devices[old.Device].Ref), cmp.Compare(u.Network, old.Network)) < 0
	}
	at := len(s.Uses)
	for at > 0 && precedes(s.Uses[at-1]) {
		at--
	}
	s.Uses = slices.Insert(s.Uses, at, u)
	s.trim(p)
}

// AddClash records that a device was refused at the cap, or else that another pushed it out. It keeps one
// of each for a device and day, and reports whether the summary has changed.
func (s *Summary) AddClash(at time.Time, deviceHash string, refused bool) bool {
	c := clash{minuteOf(at), deviceHash, refused}
	if slices.ContainsFunc(s.Clashes, func(old clash) bool {
		return old.At/day == c.At/day && old.Device == c.Device && old.Refused == c.Refused
	}) {
		return false
	}
	s.Clashes = append(s.Clashes, c)
	slices.SortStableFunc(s.Clashes, func(x, y clash) int { return cmp.Compare(x.At, y.At) })
	s.Clashes = s.Clashes[max(0, len(s.Clashes)-maxClashes):]
	return true
}

func window(p policy.Sharing) minute { return minute(p.SharingWindowDays) * day }

// position returns where a value is in a list, and adds it if need be.
func position[T comparable](list *[]T, value T) uint8 {
	i := slices.Index(*list, value)
	if i < 0 {
		i, *list = len(*list), append(*list, value)
	}
	return uint8(i)
}

// trim drops what has left the window and what is too much, with the devices and sites that only it had.
func (s *Summary) trim(p policy.Sharing) {
	from := s.Uses[len(s.Uses)-1].At - window(p)
	if s.Uses[0].At > from && len(s.Uses) <= maxUses {
		return
	}
	s.Uses = slices.DeleteFunc(s.Uses, func(u use) bool { return u.At <= from })
	s.Clashes = slices.DeleteFunc(s.Clashes, func(c clash) bool { return c.At <= from })
	if len(s.Uses) > maxUses {
		i := s.leastTelling()
		s.Uses = slices.Delete(s.Uses, i, i+1)
	}
	s.Devices = dropUnused(s.Devices, s.Uses, func(u *use) *uint8 { return &u.Device })
	s.Sites = dropUnused(s.Sites, s.Uses, func(u *use) *uint8 { return &u.Site })
}

// dropUnused removes the values that no use refers to, and corrects the references.
func dropUnused[T any](list []T, uses []use, reference func(*use) *uint8) []T {
	var used [256]bool
	for i := range uses {
		used[*reference(&uses[i])] = true
	}
	for gone := len(list) - 1; gone >= 0; gone-- {
		if used[gone] {
			continue
		}
		list = slices.Delete(list, gone, gone+1)
		for i := range uses {
			if r := reference(&uses[i]); int(*r) > gone {
				*r--
			}
		}
	}
	return list
}

// leastTelling picks the use that a full summary can best do without. That is one of the busiest day, so
// that a burst of logins cannot push the earlier weeks out, and there one that repeats a device and network.
func (s *Summary) leastTelling() int {
	from, to := 0, 0
	for start, end := 0, 0; start < len(s.Uses); start = end {
		for end < len(s.Uses) && s.Uses[end].At/day == s.Uses[start].At/day {
			end++
		}
		if end-start > to-from {
			from, to = start, end
		}
	}
	best, most := from, 0
	for i := from; i < to; i++ {
		repeats := 0
		for _, other := range s.Uses[from:to] {
			if u := s.Uses[i]; other.Device == u.Device || other.Network == u.Network {
				repeats += 1 + count(other.Device == u.Device && other.Network == u.Network)
			}
		}
		if repeats >= most {
			best, most = i, repeats
		}
	}
	return best
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}
