package yamldoc

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/internal/text"
)

// decode turns a file as it was saved into plain UTF-8 with the same lines. It
// runs before the YAML parser, for which a no-break space after a colon or a
// zero-width space beside a quote would change the file's structure.
func (d *Document) decode(src []byte) (out []byte, ok bool) {
	if src, ok = d.toUTF8(src); !ok {
		return nil, false
	}
	out = make([]byte, 0, len(src))
	for i := 0; i < len(src); {
		r, size := utf8.DecodeRune(src[i:])
		i += size
		switch {
		case r >= ' ' && r <= '~', r == '\n', r == '\t':
			out = append(out, byte(r))
		case r == '\r':
			if !bytes.HasPrefix(bytes.TrimPrefix(src[i:], []byte("\r")), []byte("\n")) {
				out = append(out, '\n')
			}
		case unicode.IsSpace(r):
			out = append(out, ' ')
		case unicode.IsControl(r), r == 0xFFFE, r == 0xFFFF:
			d.errors.add(endOf(out), "the character %U cannot be in a %s; remove it, and save the file as plain text in UTF-8",
				r, d.kind.Noun)
			return nil, false
		case !text.Invisible(r) || shapesText(r, out):
			out = utf8.AppendRune(out, r)
		}
	}
	return out, true
}

func (d *Document) toUTF8(src []byte) (out []byte, ok bool) {
	if bytes.HasPrefix(src, []byte("PK\x03\x04")) {
		d.errors.add(endOf(nil), "this is a workbook or another zip file, not a %s; name the YAML file", d.kind.Noun)
		return nil, false
	}
	out, doubt := text.Decode(src)
	if doubt != nil {
		d.errors.add(endOf(doubt.Before), "%s", doubt.Advice())
		return nil, false
	}
	return out, true
}

// shapesText reports whether an invisible character belongs to the word before
// it, as joiners do in Persian and in emoji.
func shapesText(r rune, before []byte) bool {
	return unicode.In(r, unicode.Join_Control, unicode.Variation_Selector) &&
		len(before) > 0 && before[len(before)-1] >= utf8.RuneSelf
}

// endOf returns the position of the character that would follow before.
func endOf(before []byte) position {
	lastLine := before[bytes.LastIndexByte(before, '\n')+1:]
	return position{bytes.Count(before, []byte("\n")) + 1, utf8.RuneCount(lastLine) + 1}
}
