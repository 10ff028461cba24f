package ses

import (
	"sessionguard/shared/mail"
	"sessionguard/shared/telemetry"
)

// A refusal needs an operator, so it has an alarm of its own.
func init() { telemetry.CountLogged(mail.ErrRefused, telemetry.MailRefused) }
