package tabular

import (
	"regexp"
	"strings"

	"github.com/tidwall/gjson"
)

const (
	// maxColumns keeps records whose keys are data from growing the table without end.
	// As many again are allowed for the keys that the caller knows.
	maxColumns = 2000
	maxDepth   = 10
	// maxListBytes bounds a cell that gathers the values of a list.
	maxListBytes = 1024
)

// ListMark is in the name of a column that comes from a list. Its cell has a line for each item.
const ListMark = "[]"

// flatten visits each value under its dotted path. It also looks into JSON that is held
// in a string, and into the lists that the caller knows.
func (t *Table) flatten(value gjson.Result, path string, depth int, visit func(path, text string)) {
	switch {
	case depth > maxDepth:
	case value.IsObject():
		value.ForEach(func(key, inner gjson.Result) bool {
			t.flatten(inner, join(path, key.Str), depth+1, visit)
			return true
		})
	case value.IsArray() && path == "":
		t.flattenList(value, "", depth, visit)
	case value.IsArray():
		// Its text lets the caller see, and name in a rule, a list such as one of errors.
		first, known := value.Get("0"), t.knows(path)
		if first.IsObject() || first.Exists() && !known {
			visit(path+ListMark, value.Raw)
		}
		if known {
			t.flattenList(value, path+ListMark, depth, visit)
		}
	case value.Type == gjson.String:
		text := trim(value.Str)
		visit(path, text)
		t.unpack(text, path, depth, visit)
	case value.Type == gjson.Null:
		visit(path, "")
	default:
		visit(path, value.Raw) // as written, so a long id keeps its digits
	}
}

// flattenList takes an item such as {"Name": "UserAgent", "Value": "…"} for a key and its value.
func (t *Table) flattenList(list gjson.Result, path string, depth int, visit func(path, text string)) {
	list.ForEach(func(_, item gjson.Result) bool {
		var name, value gjson.Result
		if item.IsObject() {
			item.ForEach(func(key, inner gjson.Result) bool {
				switch strings.ToLower(key.Str) {
				case "name", "field", "key":
					name = inner
				case "value":
					value = inner
				}
				return true
			})
		}
		if name.Str != "" && value.Exists() {
			t.flatten(value, join(path, name.Str), depth+1, visit)
		} else {
			t.flatten(item, path, depth+1, visit)
		}
		return true
	})
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

func (t *Table) knows(path string) bool {
	return t.known != nil && t.known(path[strings.LastIndexByte(path, '.')+1:])
}

var (
	pairsStart = regexp.MustCompile(`(?:^|[)\]] )(\w+=(?:"[^"]*"|[^, ]*), +\w+=)`)
	pair       = regexp.MustCompile(`^(\w+)=(?:"((?:[^"\\]|\\.)*)"|([^,]*))(?:, +|\s*$)`)
)

// holdsMessage knows a logger's name for its text, and Docker's.
func holdsMessage(path string) bool { return strings.HasSuffix(path, "message") || path == "log" }

// unpack visits what a text holds: JSON, or a log message's key=value pairs. The pairs
// become the message's neighbours.
func (t *Table) unpack(text, path string, depth int, visit func(path, text string)) {
	if strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[{") {
		if gjson.Valid(text) {
			t.flatten(gjson.Parse(text), path, depth+1, visit)
		}
		return
	}
	if !holdsMessage(path) || !strings.Contains(text, "=") {
		return
	}
	text = plainText(text)
	start := pairsStart.FindStringSubmatchIndex(text)
	if start == nil {
		return
	}
	parent := path[:strings.LastIndexByte(path, '.')+1]
	for text = text[start[2]:]; ; {
		m := pair.FindStringSubmatch(text)
		if m == nil {
			return
		}
		visit(parent+m[1], strings.ReplaceAll(m[2], `\"`, `"`)+m[3])
		text = text[len(m[0]):]
	}
}

// put fills a row's cell, and adds the column if it is new. The first value stands, so
// that text which a user typed cannot pose as an earlier pair.
func (t *Table) put(row *Row, path, text string) {
	i, known := t.index[path]
	if !known {
		if i = len(t.Columns); i >= 2*maxColumns || i >= maxColumns && !t.knows(path) {
			return
		}
		path = strings.Clone(path)
		t.index[path], t.Columns = i, append(t.Columns, path)
	}
	if i >= len(row.Cells) {
		row.Cells = append(row.Cells, make([]string, len(t.Columns)-len(row.Cells))...)
	}
	switch cell := &row.Cells[i]; {
	case *cell == "":
		*cell = text
	case strings.Contains(path, ListMark) && len(*cell) < maxListBytes:
		*cell += "\n" + text
	}
}

// unpackCells adds the columns that the cells of a row under a header hold.
func (t *Table) unpackCells(row *Row) {
	for i, name := range t.header[:min(len(t.header), len(row.Cells))] {
		if text := row.Cells[i]; text != "" && (text[0] == '{' || text[0] == '[' || holdsMessage(name)) {
			t.unpack(text, name, 0, func(path, text string) { t.put(row, path, text) })
		}
	}
}
