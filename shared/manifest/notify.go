package manifest

import "sessionguard/shared/table"

// Outbox holds deliveries that are due. Forty tries, each a visibility timeout
// apart, outlast an outage of several hours.
var Outbox = queue(Queue{Name: "outbox", MaxReceives: 40, BatchSize: 10})

// Dispatch is one of the two readers of the events table's stream.
var Dispatch = function(Function{
	Name: "dispatch", Summary: "Queues the deliveries that events call for",
	Stream: &Stream{Table: table.Events, Kinds: []string{"NOTIFICATION_CREATED"}},
	Sends:  []*Queue{Outbox},
})

// Notify reads the outbox.
var Notify = function(Function{
	Name: "notify", Summary: "Sends each delivery once",
	Queue:  Outbox,
	Grants: []Grant{ReadState, WriteState, AppendEvents, SendMail},
})
