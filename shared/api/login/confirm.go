package login

import (
	"context"
	"errors"
	"net/http"
	"reflect"

	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
	"sessionguard/shared/session"
)

type confirmRequest struct {
	Replace []string `json:"replace_session_ids,omitempty" maxItems:"40" doc:"Sessions from a 409 that the user chose to close, besides those that the login named."`
}

type confirmInput struct {
	ID   string `path:"id"`
	Body *confirmRequest
}

type confirmation struct {
	Status    string `json:"status" enum:"confirmed"`
	SessionID string `json:"session_id"`
	UserID    string `json:"user_id"`
}

func (r routes) confirmRoute(a *gateway.API) {
	gateway.Register(a, manifest.PostConfirm, gateway.Doc{
		ID: "confirmSession", Tag: "Sessions", Summary: "Make a challenged session live",
		Description: "Call it once the user has passed your second factor. The cap is checked now, so it can answer 409 session_limit. " +
			"A challenge that has expired, or never was one, is 409 not_challenged.",
		Answers: map[int]reflect.Type{http.StatusConflict: reflect.TypeFor[sessionLimit]()},
	}, r.confirm)
}

func (r routes) confirm(ctx context.Context, call *gateway.Call, in *confirmInput) (*gateway.Reply[confirmation], error) {
	var replace []string
	if in.Body != nil {
		replace = in.Body.Replace
	}
	record, err := r.Sessions.Confirm(ctx, call.Tenant, in.ID, replace, call.Actor)
	if limit, ok := errors.AsType[*session.LimitError](err); ok {
		return nil, refusal(limit)
	}
	if err != nil {
		return nil, err
	}
	return gateway.OK(confirmation{"confirmed", record.ID, record.UserID})
}
