// Package heartbeat holds the routes of the heartbeat function, which keep a session alive and check
// that it is.
package heartbeat

import (
	"context"
	"net/http"
	"time"

	"sessionguard/shared/core/clientsignal"
	"sessionguard/shared/core/dpop"
	"sessionguard/shared/core/geo/cloudfront"
	"sessionguard/shared/core/place"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/useragent"
	"sessionguard/shared/http/gateway"
	"sessionguard/shared/platform/manifest"
)

// Report is what a client may add to a heartbeat.
type Report struct {
	Context string           `json:"context,omitempty" maxLength:"64" example:"TRANSFER" doc:"What the user is doing."`
	Signals clientsignal.Set `json:"signals,omitzero"`
	Passive bool             `json:"passive,omitempty" doc:"Checks the session without counting as activity. A change of network or browser is still noticed."`
}

type verifyRequest struct {
	Token     string               `json:"token" doc:"The session token that your client presented."`
	Address   gateway.Address      `json:"ip_address,omitempty"`
	UserAgent string               `json:"user_agent,omitempty"`
	Location  *place.Place         `json:"location,omitempty" doc:"Of ip_address; read when that changes."`
	DPoP      *dpop.ForwardedProof `json:"dpop,omitempty" doc:"Needed for a bound session. Pass it only if the token came as Authorization: DPoP."`
	Report
}

type liveSession struct {
	SessionID        string    `json:"session_id"`
	UserID           string    `json:"user_id"`
	Module           string    `json:"module_scope"`
	ExpiresAt        time.Time `json:"expires_at" doc:"The end of its lifetime."`
	IdleAt           time.Time `json:"idle_at" doc:"When it ends if nothing more is heard."`
	HeartbeatSeconds int       `json:"heartbeat_seconds"`
	ImpersonatedBy   string    `json:"impersonated_by,omitempty" doc:"For a support session, the member of staff who holds it."`
}

type routes struct {
	gateway.Deps
	origin cloudfront.Origin
}

// Routes returns a function that adds the function's routes to an API.
func Routes(origin cloudfront.Origin) func(*gateway.API, gateway.Deps) {
	return func(a *gateway.API, d gateway.Deps) { routes{d, origin}.register(a) }
}

func (r routes) register(a *gateway.API) {
	const answers = "401 means that the session is over, unless its code is challenge_required, invalid_dpop_proof or use_dpop_nonce. " +
		"503 means that it could not be checked: keep it and try again."
	gateway.Plain(a, manifest.PostHeartbeat, gateway.Doc{
		ID: "heartbeat", Tag: "Sessions", Summary: "Check a session and keep it alive", Description: answers,
	}, r.heartbeat)
	gateway.Plain(a, manifest.PostVerify, gateway.Doc{
		ID: "verifySession", Tag: "Sessions", Summary: "Check a client's session from your backend", Description: answers,
	}, r.verify)
	a.Raw(manifest.Preflight, r.Preflight) // for the function URL, which has no other function behind it
}

func (r routes) heartbeat(req *http.Request, call *gateway.Call, body *Report) (liveSession, error) {
	var beat session.Heartbeat
	if body != nil {
		beat = body.beat()
	}
	address, where, proven := r.origin.Viewer(call.Header)
	if !proven && !call.Address.IsLoopback() {
		address = call.Address
	}
	switch slot := call.Session.Slot; {
	case slot.Relayed(address, call.UserAgent()): // the address and the user agent are the backend's
	case slot.ClientState.AtBackend(address): // a backend that passes the user agent on
		beat.UserAgent = call.UserAgent()
	default:
		beat.UserAgent, beat.Address, beat.Place, beat.Direct = call.UserAgent(), address, where, true
	}
	return r.recordHeartbeat(req.Context(), call.Session, beat)
}

func (r Report) beat() session.Heartbeat {
	return session.Heartbeat{Context: r.Context, Signals: r.Signals.Clean(), Passive: r.Passive}
}

func (r routes) verify(req *http.Request, call *gateway.Call, body verifyRequest) (liveSession, error) {
	proof, err := body.DPoP.Request()
	if err != nil {
		return liveSession{}, err
	}
	beat := body.beat()
	beat.Address, beat.UserAgent = body.Address.Addr(), useragent.Clip(body.UserAgent)
	live, err := r.Sessions.CheckPresented(req.Context(), session.Presented{
		Token: body.Token, Tenant: call.Tenant, Proof: proof, Address: beat.Address, UserAgent: beat.UserAgent,
	})
	if err != nil {
		return liveSession{}, err
	}
	if body.Location != nil {
		beat.Place = body.Location.Clean()
	}
	return r.recordHeartbeat(req.Context(), live, beat)
}

func (r routes) recordHeartbeat(ctx context.Context, live session.Live, beat session.Heartbeat) (liveSession, error) {
	live, err := r.Sessions.RecordHeartbeat(ctx, live, beat)
	if err != nil {
		return liveSession{}, err
	}
	return liveSession{
		SessionID: live.ID, UserID: live.Account.UserID, Module: live.Slot.Module, ImpersonatedBy: live.Slot.ImpersonatedBy,
		ExpiresAt: live.ExpiresAt(), IdleAt: live.Slot.Lapse(live.Tenant).At,
		HeartbeatSeconds: int(live.Tenant.Policy.Heartbeat(live.Slot.DeviceType).Seconds()),
	}, nil
}
