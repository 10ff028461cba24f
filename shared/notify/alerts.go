package notify

import (
	"context"
	"errors"

	"sessionguard/shared/alert"
	"sessionguard/shared/audit"
	"sessionguard/shared/delivery"
	"sessionguard/shared/keys"
	"sessionguard/shared/letter"
	"sessionguard/shared/session"
	"sessionguard/shared/sms"
	"sessionguard/shared/wording"
)

// A cooldown is per user, so an attack on many users needs these as well.
const (
	alertMailsPerHour, alertMailsPerDay = 60, 200
	textsPerHour, textsPerDay           = 10, 50
)

func (e errand) alert(ctx context.Context) error {
	d, p := e.delivery, e.tenant.Policy.Notifications
	event, err := d.Event(ctx, e.store)
	if err != nil {
		return err
	}
	a, err := audit.DetailsOf[alert.Alert](event)
	if err != nil {
		return err
	}
	language, counted := wording.For(p.DefaultLocale), keys.Tenant(d.Tenant, "ALERTED#"+keys.Hash("recipient", d.Tenant, d.To))
	if d.Channel == delivery.Mail {
		envelope := letter.Envelope{Policy: p, Language: language, To: session.Contact{Email: d.To}, Now: e.now}
		limit := allowance{counted, alertMailsPerHour, alertMailsPerDay}
		if a.Severity == alert.Critical {
			limit = limit.forCritical()
		}
		return e.mail(ctx, language, envelope.OfAlert(a, e.PublicURL), limit)
	}

	if err := (allowance{counted, textsPerHour, textsPerDay}).take(ctx, e.store, *d); err != nil {
		return err
	}
	// A text is read on lock screens and kept by carriers, so it names no user.
	text := "[" + d.Tenant + "] " + language.Text("alert.title", "AlertName", a.Name) + ". " + a.Summary
	switch err := e.SMS.Send(ctx, sms.Message{To: d.To, Text: wording.OneLine(text)}); {
	case err == nil:
		return nil
	case errors.Is(err, sms.ErrNumber):
		return delivery.Stop(delivery.Failed, sms.ErrNumber.Error())
	default:
		return delivery.Again("the SMS provider did not accept it"+codeOf(err), err)
	}
}
