package logformat

import (
	"errors"
	"maps"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"sessionguard/shared/core/policy"
)

// The errors here complete a sentence that starts with a column and its value.

// given returns a cell, or nothing for the ways that exports spell nothing.
func given(cell string) string {
	// This runs for every cell, and the first byte rules out most.
	if cell != "" && len(cell) <= len("undefined") && strings.IndexByte("-?#(<\\nNuU\xe2", cell[0]) >= 0 && words.Values.Blank[strings.ToLower(cell)] {
		return ""
	}
	return cell
}

func truth(cell string) (bool, error) {
	word := strings.ToLower(cell)
	if words.Values.Yes[word] || words.Values.No[word] {
		return words.Values.Yes[word], nil
	}
	if n, err := strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64); err == nil && (n == 0 || n == 1) {
		return n == 1, nil
	}
	return false, errors.New("is neither true nor false")
}

// succeeded reads a cell of [fieldSuccess] or [fieldFailed]. A yes or no answers
// the column's name, while a word such as "denied" means the same in either.
func succeeded(f field, cell string) (bool, error) {
	is, err := truth(cell)
	if err == nil {
		return is == (f == fieldSuccess), nil
	}
	switch word := strings.ToLower(cell); {
	case words.Values.Success[word]:
		return true, nil
	case words.Values.Failure[word], words.Values.Reason.MatchString(squash(word)), plainEvent(word) == Failure:
		return false, nil
	case words.Values.Status.MatchString(word), strings.Contains(word, "succe") && plainEvent(word) == Login:
		return true, nil
	}
	return false, err
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

// The API's limits.
const (
	maxIDBytes   = 256
	maxNameBytes = 128
)

var roundedNumber = regexp.MustCompile(`^-?\d[.,]\d+[Ee]\+\d\d$`)

func checkID(id string) error {
	switch {
	case len(id) > maxIDBytes:
		return errors.New("is longer than 256 bytes")
	case strings.Contains(id, "+") && roundedNumber.MatchString(id):
		return errors.New("was rounded by a spreadsheet, which can merge different ids; export the column as text")
	default:
		return nil
	}
}

// address also takes a port, a /32 or /128, and a forwarding chain, whose first entry is the client.
func address(cell string) (netip.Addr, error) {
	if cell == "" {
		return netip.Addr{}, nil
	}
	first, _, _ := strings.Cut(cell, ",")
	first = strings.TrimSuffix(strings.TrimSuffix(strings.TrimSpace(first), "/32"), "/128")
	a, err := netip.ParseAddr(strings.Trim(first, "[]"))
	if err != nil {
		withPort, err := netip.ParseAddrPort(first)
		if err != nil {
			return a, errors.New("is not an IP address")
		}
		a = withPort.Addr()
	}
	return a.Unmap().WithZone(""), nil
}

func degrees(cell string, most float64) (float64, error) {
	if cell == "" {
		return 0, nil
	}
	n, err := strconv.ParseFloat(strings.Replace(strings.Replace(strings.TrimSuffix(cell, "°"), ",", ".", 1), "\u2212", "-", 1), 64)
	if inRange := n >= -most && n <= most; err != nil || !inRange {
		return 0, errors.New("is not a number of degrees from -" + strconv.Itoa(int(most)) + " to " + strconv.Itoa(int(most)))
	}
	return n, nil
}

var asNumber = regexp.MustCompile(`^(?i:ASN? ?)?(\d{1,3}(?:[,.' \x{a0}\x{202f}]\d{3})+|\d+)(?:[.,]00?)?(?:$| \D)`)

func asn(cell string) (int64, error) {
	if cell == "" {
		return 0, nil
	}
	n, err := strconv.ParseUint(cell, 10, 32)
	if err != nil {
		if m := asNumber.FindStringSubmatch(cell); m != nil {
			n, err = strconv.ParseUint(squash(m[1]), 10, 32)
		}
	}
	if err != nil {
		return 0, errors.New("is not an AS number")
	}
	return int64(n), nil
}

// countries maps squashed codes and names to two-letter codes.
var countries = sync.OnceValue(func() map[string]string {
	all := maps.Clone(words.Countries)
	for a := 'A'; a <= 'Z'; a++ {
		for b := 'A'; b <= 'Z'; b++ {
			region, err := language.ParseRegion(string([]rune{a, b}))
			if err != nil || !region.IsCountry() || region.Canonicalize() != region {
				continue
			}
			all[region.String()] = region.String() // most logs give the code, which then needs no squashing
			name := display.English.Regions().Name(region)
			spelled := strings.NewReplacer("&", "and", "St.", "Saint").Replace(name)
			for _, key := range []string{region.String(), region.ISO3(), name, spelled} {
				if key = squash(key); key != "" && all[key] == "" {
					all[key] = region.String()
				}
			}
		}
	}
	return all
})

// deviceTypeOf returns the API's name for a type. "mobile" and "tablet" name none of them.
func deviceTypeOf(cell string) string {
	word := strings.ToLower(cell)
	if slices.Contains(policy.DeviceTypes, word) {
		return word
	}
	return words.DeviceTypes[word]
}
