package delivery

// Unwrap lets the log tell a provider's refusal from its outage, for the alarms.
func (s *Setback) Unwrap() error { return s.err }
