package manifest

// Search and its routes.
var (
	Search = function(Function{
		Name: "search", Summary: "Finds, counts and relates sessions",
		MemoryMB: 512,
		Grants:   []Grant{ReadState, ReadEvents},
	})
	GetSessions   = Search.admin("GET /v1/admin/sessions", SessionRead)
	GetSession    = Search.admin("GET /v1/admin/sessions/{id}", SessionRead)
	GetTimeline   = Search.admin("GET /v1/admin/sessions/{id}/timeline", SessionRead)
	GetAggregates = Search.admin("GET /v1/admin/sessions/aggregates", SessionRead)
	GetFields     = Search.admin("GET /v1/admin/sessions/fields", SessionRead)
	GetGraph      = Search.admin("GET /v1/admin/graph", SessionRead)
)
