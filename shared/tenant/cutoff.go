package tenant

import (
	"time"

	"sessionguard/shared/audit"
	"sessionguard/shared/table"
)

var deploymentKey = table.Key{PK: "DEPLOYMENT", SK: "CUTOFFS"}

// Cutoff ends every session opened up to a moment, and refuses provider tokens
// issued by then. It is one write however many sessions there are; each is
// recorded as ended when its account is next touched.
type Cutoff struct {
	At time.Time `json:"at"`
	// Module limits it to one module_scope. Empty is all of them.
	Module string      `json:"module,omitempty"`
	Actor  audit.Actor `json:"actor"`
	Note   string      `json:"note,omitempty"`
}

// CutOff returns the earliest cutoff that covers something dating from since.
func (t Tenant) CutOff(module string, since time.Time) (first Cutoff, found bool) {
	for _, c := range t.Cutoffs {
		if (c.Module == "" || c.Module == module) && !since.After(c.At) && (!found || c.At.Before(first.At)) {
			first, found = c, true
		}
	}
	return first, found
}
