package session

import (
	"context"
	"slices"
	"time"

	"sessionguard/shared/keys"
	"sessionguard/shared/policy"
	"sessionguard/shared/table"
)

const devicePrefix = "D#"

// maxDevicesListed bounds the answer for an account that is shared widely.
const maxDevicesListed = 1000

// Device is one that a user has been admitted on.
type Device struct {
	Hash      string    `json:"hash"`
	Type      string    `json:"type,omitempty"`
	Name      string    `json:"name"`
	FirstSeen time.Time `json:"first_seen"`
	LastLogin time.Time `json:"last_login"`
	Logins    int       `json:"logins"`
}

// DeviceHash returns what is stored in place of a device id.
func DeviceHash(tenantID, deviceID string) string { return keys.Hash("device", tenantID, deviceID) }

// DeviceKey locates a user's known device in the state table. Deleting the item
// makes the device new again.
func DeviceKey(owner keys.User, hash string) table.Key { return owner.Key(devicePrefix + hash) }

// decodeDevice reads a forgotten device as a new one, keeping its version.
func decodeDevice(item table.Item, now time.Time) (table.Doc[Device], error) {
	doc, err := table.Decode[Device](item)
	if item.Expired(now) {
		doc.Value = Device{}
	}
	return doc, err
}

func useDevice(p policy.Policy, doc table.Doc[Device], r Record) table.Write {
	d := &doc.Value
	if d.FirstSeen.IsZero() {
		d.FirstSeen = r.CreatedAt()
	}
	d.Hash, d.Type, d.Name, d.LastLogin = r.Device, r.DeviceType, r.DeviceName(), r.CreatedAt()
	d.Logins++
	return doc.Save("device").Expiring(d.LastLogin.Add(p.DeviceMemory()))
}

// Devices returns a user's known devices, the latest used first.
func (r *Registry) Devices(ctx context.Context, owner keys.User) ([]Device, error) {
	now := r.now()
	page, err := r.store.Query(ctx, table.Query{In: table.State, Partition: owner.Partition(), Prefix: devicePrefix, Limit: maxDevicesListed})
	if err != nil {
		return nil, err
	}
	var devices []Device
	for _, item := range page.Items {
		doc, err := decodeDevice(item, now)
		if err != nil {
			return nil, err
		}
		if doc.Value.Hash != "" {
			devices = append(devices, doc.Value)
		}
	}
	slices.SortFunc(devices, func(a, b Device) int { return b.LastLogin.Compare(a.LastLogin) })
	return devices, nil
}
