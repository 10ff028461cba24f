// Package tabular reads a table from a file as people really save one: delimited
// text, JSON, a server log or a workbook, compressed or not, in any common encoding. The format
// is told from the content, never from the name.
//
// It knows nothing of what the columns mean. The caller rates candidate headers,
// which settles the separator, the header's line, the sheet and the list in an API page.
package tabular

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"unicode"
)

// Options guides [Open].
type Options struct {
	// Rate says how much a list of names looks like the header. 0 is not at all.
	Rate func(names []string) int
	// Encoding names the text's encoding when it has no byte-order mark.
	Encoding string
	// Sheet names the sheet of a workbook.
	Sheet string
	// TextOnly refuses compressed input.
	TextOnly bool
	// Known says that a key matters to the caller. Other keys' lists are not looked into.
	Known func(key string) bool
	// Workbook opens an xlsx file. It is given, so that a program that needs none links no spreadsheet library.
	Workbook func(data []byte, o Options) (Sheet, error)
}

// Sheet is the table in a workbook.
type Sheet struct {
	Name     string
	Header   []string
	From1904 bool
	// Next returns [io.EOF] after the last row.
	Next func() (Row, error)
	// Close is called even if the opening failed.
	Close func() error
}

// Row is one record. Cells are trimmed, follow [Table.Columns], may be fewer than
// those, and are the caller's to keep.
type Row struct {
	// Line is where the record starts, from 1.
	Line  int
	Cells []string
}

// RowError is a record that cannot be read. The table can be read on past it.
type RowError struct {
	Line  int
	Cause string
}

func (e *RowError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// Table is an open file.
type Table struct {
	// Format is such as "CSV", "JSON" or `xlsx, sheet "Logins"`.
	Format string
	// Columns grows as JSON records bring new keys. Nested keys are joined by dots.
	Columns []string
	// GuessedEncoding is the first line that was not UTF-8 and was read as Windows-1252.
	GuessedEncoding int
	// From1904 says that a workbook's serial dates count from 1904.
	From1904 bool
	// Close releases a workbook's temporary files.
	Close func() error

	next  func() (Row, error)
	known func(key string) bool
	// header holds the columns that the file itself names, and index those found in records.
	header []string
	index  map[string]int
}

// Next returns the next record that is neither empty nor a repeat of the header.
// The error is a [*RowError], [io.EOF], or one that ends the reading.
func (t *Table) Next() (Row, error) {
	for {
		row, err := t.next()
		if err != nil {
			return row, cutShort(err)
		}
		row.Cells = withoutEmptyTail(row.Cells)
		if len(row.Cells) > 0 && !slices.EqualFunc(row.Cells, t.header, strings.EqualFold) {
			t.unpackCells(&row)
			return row, nil
		}
	}
}

// ErrEmpty is a file without a header or a record.
var ErrEmpty = errors.New("the file is empty")

const (
	sniffBytes = 1 << 16
	// HeaderLines is how far down a header is looked for.
	HeaderLines = 100
	// maxWrappers stops an archive that holds itself.
	maxWrappers = 3
)

// Open finds the table in a file. The caller closes it.
func Open(r io.Reader, o Options) (*Table, error) {
	t := &Table{Close: func() error { return nil }, known: o.Known, index: map[string]int{}}
	err := t.open(r, o, 0)
	t.header = slices.Clone(t.Columns)
	return t, cutShort(err)
}

func (t *Table) open(r io.Reader, o Options, wrappers int) error {
	in := bufio.NewReaderSize(r, sniffBytes)
	head, err := in.Peek(sniffBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case o.TextOnly && (starts("\x1f\x8b") || starts("BZh") || starts("PK\x03\x04")):
		return errors.New("it is compressed: send the text itself")
	case wrappers > maxWrappers:
		return errors.New("the file is compressed too many times over: unpack it first")
	case starts("\x1f\x8b"):
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return err
		}
		return t.open(unpacked, o, wrappers+1)
	case starts("BZh") && len(head) > 10 && string(head[4:10]) == "1AY&SY":
		return t.open(bzip2.NewReader(in), o, wrappers+1)
	case starts("PK\x03\x04"):
		return t.openZip(in, o, wrappers)
	case starts("\xd0\xcf\x11\xe0"):
		return errors.New("this is an old .xls workbook, or one with a password: save it as .xlsx without a password, or as CSV")
	}
	if in, err = decoded(in, head, o.Encoding); err != nil {
		return err
	}
	head, _ = in.Peek(sniffBytes) // a fault comes back on reading
	switch {
	case bytes.Count(head, []byte{0}) > len(head)/100 || starts("%PDF") || starts("PAR1") || starts("\x28\xb5\x2f\xfd") || starts("\xfd7zXZ"):
		return errors.New("this is not CSV, TSV, JSON or xlsx, plain or in gzip, bzip2 or zip")
	case looksLikeJSON(head):
		t.openJSON(in, o)
		return nil
	case looksLikeServerLog(head):
		t.openServerLog(t.lines(in))
		return nil
	default:
		return t.openDelimited(t.lines(in), o)
	}
}

// openZip reads a workbook, or an archive of one file.
func (t *Table) openZip(r io.Reader, o Options, wrappers int) error {
	data, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("the workbook or archive is damaged or cut short: %w", err)
	}
	var files []*zip.File
	for _, f := range archive.File {
		name := strings.ToUpper(path.Base(f.Name))
		switch {
		case name == "[CONTENT_TYPES].XML":
			return t.openWorkbook(data, o)
		case f.Name == "content.xml":
			return errors.New("this is an OpenDocument file: save it as .xlsx or CSV")
		case !f.FileInfo().IsDir() && name[0] != '.' && !strings.HasPrefix(name, "README") && !strings.HasPrefix(name, "LICENSE"):
			files = append(files, f)
		}
	}
	if len(files) != 1 {
		return fmt.Errorf("the archive holds %d files: unpack the one to read", len(files))
	}
	inner, err := files[0].Open()
	if err != nil {
		return err
	}
	t.Close = inner.Close
	return t.open(inner, o, wrappers+1)
}

func (t *Table) openWorkbook(data []byte, o Options) error {
	if o.Workbook == nil {
		return errors.New("a workbook is not read here: save it as CSV")
	}
	s, err := o.Workbook(data, o)
	if s.Close != nil {
		t.Close = s.Close
	}
	t.Format, t.Columns, t.From1904 = fmt.Sprintf("xlsx, sheet %q", s.Name), withoutEmptyTail(s.Header), s.From1904
	t.next = func() (Row, error) {
		row, err := s.Next()
		for i := range row.Cells {
			row.Cells[i] = trim(row.Cells[i])
		}
		return row, err
	}
	for i := range t.Columns {
		t.Columns[i] = trim(t.Columns[i])
	}
	return err
}

func cutShort(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, gzip.ErrChecksum) {
		return fmt.Errorf("the file is damaged or cut short: %w", err)
	}
	return err
}

// trim also removes the invisible characters that pasting and joining files leave.
func trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f' || r == '\x1a' || r == 0
	})
}

func withoutEmptyTail(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// RateHeader prefers, among equally rated rows, the one with more names, so that
// an error about missing columns shows the likeliest header.
func (o Options) RateHeader(cells []string) int {
	names := 0
	for _, cell := range cells {
		if cell != "" {
			names++
		}
	}
	return o.Rate(cells)*1000 + min(names, 999)
}
