package session

import (
	"cmp"
	"strings"
	"time"

	"sessionguard/shared/platform/clock"
)

// ProvingTime is how long a new device, and what it changes, is not yet taken to be the owner's.
const ProvingTime = 7 * 24 * time.Hour

// Unproven reports whether, at a time, the device is a recent addition to an account that had others.
func (p PriorState) Unproven(at time.Time) bool {
	if p.FirstLogin.IsZero() {
		return false
	}
	return p.NewDevice() || (p.DeviceSince.After(p.FirstLogin) && at.Sub(p.DeviceSince) < ProvingTime)
}

// FormerContact is the contact that an account had before a login changed it. Warnings go to it
// for [ProvingTime], since that login may have been an intruder's.
type FormerContact struct {
	Contact
	Until clock.Micros `json:"until"`
	// By is the serial of the session that made the change.
	By string `json:"by"`
	// Likely is the contact that a proven device has brought since. Its address, once another than the
	// former one, stays: a later one may come with a copied device id.
	Likely Contact `json:"likely,omitzero"`
}

func (c Contact) sameEmail(other Contact) bool { return strings.EqualFold(c.Email, other.Email) }

// formerAt returns the former contact if it is in force at a time, or else nil.
func (a *Account) formerAt(at time.Time) *FormerContact {
	if a.Former == nil || clock.At(at) >= a.Former.Until {
		return nil
	}
	return a.Former
}

// changesEmail reports whether a login brings an address of which the owner must be told.
func (a *Account) changesEmail(next Contact, at time.Time) bool {
	if next.Email == "" || a.Contact.Email == "" || next.sameEmail(a.Contact) {
		return false
	}
	f := a.formerAt(at)
	return f == nil || (!next.sameEmail(f.Contact) && !next.sameEmail(f.Likely))
}

// setContact takes the contact that a login brought, and keeps the one before it.
func (a *Account) setContact(brought Contact, r Record, at time.Time) {
	old := a.Contact
	a.Contact = brought.withDefaults(old)
	if a.formerAt(at.Add(-ProvingTime)) == nil {
		a.Former = nil // no mail that is still being retried needs it
	}
	if a.Contact == old || old.Email == "" {
		return
	}
	f := FormerContact{Contact: old, By: r.ID[:serialLen]}
	if held := a.formerAt(at); held != nil {
		f = *held
	}
	unproven := r.Prior.Unproven(at)
	if !unproven && (f.Likely.Email == "" || f.Likely.sameEmail(f.Contact) || f.Likely.sameEmail(a.Contact) || f.sameEmail(a.Contact)) {
		f.Likely = a.Contact
	}
	if unproven || r.Prior.NewEmail || f.Until == 0 {
		f.Until = clock.At(at.Add(ProvingTime))
	}
	a.Former = &f
}

// ContactsFor returns whom to tell of something that happened at a time, in a session or in none.
// There is always one, and there are two while a proven device's new address is recent.
func (a *Account) ContactsFor(sessionID string, at time.Time) []Contact {
	f := a.formerAt(at)
	switch {
	case a.Former != nil && strings.HasPrefix(sessionID, a.Former.By):
		return []Contact{a.Former.Contact}
	case f == nil:
		return []Contact{a.Contact}
	case f.Likely.Email != "" && !f.Likely.sameEmail(f.Contact):
		return []Contact{f.Contact, f.Likely}
	case sessionID == "":
		return []Contact{cmp.Or(f.Likely, f.Contact)}
	default:
		return []Contact{f.Contact}
	}
}

// RestoreContact undoes the change that a session or its new device may have made, when it turns out not
// to be the owner's.
func (a *Account) RestoreContact(r Record) {
	f := a.formerAt(r.CreatedAt())
	if f == nil {
		return
	}
	unproven := r.Prior.Unproven(r.CreatedAt())
	switch {
	case strings.HasPrefix(r.ID, f.By), r.Prior.NewEmail && !unproven && f.Likely.sameEmail(a.Contact):
		a.Contact, a.Former = f.Contact, nil
	case r.Prior.NewEmail, unproven:
		a.Contact = cmp.Or(f.Likely, f.Contact)
	}
}
