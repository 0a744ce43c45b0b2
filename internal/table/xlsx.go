package table

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"sync"
)

const mostSheets = 1000

// A workbook is read here rather than by excelize, whose row reader takes broken
// XML for the end of the sheet, and spends memory on every empty cell before a
// far one.
type workbook struct {
	*archive
	shared       []string
	struckShared map[int]bool
	styles       []style
	from1904     bool // dates count from that year, as on old Macs
	// uncalculated is set by programs that write formulas with made-up results,
	// for the spreadsheet to replace when it opens the file.
	uncalculated bool
	merges       int // kept in memory so far
	// visitedBytes is the text visited so far. Shared strings and merged cells can make
	// it far more than the size of the file.
	visitedBytes int64
}

func openXLSX(data []byte, limits Limits) ([]Sheet, error) {
	p, err := openArchive(data, limits)
	if err != nil {
		return nil, err
	}
	main, err := mainPart(p)
	if err != nil {
		return nil, err
	}
	w := &workbook{archive: p}
	tabs, err := w.readTabs(main)
	if err != nil {
		return nil, err
	}
	relations, err := p.relations(main)
	if err != nil {
		return nil, err
	}
	if err := w.readShared(p.related(relations, "sharedStrings")); err != nil {
		return nil, err
	}
	if err := w.readStyles(p.related(relations, "styles")); err != nil {
		return nil, err
	}
	return w.sheets(tabs, relations)
}

var errNoWorkbook = errors.New("this is a zip archive but no Excel workbook; unpack it, or " + saveCure)

// mainPart falls back on Excel's names where the package does not say.
func mainPart(p *archive) (string, error) {
	var relations []relation
	var err error
	if p.parts["_rels/.rels"] != nil {
		relations, err = p.relations("")
	}
	switch main := p.related(relations, "officeDocument"); {
	case path.Ext(main) == ".bin":
	case main != "":
		return main, nil
	case p.parts["xl/workbook.xml"] != nil:
		return "xl/workbook.xml", nil
	case p.parts["content.xml"] != nil, p.parts["mimetype"] != nil:
		return "", errors.New("this is an OpenDocument file (.ods); " + saveCure)
	case p.parts["xl/workbook.bin"] == nil:
		return "", cmp.Or(err, errNoWorkbook)
	}
	return "", errors.New("this is a binary workbook (.xlsb); " + saveCure)
}

// A tab is a sheet as the workbook lists it.
type tab struct {
	name, id string
	hidden   bool
}

func (w *workbook) readTabs(main string) (tabs []tab, err error) {
	root := ""
	err = w.walk(main, func(t token) error {
		if root = cmp.Or(root, t.opens); root != "" && root != "workbook" {
			return errors.New("this is an Office file but no Excel workbook; open the workbook and " + saveCure)
		}
		switch t.opens {
		case "workbookPr":
			w.from1904 = w.from1904 || t.flag("date1904")
		case "calcPr":
			w.uncalculated = t.flag("fullCalcOnLoad")
		case "sheet":
			if len(tabs) == mostSheets {
				return fmt.Errorf("the workbook has more than %d sheets; %s", mostSheets, w.limits.Cure)
			}
			state := t.attr("state")
			tabs = append(tabs, tab{unescape(t.name("name")), t.name("id"), state == "hidden" || state == "veryHidden"})
		}
		return nil
	})
	return tabs, err
}

func (w *workbook) sheets(tabs []tab, relations []relation) (sheets []Sheet, err error) {
	parts := map[string]string{}
	for _, r := range relations {
		parts[r.id] = r.part
	}
	seen := map[string]bool{}
	for _, t := range tabs {
		if t.hidden && t.id == "" {
			continue // what Excel leaves of an old macro module
		}
		part := parts[t.id]
		if seen[part] {
			return nil, damaged(fmt.Errorf("sheet %q is listed twice", t.name))
		}
		seen[part] = true
		merges := sync.OnceValues(func() ([]area, error) { return w.readMerges(part) })
		sheets = append(sheets, Sheet{Name: t.name, Hidden: t.hidden, Scan: func(visit func(Row) error) error {
			if err := w.countRows(part); err != nil {
				return err
			}
			areas, err := merges()
			if err != nil {
				return err
			}
			return w.walk(part, (&grid{workbook: w, tab: t, overlay: overlay{waiting: areas}, visit: visit}).take)
		}})
	}
	return sheets, nil
}

// countRows refuses a sheet that is far too long without parsing it, which takes
// twenty times as long. It sees only the rows that end in a value.
func (w *workbook) countRows(part string) error {
	if w.limits.Rows == 0 {
		return nil
	}
	n, err := w.count(part, "</c></row>", w.limits.Rows+1)
	if n > w.limits.Rows {
		return w.limits.TooManyRows()
	}
	return err
}
