package console

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"strings"
	"time"

	"sessionguard/shared/audit"
	"sessionguard/shared/auth"
	"sessionguard/shared/fault"
	"sessionguard/shared/keys"
	"sessionguard/shared/policy"
	"sessionguard/shared/table"
	"sessionguard/shared/web"
)

// SignedIn is the audit event of a sign-in to the console.
const SignedIn audit.Type = "CONSOLE_SIGN_IN"

const longestSignIn = 12 * time.Hour

// ticket is the cookie. The token stays in the table: it can be too large for a
// cookie, and deleting it makes signing out final.
type ticket struct {
	ID, CSRF string
	// Tenant is the one that a superadmin has chosen.
	Tenant string
}

func (t ticket) key() table.Key { return table.Key{PK: "CONSOLE#" + keys.Hash(t.ID), SK: "SIGNIN"} }

// purpose ties the sealed token to the cookie's secret, which the table lacks.
func (t ticket) purpose() string { return "console token " + t.ID }

func (c *console) tickets() web.Cookie[ticket] {
	return web.Cookie[ticket]{Site: c.site, Name: "console"}
}

// visit is one request by a signed-in admin.
type visit struct {
	*console
	r      *http.Request
	ticket ticket
	token  string
	admin  auth.Caller
}

var errSignedOut = errors.New("not signed in")

func (c *console) begin(ctx context.Context, w http.ResponseWriter, token string, id auth.Identity) error {
	now := c.Now()
	t, life := ticket{ID: rand.Text(), CSRF: web.NewCSRF()}, min(id.Opener.ExpiresAt.Sub(now), longestSignIn)
	sealed, err := web.Seal(ctx, c.site, t.purpose(), token, life)
	if err != nil {
		return err
	}
	home, rules := auth.OperatorTenant, policy.Default()
	if !id.Operator {
		own, err := c.Tenants.Get(ctx, id.Tenant)
		if err != nil {
			return err
		}
		home, rules = own.ID, own.Policy
	}
	err = table.CommitOnce(ctx, c.Store, table.Insert(t.key(), "console", sealed).Expiring(now.Add(life)),
		audit.Append(rules, audit.Event{Type: SignedIn, Tenant: home, Actor: auth.AdminCaller(id).Actor, At: now}))
	if err != nil {
		return err
	}
	return c.tickets().Set(ctx, w, t, longestSignIn)
}

// resume returns the visit that a request's cookie stands for, or errSignedOut.
func (c *console) resume(r *http.Request) (*visit, error) {
	v := &visit{console: c, r: r}
	err := v.identify(r.Context())
	if errors.Is(err, web.ErrNoValue) || fault.Is(err, fault.Unauthenticated) {
		err = errSignedOut
	}
	return v, err
}

func (v *visit) identify(ctx context.Context) (err error) {
	if v.ticket, err = v.tickets().Get(v.r); err != nil {
		return err
	}
	stored, err := table.Load[string](ctx, v.Store, v.ticket.key())
	if err != nil {
		return err
	}
	if v.token, err = web.Open[string](ctx, v.site, v.ticket.purpose(), stored.Value); err != nil {
		return err
	}
	id, err := v.Tokens.Verify(ctx, v.token)
	if v.admin = auth.AdminCaller(id); id.Superadmin {
		v.admin.Tenant = cmp.Or(v.ticket.Tenant, id.Tenant)
	}
	return err
}

func (v *visit) signOut(w http.ResponseWriter) error {
	if err := v.Store.Commit(v.r.Context(), table.Write{Action: table.Delete, In: table.State, Key: v.ticket.key()}); err != nil {
		return err
	}
	v.tickets().Clear(w)
	return web.Redirect(w, "/console/sign-in?why=out")
}

func (v *visit) switchTenant(w http.ResponseWriter) error {
	chosen, err := v.Within(v.r.Context(), v.admin, strings.TrimSpace(v.r.PostFormValue("tenant")))
	if err != nil {
		return err
	}
	v.ticket.Tenant = chosen.Tenant
	if err := v.tickets().Set(v.r.Context(), w, v.ticket, longestSignIn); err != nil {
		return err
	}
	return web.Redirect(w, "/console")
}
