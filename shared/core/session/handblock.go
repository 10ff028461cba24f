package session

import (
	"context"
	"net/netip"
	"slices"
	"strings"
	"time"

	"sessionguard/shared/core/audit"
	"sessionguard/shared/core/place"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/platform/fault"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/table"
)

// BlockAdded is the audit event of a block by hand. Its details are a [Block].
const BlockAdded audit.Type = "BLOCK_ADDED"

// handBlockIDLen is shorter than the id of a block for a score.
const handBlockIDLen = ids.StampLen + 15

// Locate completes what a login stated of its address from the geo data.
type Locate func(context.Context, place.Place, netip.Addr) (place.Place, error)

// BlockedDetails is the details of a [LoginBlocked] event for a block by hand.
type BlockedDetails struct {
	LoginDetails
	Block string `json:"block_id"`
}

func handBlockKey(tenantID, id string) table.Key { return ids.Tenant(tenantID, blockPrefix+id) }

// parseNetwork reads an address or a CIDR. An address stands for its [place.Network].
func parseNetwork(text string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(text)
	if address, notAddress := netip.ParseAddr(text); notAddress == nil {
		address = address.Unmap().WithZone("")
		prefix, err = address.Prefix(min(address.BitLen(), 64))
	}
	if err != nil {
		return prefix, fault.Invalid("network", "must be an address or a CIDR, such as 203.0.113.7 or 203.0.113.0/24")
	}
	if prefix.Addr().Is4In6() && prefix.Bits() >= 96 {
		prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-96)
	}
	if prefix.Bits() == 0 {
		return prefix, fault.Invalid("network", "would block every address")
	}
	return prefix.Masked(), nil
}

// rule checks a block by hand, and returns what logins are compared with.
func (b Block) rule(now time.Time) (rule tenant.Block, err error) {
	rule = tenant.Block{ID: b.ID, ASN: b.ASN, Country: place.Place{Country: b.Country}.Reported().Country, Device: b.Device, Until: b.Until}
	given := slices.DeleteFunc([]bool{b.Network != "", b.ASN != 0, b.Country != "", b.Device != ""}, func(set bool) bool { return !set })
	switch {
	case len(given) != 1:
		err = fault.Invalid("network", "give exactly one of network, asn, country and device_ref")
	case !b.Until.IsZero() && !b.Until.After(now):
		err = fault.Invalid("expires_at", "must be in the future")
	case b.Country != "" && rule.Country == "":
		err = fault.Invalid("country", "must be a two-letter ISO 3166-1 code")
	case rule.Country == "UK" || rule.Country == "EL":
		err = fault.Invalid("country", "would match no login: the United Kingdom is GB, and Greece is GR")
	case b.Device != "" && !ids.WellFormed(b.Device, ids.HashLen):
		err = fault.Invalid("device_ref", "must be a device_ref as sessions and users show it, not a device id")
	case b.Network != "":
		rule.Network, err = parseNetwork(strings.TrimSpace(b.Network))
	}
	return rule, err
}

// AddBlock keeps a network, an ASN, a country or a device from logging in to any of a
// tenant's accounts, in either mode. It ends no session.
func (r *Registry) AddBlock(ctx context.Context, tenantID string, b Block, actor audit.Actor) (Block, error) {
	t, err := r.tenants.Get(ctx, tenantID)
	if err != nil {
		return Block{}, err
	}
	now := r.now()
	b.ID, b.CreatedAt, b.CreatedBy, b.Until = ids.NewID(now), now, actor, b.Until.UTC()
	rule, err := b.rule(now)
	if err != nil {
		return Block{}, err
	}
	if b.Country, b.ExpiresAt = rule.Country, b.Until; rule.Network.IsValid() {
		b.Network = rule.Network.String()
	}
	return b, r.tenants.AddBlock(ctx, tenantID, rule,
		saveBlock(tenantID, table.Doc[Block]{Key: handBlockKey(tenantID, b.ID), Value: b}),
		audit.Append(t.Policy, audit.Event{Type: BlockAdded, Tenant: tenantID, Actor: actor, At: now, Details: audit.Details(b)}))
}

func (r *Registry) liftHandBlock(ctx context.Context, tenantID, id string, actor audit.Actor) error {
	t, err := r.tenants.Get(ctx, tenantID)
	if err != nil {
		return err
	}
	doc, err := table.Load[Block](ctx, r.store, handBlockKey(tenantID, id))
	if err != nil {
		return err
	}
	now := r.now()
	if !doc.Exists() {
		return fault.NotFound("block")
	}
	if !doc.Value.InForce(now) {
		return nil
	}
	doc.Value.LiftedAt = now
	return r.tenants.RemoveBlock(ctx, tenantID, id, doc.Save("block").Expiring(now.Add(liftGrace)),
		audit.Append(t.Policy, audit.Event{Type: BlockLifted, Tenant: tenantID, Actor: actor, At: now, Details: audit.Details(doc.Value)}))
}

// handBlockOn returns the block by hand that covers a login, if any. It reads no table, and
// looks the address up only if a block asks for something that the login did not state.
func handBlockOn(ctx context.Context, blocks []tenant.Block, r Record, locate Locate, now time.Time) (tenant.Block, bool, error) {
	where, address := r.Where(), r.Address.Unmap().WithZone("")
	covers := func(b tenant.Block) bool {
		return b.InForce(now) && (b.Network.Contains(address) || b.Device == r.Device ||
			b.ASN != 0 && b.ASN == where.ASN || b.Country != "" && b.Country == where.Country)
	}
	needsLookup := func(b tenant.Block) bool {
		return b.InForce(now) && (b.ASN != 0 && where.ASN == 0 || b.Country != "" && where.Country == "")
	}
	i := slices.IndexFunc(blocks, covers)
	if i < 0 && locate != nil && slices.ContainsFunc(blocks, needsLookup) {
		var err error
		if where, err = locate(ctx, where, address); err != nil {
			return tenant.Block{}, false, err
		}
		i = slices.IndexFunc(blocks, covers)
	}
	if i < 0 {
		return tenant.Block{}, false, nil
	}
	return blocks[i], true, nil
}

// applyHandBlocks sets the change's refusal if a block by hand covers the login. The
// answer does not say which, since that would tell an intruder what to change.
func (c *Change) applyHandBlocks(ctx context.Context, r Record, locate Locate, actor audit.Actor) error {
	b, blocked, err := handBlockOn(ctx, c.Tenant.Blocks, r, locate, c.Now)
	if blocked {
		c.auditRefusal(LoginBlocked, r, actor, audit.Details(BlockedDetails{r.details(), b.ID}))
		c.refusal = fault.New(fault.Forbidden, "risk_blocked", "An administrator has blocked logins like this one.")
	}
	return err
}
