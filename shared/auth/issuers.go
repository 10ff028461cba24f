package auth

import (
	"context"
	"net/url"

	"sessionguard/shared/audit"
	"sessionguard/shared/cache"
	"sessionguard/shared/clock"
	"sessionguard/shared/fault"
	"sessionguard/shared/keys"
	"sessionguard/shared/loopback"
	"sessionguard/shared/policy"
	"sessionguard/shared/table"
	"sessionguard/shared/tenant"
)

// Audit event types.
const (
	IssuerSaved   audit.Type = "ISSUER_SAVED"
	IssuerRemoved audit.Type = "ISSUER_REMOVED"
)

// OperatorTenant stands in for the tenant of the operator's own issuer. No
// tenant can have this id.
const OperatorTenant = "*"

// Issuer is an identity provider whose tokens a tenant accepts.
type Issuer struct {
	Tenant string `json:"tenant_id"`
	// URL is the iss claim, and where discovery starts.
	URL      string `json:"issuer"`
	Audience string `json:"audience"`
	Claims   Claims `json:"claims"`
	// AdminRole, when set, gives its holders all of the tenant's permissions.
	// On the operator's issuer it makes them superadmins.
	AdminRole string `json:"admin_role,omitempty"`
	// Console offers the issuer for signing in to the console, which is then a
	// public client whose id is Audience.
	Console bool `json:"console,omitempty"`
}

// Claims names the claims to read, where they differ from the defaults. A name
// is tried whole, and then as a path with dots, like realm_access.roles.
type Claims struct {
	User        string `json:"user,omitempty"`        // sub
	Email       string `json:"email,omitempty"`       // email
	Name        string `json:"name,omitempty"`        // name
	Audience    string `json:"audience,omitempty"`    // aud
	Roles       string `json:"roles,omitempty"`       // roles
	Permissions string `json:"permissions,omitempty"` // permissions
	Group       string `json:"group,omitempty"`       // none
	// Tenant, when set, is a claim that must equal the tenant's id. Tenants that
	// share an issuer and audience need it. On the operator's issuer it gives
	// the tenant to act in when a request names none.
	Tenant string `json:"tenant,omitempty"`
}

// Issuers is the issuers of every tenant. Only the operator changes them: a
// tenant that could add its own could claim another's users.
type Issuers struct {
	store   table.Store
	tenants *tenant.Directory
	now     clock.Clock
	recent  cache.Recent[[]Issuer]
}

// NewIssuers returns the issuers, with an empty cache.
func NewIssuers(store table.Store, tenants *tenant.Directory, now clock.Clock) *Issuers {
	return &Issuers{store: store, tenants: tenants, now: now}
}

func issuerPartition(issuerURL, audience string) string {
	return "ISSUER#" + keys.Hash(issuerURL, audience)
}

func (i Issuer) key() table.Key {
	return table.Key{PK: issuerPartition(i.URL, i.Audience), SK: i.Tenant}
}

// SafeURL reports whether signing keys may be fetched from a URL: over HTTPS, or
// from this machine.
func SafeURL(raw string) bool {
	u, err := url.Parse(raw)
	if err != nil || u.Host == "" {
		return false
	}
	return u.Scheme == "https" || (u.Scheme == "http" && loopback.Host(u.Hostname()))
}

// Save trusts an issuer, or changes how its claims are read.
func (s *Issuers) Save(ctx context.Context, i Issuer, actor audit.Actor) error {
	if !SafeURL(i.URL) {
		return fault.Invalid("issuer", "must be an https URL, exactly as in the tokens' iss claim")
	}
	if i.Audience == "" {
		return fault.Invalid("audience", "is required, or tokens made for other applications would be accepted")
	}
	return s.change(ctx, i, IssuerSaved, actor, func(doc table.Doc[Issuer]) ([]table.Write, error) {
		if doc.Value == i {
			return nil, nil
		}
		doc.Value = i
		return []table.Write{doc.Save("issuer").Indexed(table.Listing, "issuers#"+i.Tenant, doc.Key.PK)}, nil
	})
}

// Remove stops trusting the issuer with this tenant, URL and audience.
func (s *Issuers) Remove(ctx context.Context, i Issuer, actor audit.Actor) error {
	return s.change(ctx, i, IssuerRemoved, actor, func(doc table.Doc[Issuer]) ([]table.Write, error) {
		if !doc.Exists() {
			return nil, fault.NotFound("issuer")
		}
		return []table.Write{{Action: table.Delete, In: table.State, Key: doc.Key, If: table.IfVersion(doc.Version)}}, nil
	})
}

func (s *Issuers) change(ctx context.Context, i Issuer, event audit.Type, actor audit.Actor, decide func(table.Doc[Issuer]) ([]table.Write, error)) error {
	p := policy.Default()
	if i.Tenant != OperatorTenant {
		t, err := s.tenants.Get(ctx, i.Tenant)
		if err != nil {
			return err
		}
		p = t.Policy
	}
	now := s.now()
	return table.Retry(ctx, func() error {
		doc, err := table.Load[Issuer](ctx, s.store, i.key())
		if err != nil {
			return err
		}
		writes, err := decide(doc)
		if err != nil || len(writes) == 0 {
			return err
		}
		defer s.recent.Forget()
		return s.store.Commit(ctx, append(writes, audit.Append(p, audit.Event{
			Type: event, Tenant: i.Tenant, Actor: actor, At: now, Details: audit.Details(i),
		}))...)
	})
}

// Matching returns the issuers with this URL and audience, one for each tenant.
func (s *Issuers) Matching(ctx context.Context, issuerURL, audience string) ([]Issuer, error) {
	partition := issuerPartition(issuerURL, audience)
	return s.recent.Get(partition, func() ([]Issuer, error) {
		return s.read(ctx, table.Query{In: table.State, Partition: partition})
	})
}

// List returns a tenant's issuers.
func (s *Issuers) List(ctx context.Context, tenantID string) ([]Issuer, error) {
	return s.read(ctx, table.Query{In: table.State, Index: table.Listing, Partition: "issuers#" + tenantID})
}

func (s *Issuers) read(ctx context.Context, q table.Query) ([]Issuer, error) {
	found := []Issuer{}
	for item, err := range table.Each(ctx, s.store, q) {
		if err == nil && q.Index != "" {
			item, err = s.store.Get(ctx, table.State, item.Key)
		}
		if err != nil {
			return nil, err
		}
		doc, err := table.Decode[Issuer](item)
		if err != nil {
			return nil, err
		}
		if doc.Exists() {
			found = append(found, doc.Value)
		}
	}
	return found, nil
}
