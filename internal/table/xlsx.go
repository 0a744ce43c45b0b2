package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

const mostSheets, mostParts, longestName = 1000, 20_000, 600

// An archive is a workbook. It is read here rather than by excelize,
// whose row reader takes broken XML for the end of the sheet, and spends memory
// on every empty cell before a far one.
type archive struct {
	limits Limits
	parts  map[string]*zip.File // by name in lower case
	shared []string
	// looked is the text visited so far. Shared strings can make it far more
	// than the size of the file.
	looked int64
}

func (a *archive) tooLarge() error {
	return fmt.Errorf("the workbook is larger than %d MB when unzipped; %s", a.limits.Unzipped/mb, a.limits.Cure)
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it and save it again, or ask for it again", cause)
}

func openXLSX(data []byte, limits Limits) ([]Sheet, error) {
	// archive/zip loads the whole index of parts, each of which starts with this mark.
	if bytes.Count(data, []byte("PK\x01\x02")) > mostParts {
		return nil, fmt.Errorf("the archive has more than %d parts; %s", mostParts, saveCure)
	}
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	a := &archive{limits: limits, parts: map[string]*zip.File{}}
	// archive/zip fails a part that outgrows its stated size, so the sum is a true bound.
	left := uint64(a.limits.Unzipped)
	for _, f := range z.File {
		if f.UncompressedSize64 > left {
			return nil, a.tooLarge()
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
			return fmt.Errorf("the workbook has more than %d sheets; %s", mostSheets, a.limits.Cure)
		}
		var values []string
		for _, attribute := range attributes {
			values = append(values, text.Shorten(t.attr(attribute), longestName))
		}
		found = append(found, values)
		return nil
	})
	return found, err
}

func (a *archive) sheets() ([]Sheet, error) {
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
	var sheets []Sheet
	seen := map[string]bool{}
	for _, s := range listed {
		part := targets[s[1]]
		if seen[part] {
			return nil, damaged(fmt.Errorf("sheet %q is listed twice", s[0]))
		}
		seen[part] = true
		sheets = append(sheets, Sheet{unescape(s[0]), func(visit func(Row) error) error {
			return a.walk(part, (&grid{archive: a, visit: visit}).take)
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
		if size += len(s); size > a.limits.Text || len(a.shared) == a.limits.Strings {
			return fmt.Errorf("the workbook holds more than %d MB or %d pieces of text; %s", a.limits.Text/mb, a.limits.Strings, a.limits.Cure)
		}
		a.shared = append(a.shared, s)
		return nil
	})
}
