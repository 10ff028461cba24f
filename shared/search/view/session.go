// Package view is how sessions look in answers. No view holds a device id or a token.
package view

import (
	"time"

	"sessionguard/shared/core/session"
)

// Session is a session as its user sees it.
type Session struct {
	ID         string    `json:"id"`
	Current    bool      `json:"current" doc:"The session that is asking."`
	DeviceType string    `json:"device_type"`
	DeviceName string    `json:"device_name"`
	OSVersion  string    `json:"os_version"`
	AppVersion string    `json:"app_version"`
	Module     string    `json:"module_scope"`
	Address    string    `json:"ip_address"`
	Country    string    `json:"geo_country"`
	City       string    `json:"geo_city"`
	LastSeen   time.Time `json:"last_seen" doc:"It can be behind by the setting activity_seconds, a minute by default."`
	CreatedAt  time.Time `json:"created_at"`
	Decision   string    `json:"decision,omitempty" enum:"challenge,block" doc:"Present when the login was not simply allowed."`

	ImpersonatedBy string `json:"impersonated_by,omitempty" doc:"Present on a support session: the member of staff who opened it."`
}

// Of returns the user's view of a session.
func Of(r session.Record) Session {
	s := Session{
		ID: r.ID, DeviceType: r.DeviceType, DeviceName: r.DeviceName(), OSVersion: r.OSVersion, AppVersion: r.AppVersion,
		Module: r.Module, Country: r.Where().Country, City: r.Where().City, LastSeen: r.LastSeen, CreatedAt: r.CreatedAt(),
		Decision: string(r.Decision), ImpersonatedBy: r.ImpersonatedBy,
	}
	if r.Address.IsValid() {
		s.Address = r.Address.String()
	}
	return s
}

// Termination is the answer to ending one session, however often it is asked.
type Termination struct {
	Status    string `json:"status" enum:"terminated"`
	SessionID string `json:"session_id"`
}

// Terminated returns the answer to ending a session.
func Terminated(id string) Termination { return Termination{"terminated", id} }
