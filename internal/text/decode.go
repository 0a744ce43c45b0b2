package text

import (
	"bytes"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// A Doubt is the first place at which decoded text may not be what its author saw.
type Doubt struct {
	// Before is the text up to there.
	Before []byte
	// Foreign is set for a file in some other code page, whose letters cannot be
	// told. Otherwise the file is UTF-8 but for stray bytes.
	Foreign bool
}

// Advice names the cause and the cure, to follow the place.
func (d *Doubt) Advice() string {
	if d.Foreign {
		return "this text is not UTF-8, and does not look like Windows-1252; save the file as UTF-8"
	}
	return "this character is not UTF-8, though others in the file are; type it again, and save the file as UTF-8"
}

// Western words hardly ever have four accented letters in a row, while words in
// other code pages mostly read that way.
var notWestern = regexp.MustCompile(`[^\x00-\x7f\x{a0}]{4}`)

// Decode returns a file in UTF-8, UTF-16, UTF-32 or Windows-1252 as UTF-8,
// without a byte-order mark or DOS's end-of-file mark. What is malformed becomes
// U+FFFD. With a Doubt, the text is the best guess.
func Decode(src []byte) ([]byte, *Doubt) {
	decoded, doubt := decode(src)
	return bytes.TrimRight(bytes.TrimLeft(decoded, "\ufeff"), "\x1a"), doubt
}

// DecodeByWord is [Decode] for a list of people, in which one short name may be
// all that shows the code page. Where it reads Windows-1252, it asks foreign for
// the offset of the first word that belongs to another, or -1.
func DecodeByWord(src []byte, foreign func(text []byte) int) ([]byte, *Doubt) {
	decoded, doubt := Decode(src)
	switch {
	case WideEncoding(src) != nil || utf8.Valid(src):
		return decoded, nil
	case meantAsUTF8(src):
		return decoded, lostLetter(src)
	}
	if at := foreign(decoded); at >= 0 {
		return decoded, &Doubt{Before: decoded[:at], Foreign: true}
	}
	if doubt != nil && !doubt.Foreign {
		return decoded, doubt
	}
	return decoded, nil
}

func decode(src []byte) ([]byte, *Doubt) {
	as := func(e encoding.Encoding) []byte {
		decoded, _ := e.NewDecoder().Bytes(src) // these decoders never fail
		return decoded
	}
	if wide := WideEncoding(src); wide != nil {
		return as(wide), nil
	}
	if utf8.Valid(src) {
		return src, nil
	}
	guess := as(charmap.Windows1252)
	var doubt *Doubt
	if bytes.ContainsFunc(src, surelyUTF8) {
		doubt = &Doubt{Before: validPrefix(src)}
	} else if run := notWestern.FindIndex(guess); run != nil {
		doubt = &Doubt{Before: guess[:run[0]], Foreign: true}
	}
	// One stray byte must not garble every name in the file.
	if meantAsUTF8(src) {
		guess = as(unicode.UTF8)
	}
	return guess, doubt
}

// WideEncoding knows UTF-16 and UTF-32 by their byte-order mark. Without one,
// UTF-16 shows in the zero half of each ASCII character. For any other
// encoding it returns nil.
func WideEncoding(src []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(src, []byte(mark)) }
	var zeros [2]int
	head := src[:min(len(src), 512)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	zeroHalf := func(half int) bool {
		return len(src) > 1 && src[half] == 0 || zeros[half] > zeros[1-half]+len(head)/8
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeroHalf(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeroHalf(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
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

func meantAsUTF8(data []byte) bool {
	if bytes.HasPrefix(data, []byte("\ufeff")) {
		return true
	}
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

// lostLetter finds the first stray byte in UTF-8 that may be part of a word. A
// curly quote or a dash on its own costs nobody their name.
func lostLetter(src []byte) *Doubt {
	plain := func(i int) bool { return i < 0 || i >= len(src) || src[i] < 'A' }
	for i := len(validPrefix(src)); i < len(src); i += 1 + len(validPrefix(src[i+1:])) {
		punctuation := src[i] >= 0x91 && src[i] <= 0x97 || src[i] == 0xA0
		standsAlone := plain(i-1) && plain(i+1)
		if !punctuation || !standsAlone {
			return &Doubt{Before: src[:i]}
		}
	}
	return nil
}
