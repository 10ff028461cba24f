// Package cloudfront reads what CloudFront says about a viewer.
//
// Anyone can send those headers straight to the API, so they count only beside
// the secret that the distribution adds. Only the secret's hash is configured,
// which makes the setting safe to show in a template.
package cloudfront

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"sessionguard/shared/core/place"
)

// ProofHeader is the custom origin header that carries the secret.
const ProofHeader = "X-Origin-Verify"

// shortestSecret keeps a secret from being guessed from its hash.
const shortestSecret = 24

// Origin knows the distribution's secrets. The zero Origin believes nobody.
type Origin struct{ hashes [][]byte }

// ParseOrigin reads a comma-separated list of SHA-256 hashes in hex. It may be empty.
func ParseOrigin(setting string) (Origin, error) {
	var o Origin
	for _, text := range strings.Fields(strings.ReplaceAll(setting, ",", " ")) {
		hash, err := hex.DecodeString(text)
		if err != nil || len(hash) != sha256.Size {
			// The value stays out of the message: it may be the secret itself.
			return Origin{}, errors.New("the CloudFront setting must be the secret's SHA-256, as 64 hex digits")
		}
		o.hashes = append(o.hashes, hash)
	}
	return o, nil
}

// Viewer returns the viewer's address and place. It is ok only if the request
// is proven to come through the distribution and names the viewer's address.
func (o Origin) Viewer(h http.Header) (netip.Addr, place.Place, bool) {
	if !o.proven(h.Get(ProofHeader)) {
		return netip.Addr{}, place.Place{}, false
	}
	// The port always follows the last colon, and IPv6 comes without brackets.
	withPort := h.Get("CloudFront-Viewer-Address")
	address, err := netip.ParseAddr(strings.Trim(withPort[:max(0, strings.LastIndexByte(withPort, ':'))], "[]"))
	if err != nil {
		return netip.Addr{}, place.Place{}, false
	}
	p := place.Place{
		Country: h.Get("CloudFront-Viewer-Country"),
		Region:  text(h.Get("CloudFront-Viewer-Country-Region-Name")), City: text(h.Get("CloudFront-Viewer-City")),
	}
	if p.City != "" { // otherwise the position is only the middle of a region
		p.Latitude, p.Longitude = degrees(h.Get("CloudFront-Viewer-Latitude")), degrees(h.Get("CloudFront-Viewer-Longitude"))
	}
	if asn, err := strconv.ParseUint(h.Get("CloudFront-Viewer-ASN"), 10, 32); err == nil {
		p.ASN, p.Anonymizer = int64(asn), place.AnonymizerOf(int64(asn))
	}
	return address.Unmap().WithZone(""), p.Reported(), true
}

func (o Origin) proven(secret string) bool {
	if len(secret) < shortestSecret {
		return false
	}
	got, matches := sha256.Sum256([]byte(secret)), 0
	for _, want := range o.hashes {
		matches |= subtle.ConstantTimeCompare(got[:], want)
	}
	return matches == 1
}

// text undoes the percent-encoding that CloudFront gives to names outside ASCII.
func text(value string) string {
	if decoded, err := url.PathUnescape(value); err == nil {
		return decoded
	}
	return value
}

func degrees(value string) *float64 {
	number, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return nil
	}
	return &number
}
