// Package provider verifies JWTs from the identity providers that tenants
// trust. It contacts only issuers that the operator registered, whatever a
// token claims. A provider that cannot be reached is "could not check", not
// "invalid".
package provider

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"

	"sessionguard/shared/auth"
	"sessionguard/shared/clip"
	"sessionguard/shared/clock"
	"sessionguard/shared/fault"
	"sessionguard/shared/keys"
	"sessionguard/shared/manifest"
	"sessionguard/shared/session"
	"sessionguard/shared/table"
	"sessionguard/shared/tenant"
)

// Only public-key algorithms: with "none" or HMAC anyone could sign.
var algorithms = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
}

const (
	maxTokenBytes = 16 << 10
	maxAudiences  = 8
	// skew is how far ahead the provider's clock may run.
	skew = time.Minute
)

// Verifier is an [auth.Verifier].
type Verifier struct {
	issuers *auth.Issuers
	now     clock.Clock
	signers *signers
}

// NewVerifier returns a verifier that has fetched no keys yet.
func NewVerifier(issuers *auth.Issuers, now clock.Clock) *Verifier {
	client := &http.Client{
		Timeout:       5 * time.Second,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return &Verifier{issuers, now, &signers{client: client, now: now}}
}

// ForTenants returns a verifier of the issuers that are registered in a store.
func ForTenants(store table.Store, tenants *tenant.Directory, now clock.Clock) *Verifier {
	return NewVerifier(auth.NewIssuers(store, tenants, now), now)
}

// Verify returns who a token says the caller is.
func (v *Verifier) Verify(ctx context.Context, token string) (auth.Identity, error) {
	malformed := fault.InvalidToken("The credential is not an API key, a session token or a JWT signed with a public-key algorithm.")
	if len(token) > maxTokenBytes {
		return auth.Identity{}, malformed
	}
	signed, err := jose.ParseSignedCompact(token, algorithms)
	if err != nil {
		return auth.Identity{}, malformed
	}
	payload := signed.UnsafePayloadWithoutVerification()
	var c claims
	if err := json.Unmarshal(payload, &c); err != nil {
		return auth.Identity{}, malformed
	}
	issuer, err := v.issuerOf(ctx, c)
	if err != nil {
		return auth.Identity{}, err
	}
	if err := v.signers.verify(ctx, issuer.URL, signed); err != nil {
		return auth.Identity{}, err
	}

	// The hash covers the claims and not the text, because one signed token can
	// be spelled several ways.
	opener := session.Opener{Hash: keys.Hash("jwt", string(payload)), IssuedAt: c.time("iat"), ExpiresAt: c.time("exp"), AuthAt: c.time("auth_time")}
	switch now := v.now(); {
	case opener.IssuedAt.IsZero() || opener.ExpiresAt.IsZero():
		return auth.Identity{}, fault.InvalidToken("The token needs iat and exp claims.")
	case !now.Before(opener.ExpiresAt):
		return auth.Identity{}, fault.InvalidToken("The token has expired.")
	case opener.IssuedAt.After(now.Add(skew)) || c.time("nbf").After(now.Add(skew)):
		return auth.Identity{}, fault.InvalidToken("The token is not valid yet.")
	}
	return identify(issuer, c, opener)
}

// issuerOf finds the one registration that the still unverified claims select.
func (v *Verifier) issuerOf(ctx context.Context, c claims) (auth.Issuer, error) {
	// Cognito's access tokens have no aud, and Keycloak's name the client in azp.
	audiences := slices.Concat(c.list("aud"), c.list("client_id"), c.list("azp"))
	audiences = slices.Compact(slices.Sorted(slices.Values(audiences[:min(len(audiences), maxAudiences)])))

	var found []auth.Issuer
	for _, audience := range audiences {
		candidates, err := v.issuers.Matching(ctx, c.text("iss"), audience)
		if err != nil {
			return auth.Issuer{}, err
		}
		for _, i := range candidates {
			if slices.Contains(c.list(cmp.Or(i.Claims.Audience, "aud")), audience) &&
				(i.Claims.Tenant == "" || i.Tenant == auth.OperatorTenant || c.text(i.Claims.Tenant) == i.Tenant) {
				found = append(found, i)
			}
		}
	}
	if len(found) == 0 {
		return auth.Issuer{}, fault.InvalidToken("No tenant accepts this token's issuer and audience.")
	}
	if slices.ContainsFunc(found, func(i auth.Issuer) bool { return i.Tenant != found[0].Tenant }) {
		return auth.Issuer{}, fault.InvalidToken("The token fits several tenants. Give each its own audience or a tenant claim.")
	}
	return found[0], nil
}

func identify(i auth.Issuer, c claims, opener session.Opener) (auth.Identity, error) {
	userClaim := cmp.Or(i.Claims.User, "sub")
	id := auth.Identity{
		Tenant: i.Tenant, UserID: c.text(userClaim), Opener: opener, Nonce: c.text("nonce"), Group: clip.Bytes(c.text(i.Claims.Group), 64),
		Contact: session.Contact{
			Name: clip.Bytes(c.text(cmp.Or(i.Claims.Name, "name")), 256), Locale: clip.Bytes(c.text("locale"), 35), TimeZone: clip.Bytes(c.text("zoneinfo"), 64),
		},
	}
	if id.UserID == "" || len(id.UserID) > 256 {
		return auth.Identity{}, fault.InvalidToken("The token's " + userClaim + " claim must be text of 1 to 256 bytes.")
	}
	// Alerts must not go to an address that anyone could have typed in.
	if c.text("email_verified") != "false" {
		id.Contact.Email = clip.Bytes(c.text(cmp.Or(i.Claims.Email, "email")), 254)
	}

	isAdmin := i.AdminRole != "" && slices.Contains(c.list(cmp.Or(i.Claims.Roles, "roles")), i.AdminRole)
	if i.Tenant == auth.OperatorTenant {
		id.Operator, id.Superadmin, id.Tenant = true, isAdmin, c.text(i.Claims.Tenant)
		if !tenant.ValidID(id.Tenant) {
			id.Tenant = ""
		}
		return id, nil
	}
	held := strings.Fields(strings.Join(c.list(cmp.Or(i.Claims.Permissions, "permissions")), " "))
	for _, p := range manifest.Permissions() {
		if isAdmin || slices.Contains(held, string(p)) {
			id.Permissions = append(id.Permissions, p)
		}
	}
	return id, nil
}
