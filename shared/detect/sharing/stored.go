package sharing

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"slices"

	"sessionguard/shared/core/session"
)

// useList is stored in about 7 bytes for a use, because each login writes it and DynamoDB charges by size.
// It is base64 of four varints for each: the minutes since the use before, the device, the site and the network.
// A network is its position among those met so far, or else the number of those plus its hash.
type useList []use

// MarshalJSON returns the stored form.
func (l useList) MarshalJSON() ([]byte, error) {
	var packed []byte
	var networks []session.ShortHash
	last := minute(0)
	for _, u := range l {
		network := int64(slices.Index(networks, u.Network))
		if network < 0 {
			network, networks = int64(len(networks))+int64(u.Network), append(networks, u.Network)
		}
		for _, n := range [...]int64{int64(u.At - last), int64(u.Device), int64(u.Site), network} {
			packed = binary.AppendVarint(packed, n)
		}
		last = u.At
	}
	return json.Marshal(packed)
}

// UnmarshalJSON reads the stored form, or a plain list.
func (l *useList) UnmarshalJSON(text []byte) error {
	if bytes.HasPrefix(text, []byte("[")) {
		return json.Unmarshal(text, (*[]use)(l))
	}
	var packed []byte
	if err := json.Unmarshal(text, &packed); err != nil {
		return err
	}
	var networks []session.ShortHash
	var u use
	*l = nil
	for from := bytes.NewReader(packed); from.Len() > 0; *l = append(*l, u) {
		var n [4]int64
		for i := range n {
			var err error
			if n[i], err = binary.ReadVarint(from); err != nil || i > 0 && n[i] < 0 {
				return errors.New("the uses of a sharing summary are damaged")
			}
		}
		if known := int64(len(networks)); n[3] >= known {
			n[3], networks = known, append(networks, session.ShortHash(n[3]-known))
		}
		u = use{u.At + minute(n[0]), networks[n[3]], uint8(n[1]), uint8(n[2])}
	}
	return nil
}
