package account

import (
	"context"
	"time"

	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
	"sessionguard/shared/notice"
)

type notification struct {
	ID        string    `json:"id"`
	Kind      string    `json:"kind"`
	Title     string    `json:"title"`
	Body      string    `json:"body"`
	Read      bool      `json:"read"`
	CreatedAt time.Time `json:"created_at"`
}

type inbox struct {
	Notifications []notification `json:"notifications"`
	gateway.More
}

func (r routes) inboxRoutes(a *gateway.API) {
	gateway.Register(a, manifest.GetNotifications, gateway.Doc{ID: "notifications", Tag: "Notifications", Summary: "List your notices"}, r.inbox)
}

func (r routes) inbox(ctx context.Context, call *gateway.Call, in *gateway.Paged) (*gateway.Reply[inbox], error) {
	page, err := notice.Inbox(ctx, r.Store, call.Session.Owner, in.Page(), r.Now())
	if err != nil {
		return nil, err
	}
	return gateway.OK(inbox{More: gateway.More{NextCursor: page.Next}, Notifications: gateway.Each(page.Items, func(n notice.Notice) notification {
		return notification{ID: n.ID, Kind: string(n.Kind), Title: n.Title(), Body: n.Body(), Read: n.Read, CreatedAt: n.At()}
	})})
}
