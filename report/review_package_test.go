package report

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
)

// packaged needs each of its parts to be read right.
func packaged() (parts map[string]string, want []string) {
	m := merged("C2:C3", "C2", "keep", "C3", "revoke", "D2", ` t="s"><v>1</v>`, "E2", ` s="1"><v>46418</v>`)
	m.format = "built-in 14"
	return m.parts(), answered("keep|Zoë 李|2027-01-31", "keep||")
}

func TestPartsAreFoundByRelationships(t *testing.T) {
	for what, c := range map[string]struct{ main, mainTarget, relations, sheet, sheetTarget string }{
		"another name":    {"xl/book2.xml", "xl/book2.xml", "xl/_rels/book2.xml.rels", "xl/s.xml", "s.xml"},
		"at the root":     {"main", "./main", "_rels/main.rels", "s.xml", "s.xml"},
		"absolute":        {"a/b/w.xml", "/a/b/w.xml", "a/b/_rels/w.xml.rels", "c/s.xml", "/c/s.xml"},
		"upwards":         {"a/b/w.xml", "a/b/w.xml", "a/b/_rels/w.xml.rels", "c/s.xml", "../../c/./s.xml"},
		"encoded in both": {"my%20xl/w.xml", "my%20xl/w.xml", "my%20xl/_rels/w.xml.rels", "my%20xl/bl%C3%A4tt.xml", "bl%c3%a4tt.xml"},
		"encoded in one":  {"my xl/w.xml", "my%20xl/w.xml", "my xl/_rels/w.xml.rels", "my xl/bl%C3%A4tt.xml", "blätt.xml"},
		"case, slashes":   {`XL\W.xml`, "xl/w.XML", "/xl/_RELS/w.xml.rels", "xl/a/100%.xml", `A\100%.xml`},
	} {
		parts, want := packaged()
		expect(t, what, zipped(t, map[string]string{
			"_rels/.rels": relationships("thumbnail", "xl/t.xml", "officeDocument", c.mainTarget),
			c.main:        parts["xl/workbook.xml"],
			c.relations:   relationships("worksheet", c.sheetTarget, "sharedStrings", "/xl/t.xml", "styles", "/xl/u.xml"),
			c.sheet:       parts["xl/s.xml"], "xl/t.xml": parts["xl/t.xml"], "xl/u.xml": parts["xl/u.xml"],
			"xl/workbook.xml": "<workbook/>", // left over, and not what a spreadsheet opens
		}), want...)
	}
}

func TestStrictWorkbook(t *testing.T) {
	parts, want := packaged()
	for name, content := range parts {
		parts[name] = strings.ReplaceAll(content, "schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")
	}
	expect(t, "answers", zipped(t, parts), want...)
}

func TestPartsInOtherEncodings(t *testing.T) {
	for what, c := range map[string]struct {
		encoding.Encoding
		declared string
	}{
		"UTF-16LE":          {utf.UTF16(utf.LittleEndian, utf.UseBOM), "UTF-16"},
		"UTF-16BE":          {utf.UTF16(utf.BigEndian, utf.UseBOM), "utf-16"},
		"bare UTF-16LE":     {utf.UTF16(utf.LittleEndian, utf.IgnoreBOM), "UTF-16LE"},
		"bare UTF-16BE":     {utf.UTF16(utf.BigEndian, utf.IgnoreBOM), "UTF-16BE"},
		"UTF-16 said UTF-8": {utf.UTF16(utf.LittleEndian, utf.UseBOM), "UTF-8"},
		"UTF-8 said UTF-16": {utf.UTF8BOM, "utf-16"},
		"Windows-1252":      {charmap.Windows1252, "windows-1252"},
	} {
		parts, want := packaged()
		for name, content := range parts {
			parts[name] = encoded(t, c.Encoding, `<?xml version="1.0" encoding="`+c.declared+`"?>`+strings.ReplaceAll(content, "李", "&#x674E;"))
		}
		expect(t, what, zipped(t, parts), want...)
	}
}

func TestOtherPackagesAreNamed(t *testing.T) {
	for want, parts := range map[string]map[string]string{
		"an Office file but no Excel workbook": {"_rels/.rels": relationships("officeDocument", "word/document.xml"), "word/document.xml": "<w:document/>"},
		"(.xlsb); save it as":                  {"_rels/.rels": relationships("officeDocument", "xl/book.bin"), "xl/book.bin": "\x83\x01\x00\x93"},
		"damaged (_rels/.rels":                 {"_rels/.rels": "<Relationships"},
	} {
		refused(t, zipped(t, parts), want)
	}
}
