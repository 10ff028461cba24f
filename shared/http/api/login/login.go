// Package login holds the routes of the login function, which open a session and confirm a challenged
// one.
package login

import (
	"cmp"
	"errors"
	"net/http"
	"reflect"
	"time"

	"sessionguard/shared/core/clientsignal"
	"sessionguard/shared/core/dpop"
	"sessionguard/shared/core/geo/cloudfront"
	"sessionguard/shared/core/place"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/useragent"
	"sessionguard/shared/detect/risk/stored"
	"sessionguard/shared/http/gateway"
	"sessionguard/shared/platform/fault"
	"sessionguard/shared/platform/manifest"
	"sessionguard/shared/search/view"
)

type loginRequest struct {
	DeviceID   gateway.ID       `json:"device_id" minLength:"1" maxLength:"256" doc:"Random, made once and kept by the client. No answer shows it."`
	DeviceType string           `json:"device_type,omitempty" enum:"ios,android,web,desktop,ussd,api"`
	OSVersion  string           `json:"os_version,omitempty" maxLength:"64"`
	AppVersion string           `json:"app_version,omitempty" maxLength:"64"`
	ClientID   string           `json:"client_session_id,omitempty" maxLength:"64" doc:"Your own id for this session, to find it by."`
	Module     string           `json:"module_scope,omitempty" maxLength:"64" doc:"The part of your product that the session is for."`
	Locale     string           `json:"locale,omitempty" maxLength:"35" example:"es-PE"`
	TimeZone   string           `json:"time_zone,omitempty" maxLength:"64" example:"America/Lima"`
	Signals    clientsignal.Set `json:"signals,omitzero"`
	Replace    []string         `json:"replace_session_ids,omitempty" maxItems:"40" doc:"Sessions from a 409 that the user chose to close."`

	DeviceSecret string               `json:"device_secret,omitempty" minLength:"22" maxLength:"256" doc:"Random, and kept apart from the device id and key. With it, a device that has lost its key is still known."`
	DPoP         *dpop.ForwardedProof `json:"dpop,omitempty" doc:"API key only. Binds the session to your client's key, as a DPoP header on this request does."`

	UserID    gateway.ID       `json:"user_id,omitempty" minLength:"1" maxLength:"256" doc:"Required with an API key. This and the fields below are refused with a provider token."`
	Email     gateway.Email    `json:"email,omitempty" doc:"API key only."`
	Name      string           `json:"name,omitempty" maxLength:"256" doc:"API key only."`
	UserGroup string           `json:"user_group,omitempty" maxLength:"64" doc:"API key only."`
	Address   gateway.Address  `json:"ip_address,omitempty" doc:"API key only. The user's address; without it the address is unknown."`
	UserAgent string           `json:"user_agent,omitempty" doc:"API key only."`
	Hints     *useragent.Hints `json:"client_hints,omitempty" doc:"API key only. Otherwise they come from the Sec-CH-UA headers."`
	Location  *place.Place     `json:"location,omitempty" doc:"API key only."`

	ImpersonatedBy *gateway.ID `json:"impersonated_by,omitempty" minLength:"1" maxLength:"256" doc:"API key with id.session.impersonate only. The member of staff who opens a support session as this user. The user can see it."`

	ProviderSession string `json:"provider_session_id,omitempty" maxLength:"256" doc:"API key only. The id of the user's session at your identity provider, such as a token's sid. With it, a device that was signed out stays out."`
	AuthenticatedAt string `json:"authenticated_at,omitempty" maxLength:"64" example:"2026-01-02T15:04:05Z" doc:"API key only. When the user last proved who they are, such as a token's auth_time, in RFC 3339."`
}

type loginGrant struct {
	SessionID        string    `json:"session_id"`
	Token            string    `json:"token" doc:"Shown this once."`
	TokenType        string    `json:"token_type" enum:"Bearer,DPoP" doc:"The scheme to send the token under. DPoP means that the session is bound to the proof's key."`
	ExpiresAt        time.Time `json:"expires_at" doc:"The end of its lifetime. It ends sooner if it goes idle."`
	HeartbeatSeconds int       `json:"heartbeat_seconds"`
	HeartbeatURL     string    `json:"heartbeat_url,omitempty" doc:"A second origin for the heartbeat and verify routes, which costs less. If it answers anything but 200, ask this API."`
	Decision         string    `json:"decision" enum:"allow,challenge" doc:"A challenged session is not live until your backend confirms it."`
	Shared           *bool     `json:"shared,omitempty" doc:"Whether the account looks shared. Present only with the setting sharing_in_login."`
}

type sessionLimit struct {
	gateway.Problem
	Sessions   []view.Session `json:"sessions" doc:"Those in the way."`
	CanReplace bool           `json:"can_replace" doc:"False when the tenant's on_limit is deny."`
}

type routes struct {
	gateway.Deps
	screen session.Screen
	locate session.Locate
	origin cloudfront.Origin
}

// Routes returns a function that adds the function's routes to an API. Addresses are
// looked up only for tenants in enforce mode, or with a block on an ASN or a country.
func Routes(locate stored.Locate, origin cloudfront.Origin) func(*gateway.API, gateway.Deps) {
	return func(a *gateway.API, d gateway.Deps) {
		r := routes{d, stored.Screen(d.Store, locate), locate.Complete, origin}
		r.loginRoute(a)
		r.confirmRoute(a)
	}
}

