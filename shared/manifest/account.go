package manifest

// Account and its routes.
var (
	Account = function(Function{
		Name: "account", Summary: "Shows users their sessions and notices",
		Grants: []Grant{ReadState, WriteState, AppendEvents},
	})
	GetActiveSessions = Account.route("GET /v1/sessions/active", Session, "")
	GetNotifications  = Account.route("GET /v1/notifications", Session, "")
)
