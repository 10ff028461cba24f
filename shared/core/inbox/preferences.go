package inbox

import (
	"context"
	"maps"
	"time"

	"sessionguard/shared/core/audit"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/table"
)

// PreferencesChanged is the audit event of a user changing their preferences.
const PreferencesChanged audit.Type = "PREFERENCES_UPDATED"

// Preferences is what a user has chosen. A kind that is not in Mail follows the
// tenant's default.
type Preferences struct {
	Mail map[Kind]bool `json:"mail,omitempty"`
	// Muted says who turned each kind off.
	Muted map[Kind]Muting `json:"muted,omitempty"`
}

// Muting is the turning off of one kind of mail.
type Muting struct {
	SessionID string    `json:"session"`
	At        time.Time `json:"at"`
	// OtherClient says that the request showed the session's token in other hands.
	OtherClient bool `json:"other_client,omitempty"`
}

// PreferencesKey locates a user's preferences in the state table.
func PreferencesKey(owner ids.User) table.Key { return owner.Key("PREFERENCES") }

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

// Wants reports whether a user is to be mailed notices of a kind about something that happened at a
// time. Ask before raising [UnknownDevice]. Raise the other kinds regardless: they reach the inbox even
// when they are not mailed.
func Wants(ctx context.Context, s table.Store, t tenant.Tenant, owner ids.User, kind Kind, at time.Time) (bool, error) {
	doc, err := table.Load[Preferences](ctx, s, PreferencesKey(owner))
	if err != nil {
		return false, err
	}
	return doc.Value.InForce(ctx, s, t, owner, kind, at)
}

// InForce is [Preferences.Mails], except that a suspect session's turning a kind off takes effect only
// after [session.ProvingTime], and an intruder's never does.
func (p Preferences) InForce(ctx context.Context, s table.Store, t tenant.Tenant, owner ids.User, kind Kind, at time.Time) (bool, error) {
	m, muted := p.Muted[kind]
	if mails := p.Mails(t.Policy.Notifications, kind); mails || !muted {
		return mails, nil
	}
	r, found, err := loadRecord(ctx, s, owner, m.SessionID)
	if m.OtherClient || !found {
		return m.OtherClient, err
	}
	if suspect(t, r) && (r.Fraud() || r.Assessment.Impostor() || at.Sub(m.At) < session.ProvingTime) {
		return true, nil
	}
	return deviceForgotten(ctx, s, r)
}

// Choose stores the choices of a session's user, and audits those that are new. For otherClient, see
// [session.Slot.OtherClient].
func Choose(ctx context.Context, s table.Store, by session.Live, otherClient bool, mail map[Kind]bool, now time.Time) (p Preferences, err error) {
	t, userID := by.Tenant, by.Account.UserID
	err = table.Retry(ctx, func() error {
		doc, err := table.Load[Preferences](ctx, s, PreferencesKey(by.Owner))
		if err != nil {
			return err
		}
		p = Preferences{Mail: map[Kind]bool{}, Muted: map[Kind]Muting{}}
		maps.Copy(p.Mail, doc.Value.Mail)
		maps.Copy(p.Muted, doc.Value.Muted)
		if maps.Copy(p.Mail, mail); maps.Equal(p.Mail, doc.Value.Mail) {
			return nil
		}
		for kind, wanted := range mail {
			if wanted {
				delete(p.Muted, kind)
			} else if doc.Value.Mails(t.Policy.Notifications, kind) {
				p.Muted[kind] = Muting{by.ID, now, otherClient}
			}
		}
		doc.Value = p
		return s.Commit(ctx, doc.Save("preferences"), audit.Append(t.Policy, audit.Event{
			Type: PreferencesChanged, Tenant: t.ID, UserID: userID, SessionID: by.ID, Actor: session.UserActor(userID), At: now,
			Details: audit.Details(Preferences{Mail: mail}),
		}))
	})
	return p, err
}
