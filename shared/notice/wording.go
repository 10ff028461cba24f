package notice

// Title returns the notice's headline.
func (n Notice) Title() string { return "New devices keep signing in to your account" }

// Body returns what happened and what to do about it.
func (n Notice) Body() string {
	return "More than once, a device we had not seen before signed in soon after your account was used elsewhere. " +
		"If that was you, there is nothing to do. If it was not, change your password, and keep it to yourself."
}
