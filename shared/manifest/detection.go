package manifest

import "sessionguard/shared/table"

// Anomaly reads the state table's stream.
var Anomaly = function(Function{
	Name: "anomaly", Summary: "Looks at each login for signs of sharing",
	MemoryMB: 256,
	Stream:   &Stream{Table: table.State, Kinds: []string{"session"}},
	Grants:   []Grant{ReadState, AppendEvents},
})
