package session

import (
	"context"
	"net/netip"
	"time"

	"sessionguard/shared/audit"
	"sessionguard/shared/clock"
	"sessionguard/shared/fault"
	"sessionguard/shared/keys"
	"sessionguard/shared/policy"
	"sessionguard/shared/table"
)

// Login asks for a session for a user whom the provider has already identified.
type Login struct {
	Tenant   string
	UserID   string
	DeviceID string
	Client   Client
	Contact  Contact
	Opener   Opener
	// Replace holds ids of sessions that the user agreed to close.
	Replace []string
	Actor   audit.Actor
}

// Grant is a new session. The token is stored nowhere.
type Grant struct {
	Record    Record
	Token     string
	ExpiresAt time.Time
	Heartbeat time.Duration
}

// LimitError refuses a login at the cap.
type LimitError struct {
	OnLimit  policy.OnLimit
	InTheWay []Record

	slots []Slot
}

func (*LimitError) Error() string { return "the session limit is reached" }

// Opening is the details of a [Created] or [DeviceRegistered] event.
type Opening struct {
	Device     string     `json:"device_ref"`
	DeviceName string     `json:"device_name"`
	Module     string     `json:"module_scope,omitempty"`
	Address    netip.Addr `json:"ip_address,omitzero"`
}

// Login opens a session, in one read and one commit unless it loses a race. A
// refused login stores nothing.
func (r *Registry) Login(ctx context.Context, l Login) (Grant, error) {
	t, err := r.tenants.Get(ctx, l.Tenant)
	if err != nil {
		return Grant{}, err
	}
	now, secret := r.now(), keys.Random(secretLen)
	owner, deviceHash := keys.UserOf(l.Tenant, l.UserID), DeviceHash(l.Tenant, l.DeviceID)

	var record Record
	err = table.Retry(ctx, func() error {
		read := []table.Key{AccountKey(owner), DeviceKey(owner, deviceHash)}
		if record.ID != "" {
			read = append(read, RecordKey(owner, record.ID))
		}
		items, err := r.store.GetMany(ctx, table.State, read)
		if err != nil {
			return err
		}
		c, err := newChange(items[0], owner, t, now)
		if err != nil {
			return err
		}
		if record.ID != "" {
			// The last try's conflict may have been with its own first delivery.
			if _, live := c.Account.Slot(record.ID); live || items[2].Exists() {
				return nil
			}
		}
		known, err := decodeDevice(items[1], now)
		if err != nil {
			return err
		}
		slot := l.slot(deviceHash, hashSecret(secret), now)
		if err := c.makeWay(l, slot); err != nil {
			return err
		}
		record = c.open(l, slot, known)
		return c.commit(ctx, r.store, newOp())
	})
	if err != nil {
		return Grant{}, r.describeLimit(ctx, owner, err)
	}
	return Grant{
		Record: record, Token: formatToken(l.Tenant, record.ID, secret),
		ExpiresAt: record.CreatedAt().Add(t.Policy.Lifetime()), Heartbeat: t.Policy.Heartbeat(),
	}, nil
}

func (l Login) slot(deviceHash, tokenHash string, now time.Time) Slot {
	s := Slot{
		TokenHash: tokenHash, Device: deviceHash, DeviceType: l.Client.DeviceType, Module: l.Client.Module,
		Opener: l.Opener.Hash, OpenerEnds: clock.At(l.Opener.ExpiresAt),
	}
	if l.Opener.AuthAt.Before(now) {
		s.AuthAt = clock.At(l.Opener.AuthAt)
	}
	return s
}

// makeWay refuses the login, or ends the sessions that it displaces.
func (c *Change) makeWay(l Login, next Slot) error {
	if c.Account.Disabled {
		return fault.New(fault.Forbidden, "user_disabled", "An administrator has disabled this user.")
	}
	if c.Account.refuses(c.Tenant, next.Module, l.Opener) {
		return fault.InvalidToken("This provider token dates from before a session was ended. Sign in with the provider again.")
	}
	var chosen []string
	for _, id := range l.Replace {
		if owner, ok := Owner(l.Tenant, id); ok && owner == c.Owner {
			chosen = append(chosen, id[:serialLen])
		}
	}
	a := Admit(c.Tenant.Policy.Sessions, c.Account.Live, next, chosen)
	if len(a.InTheWay) > 0 {
		return &LimitError{OnLimit: c.Tenant.Policy.OnLimit, slots: a.InTheWay}
	}
	if len(a.Chosen) > 0 && next.AuthAt != 0 {
		if err := c.needRecentLogin(next.AuthAt.Time()); err != nil {
			return err
		}
	}
	for _, s := range a.Superseded {
		c.Close(s, Replaced, l.Actor, "")
	}
	for _, s := range a.Evicted {
		c.Close(s, Evicted, l.Actor, "")
	}
	for _, s := range a.Chosen {
		if s.Opener != next.Opener {
			c.Account.spend(s, c.Now)
		}
		c.Close(s, Replaced, l.Actor, "")
	}
	return nil
}

// open gives the login its slot and makes its device known.
func (c *Change) open(l Login, slot Slot, known table.Doc[Device]) Record {
	a, at := c.Account, c.tick()
	slot.Serial, slot.Seen = newSerial(at), clock.At(at)
	record := Record{
		ID: slot.ID(c.Owner), Tenant: l.Tenant, UserID: l.UserID, TokenHash: slot.TokenHash, Device: slot.Device,
		Client: l.Client, LastSeen: at,
		Past: Past{
			FirstLogin: a.First.Time(), LastActivity: a.Active.Time(), OtherLive: len(a.Live),
			DeviceSince: known.Value.FirstSeen, DeviceLogins: known.Value.Logins,
		},
	}
	if a.ActiveIn != "" {
		record.Past.LastSession = a.ActiveIn + c.Owner.Hash
	}

	a.UserID, a.Contact, a.Live = l.UserID, l.Contact.over(a.Contact), append(a.Live, slot)
	if a.First == 0 {
		a.First = slot.Seen
	}
	a.noteActivity(slot.Serial, at)

	// The device has its own version: it and the account are not read at one instant.
	c.Also(record.insert(c.Tenant.Policy), useDevice(c.Tenant.Policy, known, record))
	details := audit.Details(Opening{record.Device, record.DeviceName(), record.Module, record.Address})
	c.auditAt(at, Created, record.ID, l.Actor, details)
	if record.Past.NewDevice() {
		c.Audit(DeviceRegistered, record.ID, l.Actor, details)
	}
	return record
}

// describeLimit fills in the sessions of a [LimitError], and passes other errors on.
func (r *Registry) describeLimit(ctx context.Context, owner keys.User, err error) error {
	limit, ok := err.(*LimitError) //nolint:errorlint // makeWay returns it unwrapped
	if !ok {
		return err
	}
	if limit.InTheWay, err = r.recordsOf(ctx, owner, limit.slots); err != nil {
		return err
	}
	return limit
}
