package gateway

import (
	"net/mail"
	"net/netip"

	"github.com/danielgtaylor/huma/v2"

	"sessionguard/shared/paging"
)

// ID is a user, staff or device id: opaque, case-sensitive text of up to 256 bytes.
type ID string

// Schema is for huma.
func (ID) Schema(huma.Registry) *huma.Schema {
	least, most := 1, 256
	return &huma.Schema{Type: huma.TypeString, MinLength: &least, MaxLength: &most}
}

// Resolve counts bytes, where the schema counts characters.
func (id ID) Resolve(_ huma.Context, at *huma.PathBuffer) []error {
	return refuseIf(len(id) > 256 && len([]rune(id)) <= 256, at, "must be at most 256 bytes")
}

// Address is an IP address, or empty.
type Address string

// Addr returns the address, which is invalid if empty.
func (a Address) Addr() netip.Addr { return parseAddress(string(a)) }

// Resolve is for huma.
func (a Address) Resolve(_ huma.Context, at *huma.PathBuffer) []error {
	return refuseIf(a != "" && !a.Addr().IsValid(), at, "must be an IPv4 or IPv6 address")
}

// Email is one bare mail address, or empty.
type Email string

// Resolve is for huma.
func (e Email) Resolve(_ huma.Context, at *huma.PathBuffer) []error {
	if e == "" {
		return nil
	}
	parsed, err := mail.ParseAddress(string(e))
	return refuseIf(err != nil || parsed.Address != string(e) || len(e) > 254, at, "must be one mail address, like name@example.com")
}

func refuseIf(bad bool, at *huma.PathBuffer, message string) []error {
	if !bad {
		return nil
	}
	return []error{&huma.ErrorDetail{Location: at.String(), Message: message}}
}

// Paged is the query of a route that lists.
type Paged struct {
	Limit  int    `query:"limit" minimum:"1" maximum:"1000" default:"50"`
	Cursor string `query:"cursor" maxLength:"2048" doc:"The next_cursor of the page before."`
}

// Page returns the request for storage.
func (p Paged) Page() paging.Request { return paging.Request{Limit: p.Limit, Cursor: p.Cursor} }

// More is the part of a list's answer that leads on.
type More struct {
	NextCursor string `json:"next_cursor,omitempty" doc:"Present while there may be more, even after a short page."`
}

// Each converts the items of a list. The result is never nil, so JSON shows [].
func Each[T, V any](items []T, convert func(T) V) []V {
	converted := make([]V, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
