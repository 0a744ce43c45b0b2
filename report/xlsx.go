package report

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"strings"
)

const mostSheets, mostParts = 1000, 20_000

// An archive is a returned workbook. It is read here rather than by excelize,
// whose row reader takes broken XML for the end of the sheet, and spends memory
// on every empty cell before a far one.
type archive struct {
	parts  map[string]*zip.File // by name in lower case
	shared []string
	// looked is the text visited so far. Shared strings can make it far more
	// than the size of the file.
	looked int64
}

func tooLarge() error {
	return fmt.Errorf("the workbook is larger than %d MB when unzipped; %s", limits.unzipped/mb, splitCure)
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it and save it again, or ask for it again", cause)
}

func openXLSX(data []byte) ([]sheet, error) {
	// archive/zip loads the whole index of parts, each of which starts with this mark.
	if bytes.Count(data, []byte("PK\x01\x02")) > mostParts {
		return nil, fmt.Errorf("the archive has more than %d parts; %s", mostParts, saveCure)
	}
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	a := &archive{parts: map[string]*zip.File{}}
	// archive/zip fails a part that outgrows its stated size, so the sum is a true bound.
	left := uint64(limits.unzipped)
	for _, f := range z.File {
		if f.UncompressedSize64 > left {
			return nil, tooLarge()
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
		if size += len(s); size > limits.text || len(a.shared) == limits.strings {
			return fmt.Errorf("the workbook holds more than %d MB or %d pieces of text; %s", limits.text/mb, limits.strings, splitCure)
		}
		a.shared = append(a.shared, s)
		return nil
	})
}
