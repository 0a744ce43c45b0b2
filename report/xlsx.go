package report

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

const mostSheets = 1000

// An archive is a returned workbook. It is read here rather than by excelize,
// whose row reader takes broken XML for the end of the sheet, and spends memory
// on every empty cell before a far one.
type archive struct {
	parts  map[string]*zip.File // by name in lower case
	shared []string
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it and save it again, or ask for it again", cause)
}

func openXLSX(data []byte) ([]sheet, error) {
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	a := &archive{parts: map[string]*zip.File{}}
	// archive/zip fails a part that outgrows its stated size, so the sum is a true bound.
	left := uint64(limits.unzipped)
	for _, f := range z.File {
		if f.UncompressedSize64 > left {
			return nil, fmt.Errorf("the workbook is larger than %d MB when unzipped; %s", limits.unzipped/mb, splitCure)
		}
		left -= f.UncompressedSize64
		name := strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))
		if a.parts[name] != nil {
			return nil, damaged(fmt.Errorf("it holds %s twice", name))
		}
		a.parts[name] = f
	}
	switch {
	case a.parts["xl/workbook.xml"] != nil:
		return a.sheets()
	case a.parts["content.xml"] != nil, a.parts["mimetype"] != nil:
		return nil, errors.New("this is an OpenDocument file (.ods); " + saveCure)
	case a.parts["xl/workbook.bin"] != nil:
		return nil, errors.New("this is a binary workbook (.xlsb); " + saveCure)
	}
	return nil, errors.New("this is a zip archive but no Excel workbook; unpack it, or " + saveCure)
}

// elements returns the given attributes of each element of one name.
func (a *archive) elements(part, name string, attributes ...string) (found [][]string, err error) {
	err = a.walk(part, func(t token) error {
		if t.opens != name {
			return nil
		}
		if len(found) == mostSheets {
			return fmt.Errorf("the workbook has more than %d sheets; %s", mostSheets, splitCure)
		}
		var values []string
		for _, attribute := range attributes {
			values = append(values, shorten(t.attr(attribute), longest))
		}
		found = append(found, values)
		return nil
	})
	return found, err
}

func (a *archive) sheets() ([]sheet, error) {
	relations, err := a.elements("xl/_rels/workbook.xml.rels", "Relationship", "Id", "Type", "Target")
	if err != nil {
		return nil, err
	}
	targets := map[string]string{}
	for _, r := range relations {
		target, absolute := strings.CutPrefix(strings.ToLower(r[2]), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		targets[r[0]] = target
		if path.Base(r[1]) == "sharedStrings" && a.shared == nil && a.parts[target] != nil {
			if err := a.readShared(target); err != nil {
				return nil, err
			}
		}
	}
	listed, err := a.elements("xl/workbook.xml", "sheet", "name", "id")
	if err != nil {
		return nil, err
	}
	var sheets []sheet
	seen := map[string]bool{}
	for _, s := range listed {
		part := targets[s[1]]
		if seen[part] {
			return nil, damaged(fmt.Errorf("sheet %q is listed twice", s[0]))
		}
		seen[part] = true
		sheets = append(sheets, sheet{unescape(s[0]), func(visit func(record) error) error {
			return a.walk(part, (&grid{shared: a.shared, visit: visit}).take)
		}})
	}
	return sheets, nil
}

func (a *archive) readShared(part string) error {
	var value cellText
	size := 0
	a.shared = []string{}
	return a.walk(part, func(t token) error {
		if t.closes != "si" {
			return value.take(t)
		}
		s := value.finish()
		if size += len(s); size > limits.text || len(a.shared) == limits.strings {
			return fmt.Errorf("the workbook holds more than %d MB or %d pieces of text; %s", limits.text/mb, limits.strings, splitCure)
		}
		a.shared = append(a.shared, s)
		return nil
	})
}

// cellText joins the runs of a cell's text.
type cellText struct {
	text             []byte
	inside, phonetic bool
}

func (c *cellText) take(t token) error {
	switch {
	case t.opens == "rPh", t.closes == "rPh": // a reading aid that Japanese Excel adds
		c.phonetic = t.opens != ""
	case t.opens == "t", t.opens == "v", t.closes == "t", t.closes == "v":
		c.inside = t.opens != ""
	case c.inside && !c.phonetic:
		if c.text = append(c.text, t.text...); len(c.text) > longestToken {
			return damaged(errors.New("a cell is longer than a spreadsheet allows"))
		}
	}
	return nil
}

func (c *cellText) finish() string {
	s := unescape(string(c.text))
	c.text = c.text[:0]
	return s
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escaped.ReplaceAllStringFunc(s, func(m string) string {
		code, _ := strconv.ParseUint(m[2:6], 16, 16) // the pattern admits only four hex digits
		return string(rune(code))
	})
}

// A grid turns a sheet's XML into records.
type grid struct {
	shared []string
	visit  func(record) error

	row          record
	column, size int
	isShared     bool
	value        cellText
}

func (g *grid) take(t token) error {
	switch {
	case t.opens == "row":
		return g.startRow(t.attr("r"))
	case t.opens == "c":
		g.isShared, g.value = t.attr("t") == "s", cellText{text: g.value.text[:0]}
		return g.startCell(t.attr("r"))
	case t.closes == "c":
		return g.endCell()
	case t.closes == "row" && len(g.row.fields) > 0:
		return g.visit(g.row)
	}
	return g.value.take(t)
}

// startRow and startCell count on where the optional position is left out.
func (g *grid) startRow(position string) (err error) {
	n := g.row.number + 1
	if position != "" {
		n, err = strconv.Atoi(position)
	}
	if err != nil || n <= g.row.number || n > excelize.TotalRows {
		return damaged(fmt.Errorf("row %d is followed by an impossible row number", g.row.number))
	}
	g.row, g.column, g.size = record{n, g.row.fields[:0]}, 0, 0
	return nil
}

func (g *grid) startCell(position string) (err error) {
	n := g.column + 1
	if letters := strings.TrimRight(position, "0123456789"); letters != "" {
		n, err = excelize.ColumnNameToNumber(letters[:min(len(letters), len("XFD")+1)])
	}
	if err != nil || n <= g.column || n > mostColumns {
		return damaged(fmt.Errorf("row %d has a cell in an impossible column", g.row.number))
	}
	g.column = n
	return nil
}

func (g *grid) endCell() error {
	s := g.value.finish()
	if g.isShared && s != "" {
		i, err := strconv.Atoi(strings.TrimSpace(s))
		if err != nil || i < 0 || i >= len(g.shared) {
			return damaged(fmt.Errorf("row %d refers to text that is not there", g.row.number))
		}
		s = g.shared[i]
	}
	if g.size += len(s); g.size > longestToken {
		return fmt.Errorf("row %d holds more than %d MB of text; shorten it", g.row.number, longestToken/mb)
	}
	if s != "" {
		g.row.fields = append(g.row.fields, field{g.column, s})
	}
	return nil
}
