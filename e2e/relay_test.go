package e2e

import (
	"crypto/sha256"
	"fmt"
	"testing"
	"time"

	"sessionguard/localstack/devserver"
	"sessionguard/localstack/testkit/localtest"
	"sessionguard/shared/platform/manifest"
)

const (
	edgeSecret                     = "a-secret-of-more-than-24-bytes"
	homeAddress                    = "198.51.100.1"
	backendAddress, serviceAddress = "203.0.113.60", "203.0.113.61"
	rentedAddress                  = "203.0.113.50"
	curl, python, goClient         = "curl/8.5.0", "python-requests/2.32", "Go-http-client/1.1"
	androidApp                     = "Dalvik/2.1.0 (Linux; U; Android 14; Pixel 8 Build/AP2A)"
)

// caller is the user agent and the address of a request. Any address but the user's home is a hosting one.
type caller struct{ agent, address string }

var ownBrowser = caller{localtest.Safari, homeAddress}

func (c caller) headers() []string {
	asn := "16509"
	if c.address == homeAddress {
		asn = "64500"
	}
	return []string{"X-Origin-Verify", edgeSecret, "CloudFront-Viewer-Address", c.address + ":443", "CloudFront-Viewer-ASN", asn, "User-Agent", c.agent}
}

func (c caller) beat(tn *Tenant, s localtest.Session) {
	tn.T.Helper()
	tn.Advance(time.Minute)
	tn.Do("POST /v1/sessions/heartbeat", s.Token, nil, c.headers()...).Want(200)
	tn.Drain()
}

func openByJWT(tn *Tenant, user string, c caller) localtest.Session {
	return tn.Opened(tn.Do("POST /v1/login", tn.Token(user, "user"), J{"device_id": user}, c.headers()...))
}

func openByKey(tn *Tenant, user string, c caller) localtest.Session {
	login := J{"user_id": user, "device_id": user, "ip_address": c.address, "user_agent": c.agent}
	return tn.Opened(tn.Do("POST /v1/login", tn.Key, login, caller{goClient, backendAddress}.headers()...))
}

func serverBehindCloudFront(t *testing.T) *localtest.Server {
	t.Setenv(manifest.EnvCloudFrontSecret, fmt.Sprintf("%x", sha256.Sum256([]byte(edgeSecret))))
	return localtest.Start(t, devserver.Options{})
}

func wantHijack(tn *Tenant, name, user string, want bool) {
	tn.T.Helper()
	latest := newestSession(tn, user)
	if found := latest.Get(hasIndicator("session_hijack")).Int() == 1; found != want || latest.Get("sessions.0.is_active").Bool() == want {
		tn.T.Errorf("%s: active %s, with %s", name, latest.Text("sessions.0.is_active"), latest.Text("sessions.0.indicators.#.name"))
	}
}

func TestAHeartbeatFromAThiefEndsTheSessionAndOneFromABackendDoesNot(t *testing.T) {
	srv := serverBehindCloudFront(t)
	app, proxy := caller{androidApp, homeAddress}, caller{localtest.Safari, backendAddress}
	for name, c := range map[string]struct {
		open   func(*Tenant, string, caller) localtest.Session
		client caller
		beats  []caller
		stolen bool
	}{
		"curl":                        {openByJWT, ownBrowser, []caller{{curl, rentedAddress}}, true},
		"Python":                      {openByJWT, ownBrowser, []caller{ownBrowser, {python, rentedAddress}}, true},
		"no user agent":               {openByJWT, ownBrowser, []caller{{"", rentedAddress}}, true},
		"Python after a copied agent": {openByJWT, ownBrowser, []caller{{localtest.Safari, rentedAddress}, {python, rentedAddress}}, true},
		"curl with an app's token":    {openByJWT, app, []caller{{curl, rentedAddress}}, true},
		"curl beside the browser":     {openByKey, ownBrowser, []caller{ownBrowser, {goClient, backendAddress}, {curl, rentedAddress}}, true},
		"Python beside the browser":   {openByKey, ownBrowser, []caller{ownBrowser, {python, rentedAddress}}, true},
		"wget beside the app":         {openByKey, app, []caller{app, {"Wget/1.21", rentedAddress}}, true},

		"a backend alone":                  {openByKey, ownBrowser, []caller{{python, serviceAddress}, {curl, serviceAddress}}, false},
		"the backend beside the browser":   {openByKey, ownBrowser, []caller{ownBrowser, {goClient, serviceAddress}, {curl, backendAddress}}, false},
		"other services beside it":         {openByKey, ownBrowser, []caller{ownBrowser, {python, backendAddress}, {"axios/1.7", serviceAddress}, {"", serviceAddress}}, false},
		"a backend that passes the agent":  {openByKey, ownBrowser, []caller{proxy, ownBrowser, proxy, ownBrowser, proxy}, false},
		"a backend beside the app":         {openByKey, app, []caller{app, {goClient, serviceAddress}}, false},
		"an app's library on a new server": {openByJWT, app, []caller{{"okhttp/4.12.0", rentedAddress}}, false},
	} {
		tn := srv.NewTenant()
		tn.Policy(J{"mode": "enforce"})
		s := c.open(tn, "u", c.client)
		for _, from := range c.beats {
			from.beat(tn, s)
		}
		wantHijack(tn, name, "u", c.stolen)
	}
}

// The released version took a relayed heartbeat of a session that a JWT opened for a move, and learned its network.
func TestABackendThatIsAlreadyKnownMayRelayForAnySession(t *testing.T) {
	tn := serverBehindCloudFront(t).NewTenant()
	proxy := caller{localtest.Safari, backendAddress}
	for _, user := range []string{"a", "b", "c"} {
		proxy.beat(tn, openByJWT(tn, user, ownBrowser))
	}
	tn.Advance(48 * time.Hour)
	tn.Policy(J{"mode": "enforce"})
	for _, c := range []struct {
		name, user string
		beats      []caller
		stolen     bool
	}{
		{"a library on another of its addresses", "a", []caller{ownBrowser, {python, serviceAddress}}, false},
		{"by turns with the browser", "b", []caller{proxy, ownBrowser, proxy, ownBrowser, proxy}, false},
		{"for a new user", "d", []caller{{goClient, backendAddress}}, false},
		{"curl at the same provider", "c", []caller{{curl, rentedAddress}}, true},
		{"a library that the user and the tenant have not met", "e", []caller{{python, rentedAddress}}, true},
	} {
		s := openByJWT(tn, c.user, ownBrowser)
		for _, from := range c.beats {
			from.beat(tn, s)
		}
		wantHijack(tn, c.name, c.user, c.stolen)
	}
}

func TestVerifyTellsAStolenTokenFromACallBetweenServices(t *testing.T) {
	srv := localtest.Start(t, devserver.Options{})
	for from, stolen := range map[caller]bool{
		{python, rentedAddress}: true, {"Java/21.0.2", rentedAddress}: true, {curl, "10.0.0.7"}: true, {"node", "10.0.0.7"}: false,
	} {
		tn, seen := srv.NewTenant(), J{"user_agent": from.agent, "ip_address": from.address}
		if from.address == rentedAddress {
			seen["location"] = fromAServer["location"]
		}
		tn.Policy(J{"mode": "enforce"})
		verifyAs(tn, tn.Open("u", "own", fromMadrid), seen).Want(200)
		wantHijack(tn, fmt.Sprint(from), "u", stolen)
	}
}
