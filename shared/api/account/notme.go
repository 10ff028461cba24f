package account

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"log/slog"
	"net/http"
	"sync"

	"golang.org/x/text/language"

	"sessionguard/shared/disown"
	"sessionguard/shared/fault"
	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
	"sessionguard/shared/notice"
	"sessionguard/shared/policy"
	"sessionguard/shared/session"
	"sessionguard/shared/table"
	"sessionguard/shared/wording"
)

var (
	//go:embed notme.html
	notMeHTML string
	//go:embed notme.css
	notMeCSS string

	notMeTemplate = sync.OnceValue(func() *template.Template { return template.Must(template.New("not-me").Parse(notMeHTML)) })
)

// notMe serves the page behind a mail's link. Mail scanners fetch links, so only POST acts.
type notMe struct {
	gateway.Deps
	links disown.Links
}

type notMePage struct {
	wording.Language
	// State is ask, done, expired, invalid or unavailable.
	State  string
	Policy policy.Notifications
	Facts  []notMeFact
}

type notMeFact struct{ Label, Value string }

func (notMePage) Style() template.CSS { return template.CSS(notMeCSS) } //nolint:gosec // embedded

func (p notMePage) Say(part string) string { return p.Text("not_me." + p.State + "." + part) }

var notMeStatuses = map[string]int{
	"ask": http.StatusOK, "done": http.StatusOK, "expired": http.StatusGone, "invalid": http.StatusNotFound, "unavailable": http.StatusServiceUnavailable,
}

func (n notMe) register(a *gateway.API) {
	for _, route := range []*manifest.Route{manifest.GetNotMe, manifest.HeadNotMe, manifest.PostNotMe} {
		a.Raw(route, n.serve)
	}
}

func (n notMe) serve(w http.ResponseWriter, r *http.Request, _ *gateway.Call) error {
	tags, _, _ := language.ParseAcceptLanguage(r.Header.Get("Accept-Language")) // a bad header states no preference
	accepted := gateway.Each(tags, language.Tag.String)
	page := notMePage{Language: wording.For(accepted...)}
	if err := n.follow(r.Context(), r, accepted, &page); fault.Is(err, fault.Missing) {
		page.State, page.Facts = "invalid", nil
	} else if err != nil {
		slog.ErrorContext(r.Context(), "request failed", "error", err)
		page.State, page.Facts = "unavailable", nil
	}

	style, h := sha256.Sum256([]byte(notMeCSS)), w.Header()
	h.Set("Content-Type", "text/html; charset=utf-8")
	h.Set("Content-Security-Policy", "default-src 'none'; style-src 'sha256-"+base64.StdEncoding.EncodeToString(style[:])+
		"'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'")
	h.Set("Referrer-Policy", "no-referrer") // the address is the credential
	h.Set("X-Robots-Tag", "noindex")
	if w.WriteHeader(notMeStatuses[page.State]); r.Method == http.MethodHead {
		return nil
	}
	return notMeTemplate().Execute(w, page)
}

// follow fills the page in as far as it gets, so that even a failure is in the user's language.
func (n notMe) follow(ctx context.Context, r *http.Request, accepted []string, page *notMePage) error {
	link, err := n.links.Read(ctx, r.PathValue("token"))
	if err != nil {
		return err
	}
	t, err := n.Tenants.Get(ctx, link.Tenant)
	if err != nil {
		return err
	}
	owner, _ := session.Owner(t.ID, link.SessionID)
	account, err := n.Sessions.Account(ctx, owner)
	if err != nil {
		return err
	}
	page.Policy = t.Policy.Notifications
	page.Language = wording.For(append(append([]string{account.Contact.Locale}, accepted...), t.Policy.DefaultLocale)...)
	if !t.Policy.NotMeLinks || !n.Now().Before(link.Expires) {
		page.State = "expired"
		return nil
	}
	record, err := n.Sessions.Find(ctx, t.ID, link.SessionID)
	if err != nil {
		return err
	}
	mailed, err := table.Load[notice.Notice](ctx, n.Store, notice.Key(owner, link.NoticeID))
	if err != nil {
		return err
	}
	if page.State = "done"; mailed.Exists() {
		page.Facts = factsOf(mailed.Value, page.Language, account.Contact.TimeZone)
	}
	if r.Method == http.MethodPost {
		return disown.Session(ctx, n.Store, n.Sessions, record)
	}
	done, err := disown.Done(ctx, n.Store, record)
	if !done {
		page.State = "ask"
	}
	return err
}

func factsOf(n notice.Notice, l wording.Language, zone string) (known []notMeFact) {
	told := l.Describe(n.Kind, n.Facts)
	for _, fact := range []notMeFact{
		{"when", l.Moment(wording.In(n.At(), zone))}, {"device", told.Device}, {"browser", told.Browser}, {"place", told.Place}, {"address", told.Address},
	} {
		if fact.Value != "" {
			known = append(known, notMeFact{l.Text("label." + fact.Label), fact.Value})
		}
	}
	return known
}
