package admin

import (
	"context"

	"sessionguard/shared/api/view"
	"sessionguard/shared/fault"
	"sessionguard/shared/gateway"
	"sessionguard/shared/keys"
	"sessionguard/shared/manifest"
	"sessionguard/shared/session"
)

type terminateOne struct {
	ID   string `path:"id"`
	Body *terminationNote
}

type terminationNote struct {
	Reason string `json:"reason,omitempty" maxLength:"500" doc:"Why, for the audit trail."`
}

type terminateMany struct {
	UserID gateway.ID `json:"user_id,omitempty"`
	Tenant string     `json:"tenant_id,omitempty"`
	Module string     `json:"module_scope,omitempty" maxLength:"64"`
	Reason string     `json:"reason,omitempty" maxLength:"500" doc:"Why, for the audit trail."`
}

type manyTerminated struct {
	Terminated int `json:"terminated"`
}

func (r routes) terminateRoutes(a *gateway.API) {
	gateway.Register(a, manifest.PostTerminateSession, gateway.Doc{ID: "adminTerminateSession", Tag: "Investigation", Summary: "End one session"}, r.terminateOne)
	gateway.Register(a, manifest.PostTerminateMany, gateway.Doc{
		ID: "adminTerminateSessions", Tag: "Investigation", Summary: "End a user's sessions", AnyTenant: true,
	}, r.terminateMany)
}

func (r routes) terminateOne(ctx context.Context, call *gateway.Call, in *terminateOne) (*gateway.Reply[view.Termination], error) {
	var note string
	if in.Body != nil {
		note = in.Body.Reason
	}
	if err := r.Sessions.Terminate(ctx, call.Tenant, in.ID, session.ByAdmin, call.Actor, note); err != nil {
		return nil, err
	}
	return gateway.OK(view.Terminated(in.ID))
}

func (r routes) terminateMany(ctx context.Context, call *gateway.Call, in *struct{ Body terminateMany }) (*gateway.Reply[manyTerminated], error) {
	caller, err := r.Within(ctx, call.Caller, in.Body.Tenant)
	switch {
	case err != nil:
		return nil, err
	case in.Body.UserID == "":
		return nil, fault.Invalid("user_id", "is required")
	case caller.Tenant == "":
		return nil, fault.Invalid("tenant_id", "is required with user_id")
	}
	ended, err := r.Sessions.TerminateUser(ctx, keys.UserOf(caller.Tenant, string(in.Body.UserID)), in.Body.Module, caller.Actor, in.Body.Reason)
	if err != nil {
		return nil, err
	}
	return gateway.OK(manyTerminated{ended})
}
