package notice

import (
	"context"

	"sessionguard/shared/keys"
	"sessionguard/shared/policy"
	"sessionguard/shared/table"
	"sessionguard/shared/tenant"
)

// Preferences is what a user has chosen. A kind that is not in Mail follows the
// tenant's default.
type Preferences struct {
	Mail map[Kind]bool `json:"mail,omitempty"`
}

// PreferencesKey locates a user's preferences in the state table.
func PreferencesKey(owner keys.User) table.Key { return owner.Key("PREFERENCES") }

// Mails reports whether notices of a kind are mailed.
func (p Preferences) Mails(tenantPolicy policy.Notifications, kind Kind) bool {
	if kind == PINLocked {
		return true // the preferences are those of a user who shares the staff member's id
	}
	if chosen, ok := p.Mail[kind]; ok {
		return chosen
	}
	return kind != UnknownDevice || tenantPolicy.MailUnknownDevice
}

// Wants reports whether a user is to be mailed notices of a kind, in one read.
// Ask before raising [UnknownDevice]. Raise the other kinds regardless: they
// reach the inbox even when they are not mailed.
func Wants(ctx context.Context, s table.Store, t tenant.Tenant, owner keys.User, kind Kind) (bool, error) {
	doc, err := table.Load[Preferences](ctx, s, PreferencesKey(owner))
	return err == nil && doc.Value.Mails(t.Policy.Notifications, kind), err
}
