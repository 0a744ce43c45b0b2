package policy

import (
	"bytes"
	"regexp"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode turns a file as it was saved into plain UTF-8 with the same lines. It
// runs before the YAML parser, for which a no-break space after a colon or a
// zero-width space beside a quote would change the file's structure.
func (m *mistakes) decode(src []byte) (text []byte, ok bool) {
	if src, ok = m.toUTF8(src); !ok {
		return nil, false
	}
	src = bytes.TrimRight(src, "\x1a") // DOS's end-of-file mark
	text = make([]byte, 0, len(src))
	for i := 0; i < len(src); {
		r, size := utf8.DecodeRune(src[i:])
		i += size
		switch {
		case r >= ' ' && r <= '~', r == '\n', r == '\t':
			text = append(text, byte(r))
		case r == '\r':
			if !bytes.HasPrefix(bytes.TrimPrefix(src[i:], []byte("\r")), []byte("\n")) {
				text = append(text, '\n')
			}
		case unicode.IsSpace(r):
			text = append(text, ' ')
		case unicode.IsControl(r), r == 0xFFFE, r == 0xFFFF:
			m.add(endOf(text), "the character %U cannot be in a policy; remove it, and save the file as plain text in UTF-8", r)
			return nil, false
		case !invisible(r) || shapesText(r, text):
			text = utf8.AppendRune(text, r)
		}
	}
	return text, true
}

// Western words hardly ever have four accented letters in a row, while words in
// other code pages mostly read that way.
var notWestern = regexp.MustCompile(`[^\x00-\x7f\x{a0}]{4}`)

func (m *mistakes) toUTF8(src []byte) (text []byte, ok bool) {
	if bytes.HasPrefix(src, []byte("PK\x03\x04")) {
		m.add(endOf(nil), "this is a workbook or another zip file, not a policy; name the YAML file")
		return nil, false
	}
	// These decoders never fail: they write U+FFFD for what is malformed.
	if wide := wideEncoding(src); wide != nil {
		text, _ = wide.NewDecoder().Bytes(src)
		return text, true
	}
	if utf8.Valid(src) {
		return src, true
	}
	if bytes.ContainsFunc(src, surelyUTF8) {
		m.add(endOf(validPrefix(src)), "this character is not UTF-8, though others in the file are; type it again, and save the file as UTF-8")
		return nil, false
	}
	text, _ = charmap.Windows1252.NewDecoder().Bytes(src)
	if run := notWestern.FindIndex(text); run != nil {
		m.add(endOf(text[:run[0]]), "this text is not UTF-8, and does not look like Windows-1252; save the file as UTF-8")
		return nil, false
	}
	return text, true
}

// surelyUTF8 knows Western accents and punctuation, whose bytes make no sense in
// Windows-1252. Other characters form there by chance, from a letter and a quote.
func surelyUTF8(r rune) bool {
	return r >= 0xA0 && r <= 0xFF || r == 0xFEFF || r >= 0x2000 && r <= 0x20FF
}

func validPrefix(src []byte) []byte {
	for i := 0; i < len(src); {
		r, size := utf8.DecodeRune(src[i:])
		if r == utf8.RuneError && size == 1 {
			return src[:i]
		}
		i += size
	}
	return src
}

// shapesText reports whether an invisible character belongs to the word before
// it, as joiners do in Persian and in emoji.
func shapesText(r rune, before []byte) bool {
	return unicode.In(r, unicode.Join_Control, unicode.Variation_Selector) &&
		len(before) > 0 && before[len(before)-1] >= utf8.RuneSelf
}

// wideEncoding knows UTF-16 and UTF-32 by their byte-order mark, or UTF-16 by
// the zero half of its first character.
func wideEncoding(src []byte) encoding.Encoding {
	switch {
	case len(src) < 2:
		return nil
	case bytes.HasPrefix(src, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(src, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case src[0] == 0xff && src[1] == 0xfe, src[1] == 0:
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case src[0] == 0xfe && src[1] == 0xff, src[0] == 0:
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	default:
		return nil
	}
}

// endOf returns the position of the character that would follow text.
func endOf(text []byte) position {
	lastLine := text[bytes.LastIndexByte(text, '\n')+1:]
	return position{bytes.Count(text, []byte("\n")) + 1, utf8.RuneCount(lastLine) + 1}
}
