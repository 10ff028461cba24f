package console

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"sessionguard/shared/auth"
	"sessionguard/shared/clip"
	"sessionguard/shared/fault"
	"sessionguard/shared/keys"
	"sessionguard/shared/tenant"
	"sessionguard/shared/web"
)

// flow is a sign-in that has gone to the provider and not yet come back.
type flow struct {
	State, Nonce, Verifier string
	Issuer                 auth.Issuer
	Next                   string
}

func (c *console) flows() web.Cookie[flow] {
	return web.Cookie[flow]{Site: c.site, Name: "console-flow"}
}

// ownPath keeps the way back after sign-in inside the console.
var ownPath = regexp.MustCompile(`^/console(/[a-z-]+)?(\?[!-~]*)?$`)

func nextOf(r *http.Request) string {
	if next := r.URL.Query().Get("next"); len(next) < 1500 && ownPath.MatchString(next) {
		return next
	}
	return "/console"
}

func issuerRef(i auth.Issuer) string { return keys.Hash(i.URL, i.Audience)[:8] }

// providers returns a tenant's issuers that are set up for the console.
func (c *console) providers(ctx context.Context, tenantID string) ([]auth.Issuer, error) {
	if tenantID != auth.OperatorTenant && !tenant.ValidID(tenantID) {
		return nil, nil
	}
	all, err := c.Issuers.List(ctx, tenantID)
	return slices.DeleteFunc(all, func(i auth.Issuer) bool { return !i.Console }), err
}

type signInView struct {
	Tenant, Next, Note, Problem string
	Providers                   []providerLink
}

type providerLink struct{ Host, URL string }

func (c *console) signInPage(w http.ResponseWriter, r *http.Request) error {
	asked := strings.TrimSpace(r.URL.Query().Get("tenant"))
	view, status := signInView{Tenant: cmp.Or(asked, c.Suggested), Next: nextOf(r)}, http.StatusOK
	view.Note = map[string]string{"out": "You are signed out.", "expired": "Your sign-in has ended."}[r.URL.Query().Get("why")]
	if asked != "" {
		issuers, err := c.providers(r.Context(), asked)
		if err != nil {
			return err
		}
		for _, i := range issuers {
			// The link is absolute, so that the cookie is set on the host that the provider returns to.
			at, _ := url.Parse(i.URL) // it was checked when it was saved
			view.Providers = append(view.Providers, providerLink{at.Host, c.PublicURL + link("/console/authorize", "tenant", asked, "provider", issuerRef(i), "next", view.Next)})
		}
		switch len(issuers) {
		case 0:
			view.Problem, status = "That tenant has no identity provider for the console. An operator adds one with: sessionguard issuers add --console", http.StatusNotFound
		case 1:
			// A redirect would count as the form's own target, which the page's policy confines to this origin.
			w.Header().Set("Refresh", "0; url="+view.Providers[0].URL)
		}
	}
	return c.bare().Render(w, web.Page{Template: "sign-in", Title: "Sign in · sessionguard", Status: status, Data: view})
}

var errProvider = fault.New(fault.Unavailable, "provider_unavailable", "The identity provider could not be reached. Try again in a moment.")

// oauth describes the console as a public client, whose id is the issuer's audience.
func (c *console) oauth(ctx context.Context, i auth.Issuer) (*oauth2.Config, error) {
	discovered, err := oidc.NewProvider(oidc.ClientContext(ctx, c.http), i.URL)
	if err != nil || !auth.SafeURL(discovered.Endpoint().AuthURL) || !auth.SafeURL(discovered.Endpoint().TokenURL) {
		slog.ErrorContext(ctx, "discovery gave no https endpoints", "issuer", i.URL, "error", err)
		return nil, errProvider
	}
	endpoint := discovered.Endpoint()
	endpoint.AuthStyle = oauth2.AuthStyleInParams
	return &oauth2.Config{
		ClientID: i.Audience, Endpoint: endpoint, RedirectURL: c.PublicURL + "/console/callback", Scopes: []string{oidc.ScopeOpenID, "profile", "email"},
	}, nil
}

func (c *console) authorize(w http.ResponseWriter, r *http.Request) error {
	issuers, err := c.providers(r.Context(), r.URL.Query().Get("tenant"))
	if err != nil {
		return err
	}
	chosen := slices.IndexFunc(issuers, func(i auth.Issuer) bool { return issuerRef(i) == r.URL.Query().Get("provider") })
	if chosen < 0 {
		return fault.NotFound("identity provider")
	}
	f := flow{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier(), Issuer: issuers[chosen], Next: nextOf(r)}
	config, err := c.oauth(r.Context(), f.Issuer)
	if err != nil {
		return err
	}
	if err := c.flows().Set(r.Context(), w, f, 10*time.Minute); err != nil {
		return err
	}
	return web.Redirect(w, config.AuthCodeURL(f.State, oauth2.S256ChallengeOption(f.Verifier), oidc.Nonce(f.Nonce)))
}

func (c *console) callback(w http.ResponseWriter, r *http.Request) error {
	answer := r.URL.Query()
	f, err := c.flows().Get(r)
	// The iss parameter, where a provider sends it, stops one provider's code going to another.
	if errors.Is(err, web.ErrNoValue) || (err == nil && (answer.Get("state") != f.State || cmp.Or(answer.Get("iss"), f.Issuer.URL) != f.Issuer.URL)) {
		return fault.New(fault.BadInput, "stale_sign_in", "This sign-in was not started in this browser, or took too long. Start again.")
	}
	if err != nil {
		return err
	}
	c.flows().Clear(w)
	if refusal := answer.Get("error"); refusal != "" {
		return fault.Denied("The identity provider refused the sign-in: " + clip.Bytes(refusal, 60) + ".")
	}
	token, err := c.exchange(r.Context(), f, answer.Get("code"))
	if err != nil {
		return err
	}
	id, err := c.Tokens.Verify(r.Context(), token)
	switch {
	case err != nil:
		return err
	case id.Nonce != f.Nonce || id.Operator != (f.Issuer.Tenant == auth.OperatorTenant) || (!id.Operator && id.Tenant != f.Issuer.Tenant):
		return fault.Denied("The provider’s token is not for this sign-in or this tenant.")
	case !id.Superadmin && len(id.Permissions) == 0:
		return fault.Denied("You signed in, but your token has no admin role or permission in this tenant.")
	}
	if err := c.begin(r.Context(), w, token, id); err != nil {
		return err
	}
	return web.Redirect(w, f.Next)
}

func (c *console) exchange(ctx context.Context, f flow, code string) (string, error) {
	config, err := c.oauth(ctx, f.Issuer)
	if err != nil {
		return "", err
	}
	tokens, err := config.Exchange(oidc.ClientContext(ctx, c.http), code, oauth2.VerifierOption(f.Verifier))
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok && refused.ErrorCode != "" {
		return "", fault.Denied("The identity provider refused the code (" + refused.ErrorCode + "). The console must be a public client there, with PKCE and no secret.")
	}
	if err != nil {
		return "", errProvider
	}
	token, _ := tokens.Extra("id_token").(string)
	return token, nil
}
