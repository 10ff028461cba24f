package policy

// Notifications says how users are told.
type Notifications struct{}

func defaultNotifications() Notifications { return Notifications{} }

func (Notifications) check() error { return nil }
