package localstack

import (
	"net/http"
	"strings"

	"sessionguard/shared/mail"
)

func init() { devRoutes["GET /dev/mail"] = (*Runner).sentMail }

func (r *Runner) sentMail(w http.ResponseWriter, req *http.Request) error {
	// An unescaped + in an address arrives as a space, which no address has.
	sent, err := r.Services.Sent(req.Context(), strings.ReplaceAll(req.URL.Query().Get("to"), " ", "+"))
	if err != nil {
		return err
	}
	return writeJSON(w, map[string][]mail.Message{"messages": append([]mail.Message{}, sent...)})
}
