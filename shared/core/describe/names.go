// Package describe puts audit events, indicators and the API's other names into
// plain English, for pages, mail and reports. What it does not know still reads
// as words, so a new type needs no entry here to be shown.
//
// Every result is plain text that may hold what a user typed. The caller escapes it.
package describe

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"sessionguard/shared/core/audit"
	"sessionguard/shared/platform/fold"
)

var spellings = map[string]string{
	"ip": "IP", "pin": "PIN", "pins": "PINs", "isp": "ISP", "asn": "ASN", "vpn": "VPN", "api": "API", "id": "ID", "sms": "SMS",
	"url": "URL", "wifi": "Wi-Fi", "sim": "SIM", "os": "OS", "q": "Query", "km": "(km)", "kmh": "(km/h)", "dpop": "DPoP",
	"ios": "iOS", "ussd": "USSD", "csv": "CSV", "pdf": "PDF", "json": "JSON", "tor": "Tor",
}

// Words turns a name such as RAPID_IP_CHANGE into "Rapid IP change".
func Words(name string) string { return words(name, true) }

func words(name string, capital bool) string {
	parts := strings.Split(strings.ToLower(name), "_")
	for i, part := range parts {
		if spelled, ok := spellings[part]; ok {
			parts[i] = spelled
		} else if capital && i == 0 && part != "" && part[0] < 0x80 {
			parts[i] = strings.ToUpper(part[:1]) + part[1:]
		}
	}
	return strings.Join(parts, " ")
}

// indicators holds the titles that say more than the indicator's name does.
var indicators = map[string]string{
	"rapid_device_switch":      "Quick switch of device",
	"unknown_device":           "New device",
	"excessive_sessions":       "Many sessions at once",
	"multi_country":            "Several countries in minutes",
	"rapid_ip_change":          "Many networks in minutes",
	"unusual_location":         "New country",
	"failures_then_success":    "Login after failed tries",
	"shared_device":            "Device on several accounts",
	"unfamiliar_asn":           "Unfamiliar ISP",
	"new_ip":                   "Brand-new network",
	"new_user":                 "New account",
	"new_location":             "New area",
	"brand_changes":            "Several new makes of device",
	"anonymous_network":        "VPN, proxy or hosting address",
	"tor":                      "Tor exit",
	"isp_change":               "Change of ISP",
	"unusual_channel":          "New kind of device",
	"session_length":           "Sensitive action at an odd moment",
	"nothing_familiar":         "New device, browser and network",
	"dormant_account":          "First login after a long pause",
	"distant_place":            "Far from the last place",
	"scripted_login":           "Login by a script",
	"known_fraud":              "Linked to known fraud",
	"brand_mismatch":           "Device misstates its make",
	"pasted_id":                "User ID was pasted",
	"touch_size":               "Unusual touch size",
	"motion":                   "Unusual motion",
	"ear_to_eye":               "Phone moved between ear and eye",
	"clean_account_transfer":   "Transfer to an account with no history",
	"pasted_identity":          "Signs of a pasted identity",
	"stolen_device":            "Signs of a stolen device",
	"multiple_users_on_device": "Several people on one device",
	"account_move_scam":        "Signs of a phone scam",
	"new_location_fraud":       "New device in a new place",
}

// Indicator returns the title of an indicator, anomaly or pattern.
func Indicator(name string) string { return cmp.Or(indicators[name], Words(name)) }

var causes = map[string]string{
	"many_new_devices": "Many new devices in a few days",
	"high_risk_score":  "A session with a high score",
	"not_me":           "The user said “This wasn’t me”",
	"account_sharing":  "The account looks shared",
}

// Cause returns the title of a reason to review an account.
func Cause(name string) string { return cmp.Or(causes[name], Words(name)) }

var endings = map[string]string{
	"replaced":      "Replaced",
	"evicted":       "Pushed out",
	"logout":        "Logged out",
	"user":          "Ended by the user",
	"admin":         "Ended by an admin",
	"idle":          "Timed out",
	"expired":       "Expired",
	"user_disabled": "Account disabled",
	"risk":          "Ended for risk",
	"provider":      "Ended by the provider",
	"unconfirmed":   "Challenge not passed",
}

var endingSentences = map[string]string{
	"replaced": "A new login replaced the session.", "evicted": "A new login at the limit pushed the session out.", "logout": "Logged out.",
	"user": "The user ended the session.", "admin": "An admin ended the session.", "idle": "The session timed out.", "expired": "The session expired.",
	"user_disabled": "The session ended, because the account was disabled.", "risk": "The session was ended for its risk.",
	"provider": "The identity provider ended the session.",
}

// Ending returns the title of a reason for which a session ended.
func Ending(reason string) string { return cmp.Or(endings[reason], Words(reason)) }

// Country returns the English name for a two-letter code, or the code if it has none.
func Country(code string) string {
	if region, err := language.ParseRegion(code); err == nil && region.IsCountry() {
		return cmp.Or(display.English.Regions().Name(region), code)
	}
	return code
}

// Countries returns every country's code, in the order of their names.
func Countries() (codes []string) {
	for first := 'A'; first <= 'Z'; first++ {
		for second := 'A'; second <= 'Z'; second++ {
			code := string([]rune{first, second})
			if region, err := language.ParseRegion(code); err == nil && region.Canonicalize().String() == code && Country(code) != code {
				codes = append(codes, code)
			}
		}
	}
	slices.SortFunc(codes, func(a, b string) int { return strings.Compare(fold.Text(Country(a)), fold.Text(Country(b))) })
	return codes
}

// Place returns a place such as "Lagos, Nigeria". Either part may be unknown.
func Place(city, country string) string {
	if city == "" || country == "" {
		return city + Country(country)
	}
	return city + ", " + Country(country)
}

// Actor says who caused an event, such as "admin ana" or "the user".
func Actor(a audit.Actor) string {
	kind, id, _ := strings.Cut(string(a), ":")
	switch kind {
	case "system":
		return "sessionguard"
	case "user", "operator":
		return "the " + kind
	case "key":
		return "API key " + id
	}
	return strings.TrimSpace(kind + " " + id)
}
