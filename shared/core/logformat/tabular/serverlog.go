package tabular

import (
	"bytes"
	"regexp"
	"strings"
)

var (
	// logLine is a Java server's line: time, level, [logger] and message. A container's name or syslog's header may come first.
	logLine = regexp.MustCompile(`^(?:\S+ +\| +|\S+Z |[\w :.+-]+\[\d+\]: )?((?:\d{4}-\d\d-\d\d[ T])?\d\d:\d\d:\d\d\S*(?: [+-]\d{4})?) +[A-Z]{4,7} +\[([\w.$-]+)\] (.*)`)
	colour  = regexp.MustCompile(`\x1b\[[\d;]*m`)
)

// plainText undoes what a terminal and a paste do to a log's line.
func plainText(line string) string {
	if strings.Contains(line, "\x1b") {
		line = colour.ReplaceAllString(line, "")
	}
	return trim(strings.ReplaceAll(line, "\u00a0", " "))
}

// logCells returns nil for a line that begins no entry, such as one of a stack trace.
func logCells(line string) []string {
	if m := logLine.FindStringSubmatch(plainText(line)); m != nil {
		return m[1:]
	}
	return nil
}

func looksLikeServerLog(head []byte) bool {
	for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if bytes.Contains(line, []byte("] ")) && logCells(string(line)) != nil {
			return true
		}
	}
	return false
}

func (t *Table) openServerLog(d *delimited) {
	t.Format, t.Columns = "server log", []string{"time", "logger", "message"}
	t.next = func() (Row, error) {
		line, err := d.peek(0)
		if err != nil {
			return Row{}, err
		}
		d.skip(1)
		row := Row{d.line, logCells(line)}
		if row.Cells == nil && pairsStart.MatchString(line) {
			return row, &RowError{row.Line, "the entry does not start with a time, a level and a [logger]"}
		}
		return row, nil
	}
}
