package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"math"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"sessionguard/shared/clip"
	"sessionguard/shared/fault"
	"sessionguard/shared/table"
)

const problemType = "application/problem+json"

// Problem is an error answer, as in RFC 9457. A route with more to say returns
// its own type that embeds it.
type Problem struct {
	_ struct{} `additionalProperties:"true"`

	Status int    `json:"status"`
	Title  string `json:"title"`
	Code   string `json:"code" doc:"Stable; act on this and not on the text."`
	Detail string `json:"detail"`
	Field  string `json:"field,omitempty" doc:"The first input at fault."`
	Reason string `json:"reason,omitempty" doc:"With session_ended: replaced, evicted, logout, user, admin, idle, expired, user_disabled or risk."`

	retryAfter time.Duration
}

// NewProblem makes an error answer.
func NewProblem(status int, code, detail string) Problem {
	return Problem{Status: status, Title: http.StatusText(status), Code: code, Detail: detail}
}

func (p *Problem) Error() string { return p.Detail }

// GetStatus is for huma.
func (p *Problem) GetStatus() int { return p.Status }

// ContentType is for huma.
func (p *Problem) ContentType(string) string { return problemType }

// GetHeaders is for huma.
func (p *Problem) GetHeaders() http.Header {
	h := http.Header{}
	if p.Status == http.StatusUnauthorized {
		h.Set("WWW-Authenticate", "Bearer")
	}
	if p.retryAfter > 0 {
		h.Set("Retry-After", strconv.Itoa(int(math.Ceil(p.retryAfter.Seconds()))))
	}
	return h
}

type answer interface {
	huma.StatusError
	GetHeaders() http.Header
}

var statuses = map[fault.Kind]int{
	fault.BadInput: http.StatusBadRequest, fault.Unauthenticated: http.StatusUnauthorized,
	fault.Forbidden: http.StatusForbidden, fault.Missing: http.StatusNotFound, fault.Conflict: http.StatusConflict,
	fault.TooLarge: http.StatusRequestEntityTooLarge, fault.TooMany: http.StatusTooManyRequests,
	fault.Unavailable: http.StatusServiceUnavailable,
}

// answerFor hides, and logs, every error that was not written for the caller.
func answerFor(ctx context.Context, err error) answer {
	if ready, ok := errors.AsType[answer](err); ok {
		return ready
	}
	return ProblemOf(ctx, err)
}

// ProblemOf returns what the caller may be told of an error.
func ProblemOf(ctx context.Context, err error) *Problem {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		p := NewProblem(statuses[refusal.Kind], refusal.Code, refusal.Detail)
		p.Field, p.Reason, p.retryAfter = refusal.Field, refusal.Reason, refusal.RetryAfter
		return &p
	}
	slog.ErrorContext(ctx, "request failed", "error", err)
	p := NewProblem(http.StatusInternalServerError, "internal_error", "Something went wrong on our side.")
	if errors.Is(err, table.ErrUnavailable) || errors.Is(err, table.ErrConflict) || ctx.Err() != nil {
		p = NewProblem(http.StatusServiceUnavailable, "unavailable", "Storage could not be reached, so nothing was checked. Keep the session and try again.")
		p.retryAfter = time.Second
	}
	return &p
}

// WriteProblem answers with an error.
func WriteProblem(ctx context.Context, w http.ResponseWriter, err error) {
	a := answerFor(ctx, err)
	for name, values := range a.GetHeaders() {
		w.Header()[name] = values
	}
	w.Header().Set("Content-Type", problemType)
	w.WriteHeader(a.GetStatus())
	_ = json.NewEncoder(w).Encode(a) // the client has gone
}

var missingProperty = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^expected required property (\S+) to be present$`)
})

// invalidInput replaces huma's own errors, which are 422 and echo the value:
// that value may be a PIN or a token.
func invalidInput(status int, message string, errs ...error) huma.StatusError {
	if status >= http.StatusInternalServerError {
		p := NewProblem(status, "internal_error", "Something went wrong on our side.")
		return &p
	}
	p := NewProblem(http.StatusBadRequest, "invalid_request", message)
	var causes []string
	for _, err := range errs[:min(len(errs), 5)] {
		field, cause := "body", "could not be read"
		if detail, ok := errors.AsType[*huma.ErrorDetail](err); ok {
			field, cause = detail.Location, detail.Message
		}
		if missing := missingProperty().FindStringSubmatch(cause); missing != nil {
			field, cause = field+"."+missing[1], "is required"
		}
		if _, inner, nested := strings.Cut(field, "."); nested {
			field = inner
		}
		field = clip.Bytes(field, 100)
		if p.Field == "" {
			p.Field = field
		}
		causes = append(causes, field+": "+cause)
	}
	if len(causes) > 0 {
		p.Detail = strings.Join(causes, "; ")
	}
	return &p
}
