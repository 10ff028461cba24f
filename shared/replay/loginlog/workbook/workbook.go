// Package workbook finds the table in an xlsx file.
package workbook

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"sessionguard/shared/core/logformat/tabular"
)

// sheet reads stored values, not displayed ones: a date cell is then its serial
// number, whatever the locale, and keeps the seconds that its format hides.
type sheet struct {
	name   string
	rows   *excelize.Rows
	line   int
	ahead  []tabular.Row
	header []string
	rate   int
}

// Open is a [tabular.Options.Workbook]. It reads the sheet that the options name, or else the likeliest.
func Open(data []byte, o tabular.Options) (t tabular.Sheet, _ error) {
	book, err := excelize.OpenReader(bytes.NewReader(data))
	if err != nil {
		return t, fmt.Errorf("this is not a readable xlsx workbook: %w", err)
	}
	var sheets []*sheet
	t.Close = func() (err error) {
		for _, s := range sheets {
			err = errors.Join(err, s.rows.Close())
		}
		return errors.Join(err, book.Close())
	}
	for _, name := range book.GetSheetList() {
		visible, _ := book.GetSheetVisible(name) // it fails only for a name that is not listed
		if o.Sheet == "" && !visible || o.Sheet != "" && !strings.EqualFold(name, o.Sheet) {
			continue
		}
		rows, err := book.Rows(name)
		if err != nil {
			return t, fmt.Errorf("sheet %q: %w", name, err)
		}
		s := &sheet{name: name, rows: rows}
		sheets = append(sheets, s)
		if err := s.findHeader(o); err != nil {
			return t, fmt.Errorf("sheet %q: %w", name, err)
		}
	}
	if len(sheets) == 0 {
		return t, fmt.Errorf("no sheet is named %q: the workbook has %q", o.Sheet, book.GetSheetList())
	}
	slices.SortStableFunc(sheets, func(a, b *sheet) int { return cmp.Compare(b.rate, a.rate) })
	best := sheets[0]
	if best.rate == 0 {
		return t, tabular.ErrEmpty
	}
	if len(sheets) > 1 && sheets[1].rate > 1 && o.Rate(best.header) > 0 && o.Rate(sheets[1].header) == o.Rate(best.header) {
		return t, fmt.Errorf("sheets %q and %q both look like the table: choose one with --sheet", best.name, sheets[1].name)
	}
	properties, err := book.GetWorkbookProps()
	t.From1904 = properties.Date1904 != nil && *properties.Date1904
	t.Name, t.Header, t.Next = best.name, best.header, best.next
	return t, err
}

func (s *sheet) findHeader(o tabular.Options) error {
	var top []tabular.Row
	headerEnd := 0
	for range tabular.HeaderLines {
		row, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		top = append(top, row)
		if rate := o.RateHeader(row.Cells); rate > s.rate {
			s.rate, s.header, headerEnd = rate, row.Cells, len(top)
		}
	}
	s.ahead = top[headerEnd:]
	if !slices.ContainsFunc(s.ahead, func(r tabular.Row) bool { return cmp.Or(r.Cells...) != "" }) {
		// A header alone, as in a template, does not rival a sheet with rows.
		s.rate = min(s.rate, 1)
	}
	return nil
}

func (s *sheet) next() (tabular.Row, error) {
	if len(s.ahead) > 0 {
		row := s.ahead[0]
		s.ahead = s.ahead[1:]
		return row, nil
	}
	if !s.rows.Next() {
		return tabular.Row{}, cmp.Or(s.rows.Error(), io.EOF)
	}
	s.line++
	cells, err := s.rows.Columns(excelize.Options{RawCellValue: true})
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return tabular.Row{Line: s.line, Cells: cells}, err
}
