package console

import (
	"cmp"
	"html"
	"io"
	"net/http"
	"slices"
	"time"

	"sessionguard/shared/auth"
	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
)

type alertRule struct {
	ID, Name, Kind, Severity, Per       string
	Disabled                            bool
	Cooldown                            *int   `json:"cooldown_minutes"`
	MinScore                            int    `json:"min_score"`
	EventType                           string `json:"event_type"`
	Count                               int
	Window                              int `json:"window_minutes"`
	Patterns, Countries, Emails, Phones []string
	Allowed                             []string `json:"allowed_countries"`
	WebhookIDs                          []string `json:"webhook_ids"`
}

type webhook struct {
	ID, URL, Description string
	Disabled             bool
	EventTypes           []string `json:"event_types"`
}

type rulesPage struct {
	Rules    part[struct{ Rules []alertRule }]
	Webhooks part[struct{ Webhooks []webhook }]
}

// Forms returns each rule, and then a blank one.
func (p *rulesPage) Forms() []alertRule {
	return append(slices.Clone(p.Rules.Data.Rules), alertRule{Kind: "score_threshold", Severity: "medium", Per: "user", MinScore: 600})
}

func loadRules(v *visit) (any, *gateway.Problem) {
	p := &rulesPage{}
	together(p.Rules.from(v, "/v1/admin/alert-rules"), p.Webhooks.from(v, "/v1/admin/webhooks"))
	return p, p.Rules.Problem
}

type deliveryLog struct {
	Deliveries []struct {
		ID, Channel, Kind, Status, To string
		Attempts                      int
		LastError                     string    `json:"last_error"`
		CreatedAt                     time.Time `json:"created_at"`
	}
	gateway.More
}

type webhooksPage struct {
	Webhooks part[struct{ Webhooks []webhook }]
	Log      part[deliveryLog]
}

// Forms returns each webhook, and then a blank one.
func (p *webhooksPage) Forms() []webhook {
	return append(slices.Clone(p.Webhooks.Data.Webhooks), webhook{EventTypes: []string{"ALERT_RAISED"}})
}

func loadWebhooks(v *visit) (any, *gateway.Problem) {
	p := &webhooksPage{}
	together(p.Webhooks.from(v, "/v1/admin/webhooks"),
		p.Log.from(v, "/v1/admin/deliveries", "channel", v.param("channel"), "status", v.param("status"), "limit", "25", "cursor", v.param("cursor")))
	return p, p.Webhooks.Problem
}

type mailTemplate struct {
	Kind, Locale, Subject, Text, HTML string
	Custom                            bool
	Variables                         []string
}

type templatesPage struct {
	All    part[struct{ Templates []mailTemplate }]
	Chosen part[mailTemplate]
}

func templatePath(kind, locale string) string {
	return "/v1/admin/templates/" + segmentOf(kind) + "/" + segmentOf(locale)
}

func loadTemplates(v *visit) (any, *gateway.Problem) {
	p := &templatesPage{}
	together(p.All.from(v, "/v1/admin/templates"),
		p.Chosen.from(v, templatePath(cmp.Or(v.param("kind"), "unusual_activity"), cmp.Or(v.param("locale"), "en"))))
	return p, cmp.Or(p.All.Problem, p.Chosen.Problem)
}

// preview answers into a frame. A template is an admin's own HTML, so it gets a
// sandbox with no origin, no script and no way to load anything.
func (v *visit) preview(w http.ResponseWriter) error {
	form := v.r.PostFormValue
	var mail mailTemplate
	draft := map[string]string{"subject": form("subject"), "text": form("text"), "html": form("html")}
	if problem := v.call(v.admin.Tenant, http.MethodPost, templatePath(form("kind"), form("locale"))+"/preview", draft, &mail); problem != nil {
		mail.HTML = `<!doctype html><html lang="en"><title>Preview</title><p style="font:15px system-ui;color:#bd2424;padding:1em">` + html.EscapeString(problem.Detail)
	}
	w.Header().Set("Content-Security-Policy", "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, err := io.WriteString(w, mail.HTML)
	return err
}

type staffList struct {
	Staff []struct {
		ID                string `json:"staff_id"`
		Name, Email, Role string
		Failures          int
		Locked            bool
		LockedUntil       time.Time `json:"locked_until"`
		SetAt             time.Time `json:"pin_set_at"`
	}
	gateway.More
}

type staffPage struct{ All, Locks part[staffList] }

func loadStaff(v *visit) (any, *gateway.Problem) {
	p := &staffPage{}
	together(p.All.from(v, "/v1/admin/staff", "cursor", v.param("cursor")), p.Locks.from(v, "/v1/admin/pin-locks"))
	return p, p.All.Problem
}

type keysPage struct {
	Keys part[struct {
		Keys []auth.Key
		gateway.More
	}]
	// Grantable are the permissions that this admin can give a key.
	Grantable []manifest.Permission
}

func loadKeys(v *visit) (any, *gateway.Problem) {
	p := &keysPage{Grantable: slices.DeleteFunc(manifest.Permissions(), func(p manifest.Permission) bool { return !v.admin.Can(p) })}
	slices.Sort(p.Grantable)
	p.Keys.from(v, "/v1/admin/keys", "cursor", v.param("cursor"))()
	return p, p.Keys.Problem
}
