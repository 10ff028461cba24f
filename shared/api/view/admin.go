package view

import (
	"time"

	"sessionguard/shared/session"
)

// AdminSession is a session as an admin sees it.
type AdminSession struct {
	Session
	UserID       string    `json:"user_id"`
	Tenant       string    `json:"tenant_id"`
	UserGroup    string    `json:"user_group"`
	Device       string    `json:"device_ref" doc:"A hash of the device id."`
	UserAgent    string    `json:"user_agent"`
	KnownDevice  bool      `json:"known_device"`
	Active       bool      `json:"is_active"`
	Reason       string    `json:"terminated_reason,omitempty"`
	TerminatedAt time.Time `json:"terminated_at,omitzero"`
	TerminatedBy string    `json:"terminated_by,omitempty"`
}

// ForAdmin returns the admin's view of a session.
func ForAdmin(r session.Record) AdminSession {
	s := AdminSession{
		Session: Of(r), UserID: r.UserID, Tenant: r.Tenant, UserGroup: r.UserGroup, Device: r.Device, UserAgent: r.UserAgent,
		KnownDevice: !r.Past.NewDevice(), Active: r.End == nil,
	}
	if r.End != nil {
		s.Reason, s.TerminatedAt, s.TerminatedBy = string(r.End.Reason), r.End.At, string(r.End.Actor)
	}
	return s
}
