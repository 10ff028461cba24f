package view

import (
	"encoding/json"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"sessionguard/shared/audit"
)

// AuditEvent is one entry of the audit trail.
type AuditEvent struct {
	ID        string          `json:"id"`
	Type      string          `json:"type"`
	UserID    string          `json:"user_id"`
	SessionID string          `json:"session_id"`
	Actor     string          `json:"actor" doc:"user:ID, admin:ID, superadmin:ID, key:ID, operator or system."`
	At        Instant         `json:"at"`
	Details   json.RawMessage `json:"details" doc:"An object whose fields depend on the type."`
}

// Event returns the view of an event.
func Event(e audit.Event) AuditEvent {
	if e.Details == nil {
		e.Details = json.RawMessage("{}")
	}
	return AuditEvent{e.ID, string(e.Type), e.UserID, e.SessionID, string(e.Actor), Instant{e.At}, e.Details}
}

// Instant is a time spelled with all six decimals. Events of one commit are a
// microsecond apart, and would otherwise not sort as text.
type Instant struct{ time.Time }

// MarshalJSON spells it.
func (t Instant) MarshalJSON() ([]byte, error) {
	return t.UTC().AppendFormat(nil, `"2006-01-02T15:04:05.000000Z"`), nil
}

// Schema is for huma.
func (Instant) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Format: "date-time"}
}
