package manifest

import "sessionguard/shared/table"

// Strike is one of the two readers of the events table's stream.
var Strike = function(Function{
	Name: "strike", Summary: "Counts strikes and new devices, and raises the sharing notice",
	Stream: &Stream{Table: table.Events, Kinds: []string{"ANOMALOUS_LOGIN_DETECTED", "DEVICE_REGISTERED"}},
	Grants: []Grant{ReadState, WriteState, AppendEvents},
})
