// Package anomaly looks at each login after it was admitted, from the state
// table's stream. A fault here delays a finding and never a login.
package anomaly

import (
	"context"

	"sessionguard/shared/audit"
	"sessionguard/shared/session"
	"sessionguard/shared/strike"
	"sessionguard/shared/table"
	"sessionguard/shared/tenant"
)

// Detector finds anomalies.
type Detector struct {
	Store   table.Store
	Tenants *tenant.Directory
}

// Handle takes one item from the state table's stream.
func (d Detector) Handle(ctx context.Context, item table.Item) error {
	if item.Text(table.AttrKind) != session.RecordKind {
		return nil
	}
	login, found, err := session.DecodeRecord(item)
	if err != nil || !found {
		return err
	}
	t, err := d.Tenants.Get(ctx, login.Tenant)
	if err != nil || !strike.Earned(t.Policy.Strikes, login) {
		return err
	}
	if t.Policy.ExcuseSameNetwork {
		item, err := d.Store.Get(ctx, table.State, session.RecordKey(login.Owner(), login.Past.LastSession))
		if err != nil {
			return err
		}
		previous, _, err := session.DecodeRecord(item)
		if err != nil || strike.Excused(t.Policy.Strikes, login.Client, previous.Client) {
			return err
		}
	}
	return table.CommitOnce(ctx, d.Store, audit.Append(t.Policy, strike.Event(login)))
}
