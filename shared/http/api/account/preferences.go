package account

import (
	"context"

	"sessionguard/shared/core/inbox"
	"sessionguard/shared/http/gateway"
	"sessionguard/shared/http/gateway/rest"
	"sessionguard/shared/platform/manifest"
	"sessionguard/shared/platform/table"
)

type mailedKinds struct {
	AccountSharing  *bool `json:"account_sharing,omitempty"`
	UnusualActivity *bool `json:"unusual_activity,omitempty"`
	UnknownDevice   *bool `json:"unknown_device,omitempty" doc:"While this is off, a new device is not in the inbox either."`
}

func (m *mailedKinds) byKind() map[inbox.Kind]**bool {
	return map[inbox.Kind]**bool{
		inbox.AccountSharing: &m.AccountSharing, inbox.UnusualActivity: &m.UnusualActivity, inbox.UnknownDevice: &m.UnknownDevice,
	}
}

type userPreferences struct {
	Mail mailedKinds `json:"mail" doc:"Which kinds of notice are mailed."`
}

func (r routes) preferenceRoutes(a *gateway.API) {
	rest.Register(a, manifest.GetPreferences, gateway.Doc{ID: "getPreferences", Tag: "Notifications", Summary: "Read which notices are mailed to you"}, r.preferences)
	rest.Register(a, manifest.PatchPreferences, gateway.Doc{
		ID: "patchPreferences", Tag: "Notifications", Summary: "Choose which notices are mailed to you", Description: "A kind that is left out stays as it is.",
	}, r.choose)
}

func showPreferences(call *gateway.Call, p inbox.Preferences) (*gateway.Reply[userPreferences], error) {
	var shown userPreferences
	for kind, field := range shown.Mail.byKind() {
		*field = new(p.Mails(call.Session.Tenant.Policy.Notifications, kind))
	}
	return gateway.OK(shown)
}

func (r routes) preferences(ctx context.Context, call *gateway.Call, _ *struct{}) (*gateway.Reply[userPreferences], error) {
	doc, err := table.Load[inbox.Preferences](ctx, r.Store, inbox.PreferencesKey(call.Session.Owner))
	if err != nil {
		return nil, err
	}
	return showPreferences(call, doc.Value)
}

func (r routes) choose(ctx context.Context, call *gateway.Call, in *struct{ Body userPreferences }) (*gateway.Reply[userPreferences], error) {
	chosen := map[inbox.Kind]bool{}
	for kind, field := range in.Body.Mail.byKind() {
		if *field != nil {
			chosen[kind] = **field
		}
	}
	p, err := inbox.Choose(ctx, r.Store, call.Session, call.Session.Slot.OtherClient(call.Address, call.UserAgent()), chosen, r.Now())
	if err != nil {
		return nil, err
	}
	return showPreferences(call, p)
}
