package query

import (
	"net/netip"
	"slices"
	"strings"
	"unicode"

	"sessionguard/shared/core/place"
	"sessionguard/shared/core/session"
	"sessionguard/shared/platform/fold"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/search/column"
)

// operators is ordered so that each operator comes before any shorter one that it starts with.
var operators = []string{":>=", ":<=", ":>", ":<", ">=", "<=", "!=", ">", "<", ":", "="}

// shorthands are fields that stand for a comparison of the login's time.
var shorthands = map[string]string{"since": ">=", "until": "<="}

// status is no column of a row. It stands for tests of several.
var status = &column.Column{Name: "status", Type: column.Text}

func (p *parser) term() (Expr, error) {
	start := p.at
	name := p.until(func(r rune) bool { return r != '_' && !unicode.IsLetter(r) })
	_, notAddress := netip.ParseAddr(p.until(endsWord)) // fe80::1 is not the field fe
	p.at += len(name)
	p.skipSpace()
	i := slices.IndexFunc(operators, func(op string) bool { return strings.HasPrefix(p.rest(), op) })
	if i >= 0 && name == "" && notAddress != nil {
		return nil, p.fail(start, "a field's name should come before %s", operators[i])
	}
	if i < 0 || notAddress == nil {
		p.at = start
		return p.bareWord()
	}
	p.at += len(operators[i])
	name, op := strings.ToLower(name), strings.TrimLeft(operators[i], ":=")

	c := column.Named(name)
	if comparison, ok := shorthands[name]; ok {
		if op != "" {
			return nil, p.fail(start, "write %s:24h or %[1]s:2026-01-31", name)
		}
		c, op = column.CreatedAt, comparison
	}
	if name == "status" {
		c = status
	}
	switch {
	case c == nil:
		return nil, p.fail(start, "there is no field %q%s", name, suggest(name, fieldNames()))
	case c.ShownOnly:
		return nil, p.fail(start, "%s is shown, but cannot be filtered by", name)
	case op == "!=":
		test, err := p.values(c, "")
		return Not{test}, err
	case op != "" && (!c.Type.Numeric() || c.Type == column.Bool):
		return nil, p.fail(start, "%s has no order, so %s does not apply; write %[1]s:value", name, op)
	default:
		return p.values(c, op)
	}
}

func fieldNames() []string {
	names := []string{"since", "until", "status"}
	for _, c := range column.All() {
		names = append(append(names, c.Aliases...), c.Name)
	}
	return names
}

// bareWord looks for a value with no field among the ids and names.
func (p *parser) bareWord() (Expr, error) {
	v, err := p.value()
	if err != nil {
		return nil, err
	}
	v.fuzzy = v.fuzzy || v.quoted || !strings.Contains(v.text, "*")
	if address, err := netip.ParseAddr(v.text); err == nil {
		return Is(column.IP, address.Unmap().WithZone("").String()), nil
	}
	var tests Or
	for _, c := range []*column.Column{column.User, column.Session, column.Device, column.IP, column.Named("city"), column.ISP, column.Named("device_name")} {
		test, err := p.textTest(c, v)
		if err != nil {
			return nil, err
		}
		tests = append(tests, test)
	}
	return tests, nil
}

func (p *parser) values(c *column.Column, op string) (Expr, error) {
	var tests Or
	for more := true; more; more = p.take(",") {
		start := p.at
		if p.skipSpace(); p.at > start && p.nextIsFilter() {
			return nil, p.fail(start, "a value is missing here")
		}
		if p.nextIs("AND") || p.nextIs("NOT") || p.nextIs("OR") {
			return nil, p.fail(p.at, "a value is missing here; to search for this word, put it in quotation marks")
		}
		v, err := p.value()
		if err != nil {
			return nil, err
		}
		var test Expr
		switch {
		case c == status:
			test, err = p.statusTest(v)
		case v.text == "*" && !v.quoted && op == "":
			test = Has{c}
		case c.Type.Numeric():
			test, err = p.rangeTest(c, op, v)
		default:
			test, err = p.textTest(c, v)
		}
		if err != nil {
			return nil, err
		}
		tests = append(tests, test)
	}
	return anyOf(tests), nil
}

// nextIsFilter reports whether a field's name and an operator come next.
func (p *parser) nextIsFilter() bool {
	word := p.until(endsWord)
	end := strings.IndexAny(word, ":<>=!")
	return end > 0 && slices.Contains(fieldNames(), strings.ToLower(word[:end]))
}

func (p *parser) textTest(c *column.Column, v value) (Expr, error) {
	folded := fold.Text(v.text)
	switch stars := strings.Count(folded, "*"); {
	case v.fuzzy:
		tests := Or{Like{c, []string{"", folded, ""}}}
		if edits := editsFor(folded); edits > 0 {
			tests = append(tests, Near{c, folded, edits})
		}
		return anyOf(tests), nil
	case !v.quoted && stars > MaxStars:
		return nil, p.fail(v.start, "a value may have at most %d wildcards", MaxStars)
	case !v.quoted && stars > 0:
		return Like{c, strings.Split(folded, "*")}, nil
	case c == column.Device:
		return p.deviceTest(v), nil
	case c == column.IP || c == column.Network:
		return p.addressTest(c, v)
	case c == column.Country && len(folded) != 2:
		return p.countryTest(v)
	case c == column.Session:
		return sessionTest(v.text), nil
	case c.Choices != nil && !slices.Contains(c.Choices, folded):
		return nil, p.fail(v.start, "%s is one of %s", c.Name, strings.Join(c.Choices, ", "))
	default:
		return Is(c, v.text), nil
	}
}

// deviceTest takes a device's id or its hash. Text that looks like a hash may be either.
func (p *parser) deviceTest(v value) Expr {
	hash := session.DeviceHash(p.tenant, v.text)
	if ids.WellFormed(v.text, ids.HashLen) {
		return Or{Is(column.Device, v.text), Is(column.Device, hash)}
	}
	p.safe, p.copied = p.safe+p.text[p.copied:v.start]+Quote(hash), v.end
	return Is(column.Device, hash)
}

func (p *parser) addressTest(c *column.Column, v value) (Expr, error) {
	if address, err := netip.ParseAddr(v.text); err == nil {
		if c == column.Network {
			return Is(c, place.Network(address)), nil
		}
		return Is(c, address.Unmap().WithZone("").String()), nil
	}
	prefix, err := netip.ParsePrefix(v.text)
	switch {
	case err != nil || prefix.Addr().Is4In6():
		return nil, p.fail(v.start, "%s takes %s", c.Name, Takes(column.Address))
	case prefix.Addr().Is6() && prefix.Bits() == 64:
		return Is(column.Network, place.Network(prefix.Addr())), nil
	default:
		return Within{prefix.Masked()}, nil
	}
}
