// Package notify sends what is in the outbox.
//
// SES cannot recognise a repeat, so a delivery is claimed, sent, and then
// marked. A crash between the last two repeats one mail; nothing loses one.
//
// State table:
//
//	U#<tenant>#<user hash> / M#<notice id>    the state of a notice's mail
package notify

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"sessionguard/shared/audit"
	"sessionguard/shared/clock"
	"sessionguard/shared/dispatch"
	"sessionguard/shared/keys"
	"sessionguard/shared/mail"
	"sessionguard/shared/notice"
	"sessionguard/shared/session"
	"sessionguard/shared/table"
	"sessionguard/shared/tenant"
)

// Audit event types.
const (
	Sent    audit.Type = "MAIL_SENT"
	Delayed audit.Type = "MAIL_DELAYED"
	Skipped audit.Type = "MAIL_SKIPPED"
)

// claimLasts outlives the function's timeout, so a claim ends only after its holder has.
const claimLasts = time.Minute

// Courier delivers notices by mail.
type Courier struct {
	Store   table.Store
	Tenants *tenant.Directory
	Mail    mail.Sender
	Now     clock.Clock
	// SoleSince voids claims made before it. Only a process that knows it is
	// the sole courier, as the local runner does, may set it.
	SoleSince time.Time
}

type delivery struct {
	Done      bool      `json:"done,omitempty"`
	Attempts  int       `json:"attempts"`
	Claim     string    `json:"claim,omitempty"`
	ClaimedAt time.Time `json:"claimed_at,omitzero"`
	Delayed   bool      `json:"delayed,omitempty"`
}

type outcome struct {
	notice.Ref
	Attempts     int    `json:"attempts"`
	DelaySeconds int    `json:"delay_seconds"`
	Cause        string `json:"cause,omitempty"`
}

// Handle takes one message from the outbox. An error keeps it there.
func (c Courier) Handle(ctx context.Context, body string) error {
	var order dispatch.Order
	if err := json.Unmarshal([]byte(body), &order); err != nil {
		return fmt.Errorf("reading the order: %w", err)
	}
	t, err := c.Tenants.Get(ctx, order.Tenant)
	if err != nil {
		return err
	}
	owner := keys.UserOf(order.Tenant, order.UserID)
	n, err := table.Load[notice.Notice](ctx, c.Store, notice.Key(owner, order.Notice))
	if err != nil || !n.Exists() {
		return err
	}
	account, err := table.Load[session.Account](ctx, c.Store, session.AccountKey(owner))
	if err != nil {
		return err
	}
	claimed, err := c.claim(ctx, t, owner.Key("M#"+order.Notice))
	if err != nil || claimed.Value.Done {
		return err
	}
	if n.Value.Kind == notice.PINLocked {
		account.Value.Contact = n.Value.To
	}
	sendErr := mail.ErrAddress
	if account.Value.Contact.Email != "" {
		sendErr = c.Mail.Send(ctx, compose(n.Value, account.Value.Contact))
	}
	return c.settle(ctx, t, n.Value, claimed, sendErr)
}

func (c Courier) save(t tenant.Tenant, doc table.Doc[delivery]) table.Write {
	return doc.Save("delivery").Expiring(c.Now().Add(t.Policy.SessionRetention()))
}

func (c Courier) claim(ctx context.Context, t tenant.Tenant, key table.Key) (doc table.Doc[delivery], err error) {
	mine, now := keys.Random(12), c.Now()
	err = table.Retry(ctx, func() error {
		if doc, err = table.Load[delivery](ctx, c.Store, key); err != nil {
			return err
		}
		d := &doc.Value
		if d.Done || d.Claim == mine {
			return nil
		}
		if d.Claim != "" && now.Sub(d.ClaimedAt) < claimLasts && d.ClaimedAt.After(c.SoleSince) {
			return errors.New("another courier holds the delivery")
		}
		d.Claim, d.ClaimedAt, d.Attempts = mine, now, d.Attempts+1
		w := c.save(t, doc)
		doc.Version++
		return c.Store.Commit(ctx, w)
	})
	return doc, err
}

// settle records how a try went, and returns sendErr if another is needed.
func (c Courier) settle(ctx context.Context, t tenant.Tenant, n notice.Notice, doc table.Doc[delivery], sendErr error) error {
	now, d := c.Now(), &doc.Value
	result := outcome{Ref: notice.Ref{ID: n.ID, Kind: n.Kind}, Attempts: d.Attempts, DelaySeconds: int(now.Sub(n.At()).Seconds())}
	var event audit.Type
	switch {
	case sendErr == nil:
		event, d.Done = Sent, true
	case errors.Is(sendErr, mail.ErrAddress):
		event, d.Done, result.Cause, sendErr = Skipped, true, "the user has no address that can be mailed", nil
	case !d.Delayed:
		event, d.Delayed, result.Cause = Delayed, true, "the mail provider did not accept it"
	}
	d.Claim = ""
	writes := []table.Write{c.save(t, doc)}
	if event != "" {
		writes = append(writes, audit.Append(t.Policy, audit.Event{
			Type: event, Tenant: t.ID, UserID: n.UserID, SessionID: n.SessionID, Actor: audit.System, At: now, Details: audit.Details(result),
		}))
	}
	return errors.Join(sendErr, table.CommitOnce(ctx, c.Store, writes...))
}
