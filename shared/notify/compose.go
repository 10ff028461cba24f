package notify

import (
	"html/template"
	"strings"
	"time"

	"sessionguard/shared/mail"
	"sessionguard/shared/notice"
	"sessionguard/shared/session"
)

var page = template.Must(template.New("mail").Parse(`<!doctype html>
<html lang="en"><body style="font:16px/1.5 system-ui,sans-serif;max-width:34em;margin:2em auto;padding:0 1em">
<h1 style="font-size:1.3em">{{.Title}}</h1>{{range .Paragraphs}}
<p>{{.}}</p>{{end}}
</body></html>`))

func compose(n notice.Notice, to session.Contact) mail.Message {
	latest := "Latest sign-in: " + n.Facts.Device + ", " + n.At().Format(time.RFC1123)
	if n.Facts.Address.IsValid() {
		latest += ", from " + n.Facts.Address.String()
	}
	content := struct {
		Title      string
		Paragraphs []string
	}{n.Title(), []string{strings.Join(strings.Fields("Hello "+to.Name), " ") + ",", n.Body(), latest + "."}}

	var html strings.Builder
	_ = page.Execute(&html, content) // text into a builder cannot fail
	return mail.Message{
		To: to.Email, Kind: string(n.Kind), Subject: content.Title,
		Text: strings.Join(content.Paragraphs, "\n\n") + "\n", HTML: html.String(),
	}
}
