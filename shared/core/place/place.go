// Package place describes where a request came from.
package place

import (
	"math"
	"net/netip"
	"slices"
	"strings"

	"sessionguard/shared/platform/clip"
)

// longestName bounds a city, region or ISP, in bytes.
const longestName = 128

// Place is what is known of an address. An unknown position is nil, never 0,0.
type Place struct {
	Country   string   `json:"country,omitempty" pattern:"^([A-Za-z]{2})?$" patternDescription:"a two-letter ISO 3166-1 code"`
	City      string   `json:"city,omitempty" maxLength:"128"`
	Latitude  *float64 `json:"latitude,omitempty" minimum:"-90" maximum:"90"`
	Longitude *float64 `json:"longitude,omitempty" minimum:"-180" maximum:"180"`
	ASN       int64    `json:"asn,omitempty" minimum:"0" maximum:"4294967295"`
	ISP       string   `json:"isp,omitempty" maxLength:"128"`
	Anonymous bool     `json:"anonymous,omitempty" doc:"A VPN, relay, Tor or hosting address."`

	Region     string `json:"region,omitempty" maxLength:"128"`
	AccuracyKM int    `json:"accuracy_km,omitempty" minimum:"0" maximum:"20000" doc:"How far off the position may be; 0 is unknown."`
	Connection string `json:"connection_type,omitempty" enum:"cellular,broadband,corporate,satellite"`
	Anonymizer string `json:"anonymizer,omitempty" enum:"tor,vpn,proxy,relay,hosting" doc:"Which kind of anonymous address, if known."`
}

// Values of [Place.Connection].
const (
	Cellular  = "cellular"
	Broadband = "broadband"
	Corporate = "corporate"
	Satellite = "satellite"
)

// Values of [Place.Anonymizer].
const (
	Tor     = "tor"
	VPN     = "vpn"
	Proxy   = "proxy"
	Relay   = "relay"
	Hosting = "hosting"
)

// Reported returns what a geo database or a CDN said, held to the limits that a
// request is held to. Codes such as ZZ and EU name no country.
func (p Place) Reported() Place {
	p = p.Clean()
	notLetter := func(r rune) bool { return r < 'A' || r > 'Z' }
	if len(p.Country) != 2 || strings.ContainsFunc(p.Country, notLetter) || slices.Contains([]string{"ZZ", "XX", "EU", "AP"}, p.Country) {
		p.Country = ""
	}
	if onEarth := p.Latitude != nil && math.Abs(*p.Latitude) <= 90 && math.Abs(*p.Longitude) <= 180; !onEarth {
		p.Latitude, p.Longitude, p.AccuracyKM = nil, nil, 0
	}
	p.City, p.Region, p.ISP = clip.Bytes(p.City, longestName), clip.Bytes(p.Region, longestName), clip.Bytes(p.ISP, longestName)
	return p
}

// Clean returns the place with its country in upper case, and without a
// position that is half given or is the 0,0 that databases use for unknown.
// An address with an anonymizer is anonymous.
func (p Place) Clean() Place {
	p.Country = strings.ToUpper(p.Country)
	p.Anonymous = p.Anonymous || p.Anonymizer != ""
	if p.Latitude == nil || p.Longitude == nil || (*p.Latitude == 0 && *p.Longitude == 0) {
		p.Latitude, p.Longitude = nil, nil
	}
	return p
}

// String returns "Madrid, ES", as much of it as is known.
func (p Place) String() string {
	if p.City == "" || p.Country == "" {
		return p.City + p.Country
	}
	return p.City + ", " + p.Country
}

// Network returns an IPv4 address itself, or the /64 of an IPv6 address, within
// which a device changes address freely. It is empty for no address.
func Network(address netip.Addr) string { return string(AppendNetwork(make([]byte, 0, 32), address)) }

// AppendNetwork appends [Network] to a text.
func AppendNetwork(text []byte, address netip.Addr) []byte {
	address = address.Unmap().WithZone("")
	switch {
	case !address.IsValid():
		return text
	case address.Is4():
		return address.AppendTo(text)
	default:
		return netip.PrefixFrom(address, 64).Masked().AppendTo(text)
	}
}
