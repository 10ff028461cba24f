// Package account is the account function's routes: what users see of themselves.
package account

import (
	"context"

	"sessionguard/shared/api/view"
	"sessionguard/shared/disown"
	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
	"sessionguard/shared/secret"
	"sessionguard/shared/session"
)

type activeSessions struct {
	Sessions []view.Session `json:"sessions" doc:"All of them, newest first; there are at most 40."`
	Count    int            `json:"count"`
}

type routes struct{ gateway.Deps }

// Routes returns what adds the function's routes to an API.
func Routes(linkKey *secret.Ring) func(*gateway.API, gateway.Deps) {
	return func(a *gateway.API, d gateway.Deps) {
		routes{d}.register(a)
		notMe{d, disown.Links{Ring: linkKey}}.register(a)
	}
}

func (r routes) register(a *gateway.API) {
	gateway.Register(a, manifest.GetActiveSessions, gateway.Doc{ID: "activeSessions", Tag: "Sessions", Summary: "List your live sessions"}, r.active)
	r.inboxRoutes(a)
	r.preferenceRoutes(a)
}

func (r routes) active(ctx context.Context, call *gateway.Call, _ *struct{}) (*gateway.Reply[activeSessions], error) {
	records, err := r.Sessions.Active(ctx, call.Session)
	if err != nil {
		return nil, err
	}
	return gateway.OK(activeSessions{Count: len(records), Sessions: gateway.Each(records, func(record session.Record) view.Session {
		s := view.Of(record)
		s.Current = s.ID == call.Session.ID
		return s
	})})
}
