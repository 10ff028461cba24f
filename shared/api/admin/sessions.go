package admin

import (
	"context"

	"sessionguard/shared/api/view"
	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
)

type sessionsQuery struct {
	UserID gateway.ID `query:"user_id"`
	Module string     `query:"module_scope"`
	gateway.Paged
}

type sessionList struct {
	Sessions []view.AdminSession `json:"sessions"`
	gateway.More
}

func (r routes) sessionRoutes(a *gateway.API) {
	gateway.Register(a, manifest.GetSessions, gateway.Doc{ID: "listSessions", Tag: "Investigation", Summary: "List sessions, live and ended, newest first"}, r.listSessions)
}

func (r routes) listSessions(ctx context.Context, call *gateway.Call, in *sessionsQuery) (*gateway.Reply[sessionList], error) {
	page, err := r.Sessions.List(ctx, call.Tenant, string(in.UserID), in.Module, in.Page())
	if err != nil {
		return nil, err
	}
	return gateway.OK(sessionList{gateway.Each(page.Items, view.ForAdmin), gateway.More{NextCursor: page.Next}})
}
