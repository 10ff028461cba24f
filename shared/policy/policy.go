// Package policy holds the settings that a tenant can change, with their
// defaults and limits.
//
// The struct tags are the limits: Validate enforces them and the OpenAPI
// document shows them. A stored policy is decoded over [Default], so a setting
// added by a later release takes its default.
package policy

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"sessionguard/shared/fault"
)

// Policy is all of a tenant's settings. In JSON it is one flat object.
type Policy struct {
	Sessions
	Strikes
	PIN
	Detection
	Notifications
	Retention
	Browsers
}

// Default returns the policy of a new tenant.
func Default() Policy {
	return Policy{
		Sessions:      defaultSessions(),
		Strikes:       defaultStrikes(),
		PIN:           defaultPIN(),
		Detection:     defaultDetection(),
		Notifications: defaultNotifications(),
		Retention:     defaultRetention(),
		Browsers:      defaultBrowsers(),
	}
}

// Validate names the first setting that is outside its limits.
func (p Policy) Validate() error {
	for _, err := range []error{checkTags(p), p.Sessions.check(), p.Detection.check(), p.Notifications.check(), p.Browsers.check()} {
		if err != nil {
			return err
		}
	}
	return nil
}

// Patch is a change to some settings. Each value replaces the setting whole,
// and null restores its default.
type Patch map[string]json.RawMessage

// Change is what a patch did to one setting.
type Change struct {
	From json.RawMessage `json:"from"`
	To   json.RawMessage `json:"to"`
}

// Apply returns the patched policy, which is valid, and what differs in it.
func (p Policy) Apply(patch Patch) (Policy, map[string]Change, error) {
	before, defaults := p.settings(), Default().settings()
	merged := maps.Clone(before)
	for _, name := range slices.Sorted(maps.Keys(patch)) {
		if _, known := merged[name]; !known {
			return p, nil, fault.Invalid(name, "no such setting")
		}
		merged[name] = patch[name]
		if bytes.Equal(bytes.TrimSpace(patch[name]), []byte("null")) {
			merged[name] = defaults[name]
		}
	}

	var next Policy
	for _, name := range slices.Sorted(maps.Keys(merged)) {
		if err := next.set(name, merged[name]); err != nil {
			return p, nil, err
		}
	}
	if err := next.Validate(); err != nil {
		return p, nil, err
	}
	changes := map[string]Change{}
	for name, value := range next.settings() {
		if !bytes.Equal(value, before[name]) {
			changes[name] = Change{From: before[name], To: value}
		}
	}
	return next, changes, nil
}

func (p *Policy) set(name string, value json.RawMessage) error {
	one, err := json.Marshal(Patch{name: value})
	if err != nil {
		return fault.Invalid(name, "not valid JSON")
	}
	decoder := json.NewDecoder(bytes.NewReader(one))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(p)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fault.Invalid(name, "expected %s, got %s", mismatch.Type.Kind(), mismatch.Value)
	}
	if err != nil {
		return fault.Invalid(name, "%v", err)
	}
	return nil
}

func (p Policy) settings() Patch {
	var settings Patch
	data, _ := json.Marshal(p) // a Policy always encodes
	_ = json.Unmarshal(data, &settings)
	return settings
}

func minutes(n int) time.Duration { return time.Duration(n) * time.Minute }

func days(n int) time.Duration { return time.Duration(n) * 24 * time.Hour }
