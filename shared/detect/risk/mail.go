package risk

import (
	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/session"
)

// What a mail can tell of besides anomalies.
const (
	HighRisk     = "high_risk"
	EmailChanged = "email_changed"
)

// chooseMail puts all findings in one mail if any of them calls for a mail, unless the user
// was recently mailed about the same thing. A new device that crosses the alert line calls for one
// whatever was found, as does a known one whose id may have been stolen, and a new address.
func (s *scoring) chooseMail() {
	e, due := s.e, false
	for _, f := range s.out.Findings {
		if name := indicator.Name(f.Type); name.Entry().Mails && name != s.unmailed {
			due = s.firstMail(f.Type) || due
		}
	}
	var more []string
	line := s.p.Thresholds().Alert
	moved := s.pointsOf(indicator.DeviceMoved)
	stolenID := moved > s.p.Points(indicator.DeviceMoved)*6/10 || moved > 0 && s.here.Link == hostingLink
	if (e.unproven() || stolenID || s.count(indicator.KnownFraud) > 0) && e.Prior.Score < line && line <= s.out.Assessment.Score {
		if s.out.Takeover = s.firstMail(HighRisk); s.out.Takeover && !due {
			more = append(more, HighRisk)
		}
	}
	if e.Past.NewEmail && e.Kind != Change && !e.Untrusted {
		more = append(more, EmailChanged)
	}
	if due || len(more) > 0 {
		for _, f := range s.out.Findings {
			s.out.Mail = append(s.out.Mail, f.Type)
		}
		s.out.Mail = append(s.out.Mail, more...)
	}
}

// firstMail notes that the user is mailed about something, unless they lately were.
func (s *scoring) firstMail(about string) bool {
	subject := about + s.e.Client.Place.Country
	if !s.e.Untrusted {
		subject += s.e.Device // each admitted device gets its own mail; refused ones share one
	}
	if about == string(indicator.SessionHijack) {
		subject += s.e.Session
	}
	mark := session.ShortHashOf(subject)
	if t := s.profile.find(mailed, mark); t != nil && s.e.At.Sub(t.Last.time()) < s.p.RepeatAlertAfter() {
		return false
	}
	s.profile.addTrait(mailed, mark, s.e.At, 0)
	return true
}
