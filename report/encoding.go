package report

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var markup = regexp.MustCompile(`^(?i)\s*<(\?xml|!doctype|html|table)`)

// decode returns a text file's content in UTF-8.
func decode(data []byte) (string, error) {
	if enc := encodingOf(data); enc != nil {
		var err error
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	// A DOS end-of-file mark and padding carry nothing.
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x00\x1a")
	switch before, _, found := bytes.Cut(data, []byte{0}); {
	case found:
		return "", fmt.Errorf("this is neither a workbook nor a text file: line %d has a zero byte; %s", 1+bytes.Count(before, []byte("\n")), saveCure)
	case markup.Match(data):
		return "", errors.New("this is an XML file or a web page; " + saveCure)
	}
	return string(data), nil
}

// encodingOf returns nil for UTF-8. Without a byte-order mark, UTF-16 shows in
// the zero half of each ASCII character.
func encodingOf(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	var zeros [2]int
	head := data[:min(len(data), 512)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > zeros[0]+len(head)/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > zeros[1]+len(head)/8:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case utf8.Valid(data):
		return nil
	case starts("\ufeff"), mostlyUTF8(data):
		return unicode.UTF8
	}
	return charmap.Windows1252
}

// mostlyUTF8 keeps one stray byte from garbling every name in the file.
func mostlyUTF8(data []byte) bool {
	lead := 0
	for _, r := range string(data) {
		switch {
		case r == utf8.RuneError:
			lead--
		case r >= utf8.RuneSelf:
			lead++
		}
	}
	return lead > 0
}
