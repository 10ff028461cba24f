// Package heartbeat is the heartbeat function's routes.
package heartbeat

import (
	"context"
	"time"

	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
	"sessionguard/shared/session"
	"sessionguard/shared/signal"
)

// Report is what a client may add to a heartbeat.
type Report struct {
	Context string     `json:"context,omitempty" maxLength:"64" example:"TRANSFER" doc:"What the user is doing."`
	Signals signal.Set `json:"signals,omitzero"`
}

type verifyRequest struct {
	Token     string          `json:"token" doc:"The session token that your client presented."`
	Address   gateway.Address `json:"ip_address,omitempty"`
	UserAgent string          `json:"user_agent,omitempty"`
	Report
}

type liveSession struct {
	SessionID        string    `json:"session_id"`
	UserID           string    `json:"user_id"`
	Module           string    `json:"module_scope"`
	ExpiresAt        time.Time `json:"expires_at" doc:"The end of its lifetime."`
	IdleAt           time.Time `json:"idle_at" doc:"When it ends if nothing more is heard."`
	HeartbeatSeconds int       `json:"heartbeat_seconds"`
}

type routes struct{ gateway.Deps }

// Routes adds the function's routes to an API.
func Routes(a *gateway.API, d gateway.Deps) {
	r := routes{d}
	const answers = "401 means that the session is over. 503 means that it could not be checked: keep it and try again."
	gateway.Register(a, manifest.PostHeartbeat, gateway.Doc{
		ID: "heartbeat", Tag: "Sessions", Summary: "Check a session and keep it alive", Description: answers,
	}, r.heartbeat)
	gateway.Register(a, manifest.PostVerify, gateway.Doc{
		ID: "verifySession", Tag: "Sessions", Summary: "Check a client's session from your backend", Description: answers,
	}, r.verify)
}

func (r routes) heartbeat(ctx context.Context, call *gateway.Call, _ *struct{ Body *Report }) (*gateway.Reply[liveSession], error) {
	return r.touch(ctx, call.Session)
}

func (r routes) verify(ctx context.Context, call *gateway.Call, in *struct{ Body verifyRequest }) (*gateway.Reply[liveSession], error) {
	live, err := r.Sessions.CheckFor(ctx, call.Tenant, in.Body.Token)
	if err != nil {
		return nil, err
	}
	return r.touch(ctx, live)
}

func (r routes) touch(ctx context.Context, live session.Live) (*gateway.Reply[liveSession], error) {
	live, err := r.Sessions.Touch(ctx, live)
	if err != nil {
		return nil, err
	}
	return gateway.OK(liveSession{
		SessionID: live.ID, UserID: live.Account.UserID, Module: live.Slot.Module,
		ExpiresAt: live.ExpiresAt(), IdleAt: live.Slot.Lapse(live.Tenant).At,
		HeartbeatSeconds: int(live.Tenant.Policy.Heartbeat().Seconds()),
	})
}
