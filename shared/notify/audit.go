package notify

import (
	"time"

	"sessionguard/shared/audit"
	"sessionguard/shared/delivery"
	"sessionguard/shared/letter"
	"sessionguard/shared/notice"
	"sessionguard/shared/table"
	"sessionguard/shared/tenant"
)

// Audit event types, for mail to users.
const (
	Sent    audit.Type = "MAIL_SENT"
	Delayed audit.Type = "MAIL_DELAYED"
	Held    audit.Type = "MAIL_HELD"
	Skipped audit.Type = "MAIL_SKIPPED"
	Failed  audit.Type = "MAIL_FAILED"
)

var mailEvents = map[delivery.Status]audit.Type{
	delivery.Sent: Sent, delivery.Retrying: Delayed, delivery.Held: Held, delivery.Skipped: Skipped, delivery.Failed: Failed,
}

type outcome struct {
	notice.Ref
	DeliveryID   string `json:"delivery_id"`
	Attempts     int    `json:"attempts"`
	DelaySeconds int    `json:"delay_seconds"`
	Cause        string `json:"cause,omitempty"`
}

// auditMail leaves alerts out: a rule could count their events, and so set itself off.
func auditMail(t tenant.Tenant, d delivery.Delivery, now time.Time) []table.Write {
	if d.Kind == string(letter.Alert) || d.Status == delivery.Retrying && d.Failures > 1 {
		return nil
	}
	result := outcome{notice.Ref{ID: d.Source, Kind: notice.Kind(d.Kind)}, d.ID, d.Attempts, int(now.Sub(d.CreatedAt).Seconds()), d.LastError}
	if d.Status == delivery.Sent {
		result.Cause = ""
	}
	return []table.Write{audit.Append(t.Policy, audit.Event{
		Type: mailEvents[d.Status], Tenant: t.ID, UserID: d.UserID, SessionID: d.SessionID, Actor: audit.System, At: now, Details: audit.Details(result),
	})}
}
