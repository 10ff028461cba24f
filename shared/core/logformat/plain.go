package logformat

import "strings"

// plainEvent reads names such as "login", "user.signed_in", "LOGIN_FAILED" and "Sign out".
func plainEvent(name string) Kind {
	name = squash(name)
	if name != "" && words.Events.Login.MatchString(name) {
		return Login
	}
	failed := words.Events.Failed.MatchString(name)
	core := words.Events.Idle.ReplaceAllString(words.Events.Failed.ReplaceAllString(name, ""), "")
	core = words.Events.Prefix.ReplaceAllString(core, "$1")
	switch {
	case words.Events.Logout.MatchString(core) && !failed:
		return Logout
	case !words.Events.Login.MatchString(core):
		return 0
	case failed && name != "error":
		return Failure
	case core != "" || strings.Contains(name, "succe"):
		return Login
	default:
		return 0
	}
}
