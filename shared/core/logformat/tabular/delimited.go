package tabular

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

const (
	maxLineBytes = 4 << 20
	// maxCellLines bounds the search for a closing quote.
	maxCellLines = 200
)

var separators = []string{",", ";", "\t", "|"}

// delimited splits text itself, because encoding/csv either refuses padding
// around quotes or lets one stray quote swallow the rows that follow.
type delimited struct {
	table *Table
	lines *bufio.Scanner
	// ahead holds lines that were read but not used. The first is number line+1.
	ahead     []string
	line      int
	separator string
}

func (t *Table) lines(in io.Reader) *delimited {
	d := &delimited{table: t, lines: bufio.NewScanner(in)}
	d.lines.Buffer(make([]byte, sniffBytes), maxLineBytes)
	d.lines.Split(anyLineEnd)
	return d
}

func (t *Table) openDelimited(d *delimited, o Options) error {
	candidates, best, headerEnd := separators, 0, 0
	for i := range HeaderLines {
		line, err := d.peek(i)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if stated, ok := strings.CutPrefix(strings.ToLower(strings.Trim(line, "\" \ufeff")), "sep="); ok && stated != "" && best == 0 {
			candidates = []string{stated[:1]}
			continue
		}
		for _, separator := range candidates {
			cells, lines, err := d.split(i, separator)
			if rate := o.RateHeader(cells); err == nil && rate > best {
				best, headerEnd, d.separator, t.Columns = rate, i+lines, separator, withoutEmptyTail(cells)
			}
		}
	}
	if best == 0 {
		return ErrEmpty
	}
	d.skip(headerEnd)
	t.Format, t.next = "CSV", d.next
	if d.separator == "\t" {
		t.Format = "TSV"
	}
	return nil
}

// anyLineEnd splits at LF, CRLF or a lone CR.
func anyLineEnd(data []byte, atEOF bool) (int, []byte, error) {
	// Two searches for a byte are several times faster than one for either.
	line, _, found := bytes.Cut(data, []byte{'\n'})
	end := bytes.IndexByte(line, '\r')
	if end < 0 && found {
		end = len(line)
	}
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	default:
		return end + 1, data[:end], nil
	}
}

// peek returns the unused line at an offset.
func (d *delimited) peek(offset int) (string, error) {
	for len(d.ahead) <= offset {
		number := d.line + len(d.ahead) + 1
		// After a fault the scanner still hands out the broken line, which is no row.
		if !d.lines.Scan() || d.lines.Err() != nil {
			if errors.Is(d.lines.Err(), bufio.ErrTooLong) {
				return "", fmt.Errorf("line %d is longer than %d MB, so this is not a table", number, maxLineBytes>>20)
			}
			return "", cmp.Or(d.lines.Err(), io.EOF)
		}
		d.ahead = append(d.ahead, d.table.text(d.lines.Bytes(), number))
	}
	return d.ahead[offset], nil
}

func (d *delimited) skip(lines int) {
	d.line += lines
	d.ahead = d.ahead[:copy(d.ahead, d.ahead[lines:])]
}

var errOpenQuote = errors.New("a quote is opened and never closed")

func (d *delimited) next() (Row, error) {
	row := Row{Line: d.line + 1}
	cells, lines, err := d.split(0, d.separator)
	if errors.Is(err, errOpenQuote) {
		d.skip(1)
		return row, &RowError{row.Line, err.Error()}
	}
	if err != nil {
		return row, err
	}
	d.skip(lines)
	row.Cells = withoutEmptyTail(cells)
	if n := len(d.table.header); len(row.Cells) > n {
		return row, &RowError{row.Line, fmt.Sprintf("%d cells under a header of %d: put quotes around a cell that contains %q", len(row.Cells), n, d.separator)}
	}
	return row, nil
}

// split reads the record that starts at an unused line, and says how many lines it takes.
func (d *delimited) split(offset int, separator string) (cells []string, lines int, err error) {
	rest, err := d.peek(offset)
	if err != nil {
		return nil, 0, err
	}
	cells, lines = make([]string, 0, len(d.table.Columns)), 1
	for more := true; more; {
		var cell string
		inside, quoted := openQuote(rest)
		if !quoted {
			cell, rest, more = strings.Cut(rest, separator)
			cells = append(cells, trim(cell))
			continue
		}
		for first := true; ; first = false {
			part, after, closed, stray := closeQuote(inside, separator)
			cell += part
			if stray && (!first || !closed) {
				return nil, 0, errOpenQuote
			}
			if closed {
				rest, more = strings.CutPrefix(after, separator)
				break
			}
			inside, err = d.peek(offset + lines)
			if lines++; errors.Is(err, io.EOF) || lines > maxCellLines {
				return nil, 0, errOpenQuote
			}
			if err != nil {
				return nil, 0, err
			}
			cell += "\n"
		}
		if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
			cell = cell[2 : len(cell)-1]
		}
		cells = append(cells, trim(cell))
	}
	return cells, lines, nil
}

// openQuote returns what follows the quote that opens a cell, if one does.
func openQuote(text string) (inside string, quoted bool) {
	if text != "" && text[0] > '"' && text[0] != '=' && text[0] < utf8.RuneSelf { // as most cells start
		return "", false
	}
	// A spreadsheet keeps leading zeros by writing ="007".
	return strings.CutPrefix(strings.TrimPrefix(strings.TrimLeft(text, " \u00a0\ufeff"), "="), `"`)
}

// closeQuote reads quoted text up to the quote that ends its cell. A stray quote,
// neither doubled nor closing, is kept as text.
func closeQuote(text, separator string) (cell, after string, closed, stray bool) {
	for {
		before, rest, found := strings.Cut(text, `"`)
		cell += before
		if !found {
			return cell, "", false, stray
		}
		if after = strings.TrimLeft(rest, " \u00a0"); after == "" || strings.HasPrefix(after, separator) {
			return cell, after, true, stray
		}
		var doubled bool
		if text, doubled = strings.CutPrefix(rest, `"`); !doubled {
			stray, cell = true, strings.TrimSuffix(cell, `\`)
		}
		cell += `"`
	}
}