func (r routes) loginRoute(a *gateway.API) {
	gateway.Plain(a, manifest.PostLogin, gateway.Doc{
		ID: "login", Tag: "Sessions", Summary: "Open a session", Status: http.StatusCreated,
		Description: "Call it once your identity provider has said who the user is. " +
			"At the cap it answers 409 session_limit; repeat it with replace_session_ids. " +
			"In enforce mode a risky login is challenged, or refused with 403 risk_blocked.",
		Answers: map[int]reflect.Type{http.StatusConflict: reflect.TypeFor[sessionLimit]()},
	}, r.login)
}

func (r routes) login(req *http.Request, call *gateway.Call, body loginRequest) (loginGrant, error) {
	l, err := body.login(call, r.origin, r.Now())
	if err != nil {
		return loginGrant{}, err
	}
	l.Screen, l.Locate = r.screen, r.locate
	if l.Binding, err = body.binding(call, r.Now()); err != nil {
		return loginGrant{}, err
	}
	grant, err := r.Sessions.Login(req.Context(), l)
	if limit, ok := errors.AsType[*session.LimitError](err); ok {
		return loginGrant{}, refusal(limit)
	}
	if err != nil {
		return loginGrant{}, err
	}
	return loginGrant{
		Shared:    r.shared(req.Context(), grant.Record),
		SessionID: grant.Record.ID, Token: grant.Token, TokenType: tokenType(l.Binding), ExpiresAt: grant.ExpiresAt,
		HeartbeatSeconds: int(grant.Heartbeat.Seconds()), HeartbeatURL: r.HeartbeatURL, Decision: string(cmp.Or(grant.Record.Decision, session.Allow)),
	}, nil
}

func refusal(limit *session.LimitError) error {
	canReplace, advice := limit.OnLimit != policy.Deny, "Sign out on another device first."
	if canReplace {
		advice = "Repeat the request with replace_session_ids to close other sessions."
	}
	return &sessionLimit{
		Problem:  gateway.NewProblem(http.StatusConflict, "session_limit", "The session limit is reached. "+advice),
		Sessions: gateway.Each(limit.InTheWay, view.Of), CanReplace: canReplace,
	}
}

func (b loginRequest) login(call *gateway.Call, origin cloudfront.Origin, now time.Time) (session.Login, error) {
	l := session.Login{
		Tenant: call.Tenant, DeviceID: string(b.DeviceID), Replace: b.Replace, Actor: call.Actor,
		Client: session.Client{DeviceType: b.DeviceType, OSVersion: b.OSVersion, AppVersion: b.AppVersion, ClientID: b.ClientID, Module: b.Module, Signals: b.Signals.Clean()},
	}
	address, where, proven := origin.Viewer(call.Header)
	if !proven {
		address, where = call.Address, place.Place{}
	}
	if call.Kind == manifest.Key {
		if b.UserID == "" {
			return l, fault.Invalid("user_id", "is required with an API key")
		}
		if b.ImpersonatedBy != nil {
			if !call.Can(manifest.SessionImpersonate) {
				return l, fault.Denied("impersonated_by needs the permission " + string(manifest.SessionImpersonate) + ".")
			}
			l.ImpersonatedBy = string(*b.ImpersonatedBy)
		}
		// The request's own address and user agent are the backend's, not the user's.
		l.UserID, l.Contact = string(b.UserID), session.Contact{Email: string(b.Email), Name: b.Name}
		l.Client.UserGroup, l.Client.Address, l.Client.UserAgent = b.UserGroup, b.Address.Addr(), useragent.Clip(b.UserAgent)
		l.SignIn.Session, l.Client.Backend = b.ProviderSession, session.BackendOf(address, call.UserAgent())
		if b.AuthenticatedAt != "" {
			at, err := time.Parse(time.RFC3339, b.AuthenticatedAt)
			if err != nil || at.Unix() <= 0 || at.After(now.Add(session.MaxClockSkew)) {
				return l, fault.Invalid("authenticated_at", "must be a time in RFC 3339, such as 2026-01-02T15:04:05Z, after 1970 and not in the future")
			}
			l.SignIn.AuthAt = at.UTC()
		}
		if b.Hints != nil {
			l.Client.Hints = b.Hints.Clean()
		}
		if b.Location != nil {
			l.Client.Place = b.Location.Clean()
		}
	} else {
		if field := b.firstBackendField(); field != "" {
			return l, fault.Invalid(field, "only an API key may state this")
		}
		id := call.Identity
		l.UserID, l.Contact, l.SignIn = id.UserID, id.Contact, id.SignIn
		l.Client.UserGroup, l.Client.Address, l.Client.Place, l.Client.UserAgent = id.Group, address, where, call.UserAgent()
		l.Client.Hints = useragent.HintsOf(call.Header.Get, 0)
	}
	l.Contact.Locale, l.Contact.TimeZone = cmp.Or(b.Locale, l.Contact.Locale), cmp.Or(b.TimeZone, l.Contact.TimeZone)
	l.Client.TimeZone = l.Contact.TimeZone
	return l, nil
}

func (b loginRequest) firstBackendField() string {
	for _, field := range []struct {
		name  string
		given bool
	}{
		{"user_id", b.UserID != ""}, {"email", b.Email != ""}, {"name", b.Name != ""}, {"user_group", b.UserGroup != ""},
		{"ip_address", b.Address != ""}, {"user_agent", b.UserAgent != ""}, {"location", b.Location != nil},
		{"impersonated_by", b.ImpersonatedBy != nil},
		{"client_hints", b.Hints != nil}, {"provider_session_id", b.ProviderSession != ""}, {"authenticated_at", b.AuthenticatedAt != ""},
	} {
		if field.given {
			return field.name
		}
	}
	return ""
}
