package localstack

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"sessionguard/localstack/issuer"
	"sessionguard/shared/audit"
	"sessionguard/shared/auth"
	"sessionguard/shared/fault"
	"sessionguard/shared/manifest"
)

const issuerPath = "/dev/issuer"

func init() {
	devRoutes["POST /dev/tenants"] = devJSON((*Runner).NewKey)
	devRoutes["POST /dev/token"] = devJSON((*Runner).NewToken)
	devRoutes["GET "+issuerPath+"/.well-known/openid-configuration"] = func(r *Runner, w http.ResponseWriter, _ *http.Request) error {
		return writeJSON(w, r.issuer.Discovery())
	}
	devRoutes["GET "+issuerPath+issuer.KeysPath] = func(r *Runner, w http.ResponseWriter, _ *http.Request) error {
		return writeJSON(w, r.issuer.Keys())
	}
}

// KeyRequest is the body of POST /dev/tenants.
type KeyRequest struct {
	Tenant string `json:"tenant_id"`
	// Permissions are all of them if left out.
	Permissions []manifest.Permission `json:"permissions"`
}

// KeyAnswer is its answer.
type KeyAnswer struct {
	Tenant string `json:"tenant_id"`
	Key    string `json:"api_key"`
}

// NewKey makes an API key, and its tenant if need be.
func (r *Runner) NewKey(ctx context.Context, in KeyRequest) (KeyAnswer, error) {
	if _, err := r.Tenants.Ensure(ctx, in.Tenant, audit.Operator); err != nil {
		return KeyAnswer{}, err
	}
	if in.Permissions == nil {
		in.Permissions = manifest.Permissions()
	}
	_, text, err := r.Keys.Create(ctx, in.Tenant, "dev", in.Permissions, audit.Operator)
	return KeyAnswer{in.Tenant, text}, err
}

// TokenRequest is the body of POST /dev/token.
type TokenRequest struct {
	Subject string `json:"sub"`
	Tenant  string `json:"tenant_id"`
	Role    string `json:"role"`
	Email   string `json:"email"`
	Name    string `json:"name"`

	// The rest make tokens that should be refused. Permissions gives an admin
	// only these; ExpiresIn is in seconds, and may be negative.
	Permissions []manifest.Permission `json:"permissions"`
	Audience    string                `json:"audience"`
	ExpiresIn   int32                 `json:"expires_in"`
}

// TokenAnswer is its answer.
type TokenAnswer struct {
	Token string `json:"token"`
}

// NewToken has the local issuer sign a token, and makes the tenant trust it.
func (r *Runner) NewToken(ctx context.Context, in TokenRequest) (TokenAnswer, error) {
	if in.Subject == "" {
		return TokenAnswer{}, fault.Invalid("sub", "is required")
	}
	trust := auth.Issuer{Tenant: in.Tenant, URL: r.issuer.URL, Audience: "sessionguard:" + in.Tenant, AdminRole: "admin"}
	switch in.Role {
	case "", "user", "admin":
		if _, err := r.Tenants.Ensure(ctx, in.Tenant, audit.Operator); err != nil {
			return TokenAnswer{}, err
		}
	case "superadmin":
		trust = auth.Issuer{Tenant: auth.OperatorTenant, URL: r.issuer.URL, Audience: "sessionguard-operator", AdminRole: in.Role, Claims: auth.Claims{Tenant: "tenant_id"}}
	default:
		return TokenAnswer{}, fault.Invalid("role", "must be user, admin or superadmin")
	}
	if err := r.Issuers.Save(ctx, trust, audit.Operator); err != nil {
		return TokenAnswer{}, err
	}

	claims := issuer.Claims{
		Subject: in.Subject, Audience: cmp.Or(in.Audience, trust.Audience), Tenant: in.Tenant,
		Email: in.Email, Name: in.Name, Permissions: in.Permissions,
	}
	if in.Permissions == nil {
		claims.Roles = []string{cmp.Or(in.Role, "user")}
	}
	token, err := r.issuer.Sign(claims, cmp.Or(time.Duration(in.ExpiresIn)*time.Second, 12*time.Hour))
	return TokenAnswer{token}, err
}
