package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"unicode"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/internal/text"
)

var markup = regexp.MustCompile(`^(?i)\s*<(\?xml|!doctype|html|table)`)

// decode returns a text file's content in UTF-8, and why its letters may be wrong.
func decode(data []byte) (content string, garbled, err error) {
	data, doubt := text.DecodeByWord(data, foreignWord)
	data = bytes.TrimRight(data, "\x00\x1a") // padding carries nothing
	switch before, _, found := bytes.Cut(data, []byte{0}); {
	case found:
		return "", nil, fmt.Errorf("this is neither a workbook nor a text file: line %d has a zero byte; %s", lineAfter(before), saveCure)
	case markup.Match(data):
		return "", nil, errors.New("this is an XML file or a web page; " + saveCure)
	case doubt != nil:
		garbled = fmt.Errorf(`line %d: %s (in Excel, "CSV UTF-8") or as a workbook (.xlsx)`, lineAfter(doubt.Before), doubt.Advice())
	}
	return string(data), garbled, nil
}

func lineAfter(before []byte) int {
	count := func(end string) int { return bytes.Count(before, []byte(end)) }
	return 1 + count("\n") + count("\r") - count("\r\n")
}

// foreignWord returns the offset of the first word that no Western language
// would write, in text that was read as Windows-1252, or -1.
func foreignWord(content []byte) int {
	ends := func(r rune) bool { return r == '\u00a0' || r < utf8.RuneSelf && !unicode.IsLetter(r) }
	for at := 0; at < len(content); {
		n := bytes.IndexFunc(content[at:], ends)
		if n < 0 {
			n = len(content) - at
		}
		if word := content[at : at+n]; utf8.RuneCount(word) < n && isForeign(word) {
			return at
		}
		_, size := utf8.DecodeRune(content[at+n:])
		at += n + size
	}
	return -1
}

// Western text has these marks before and after its words.
const (
	opening = "‚„‘’“”‹›«»•·…–—¿¡§©£¥€´°"
	closing = "‘’“”‹›«»•·…–—™®©°²³¹†€£¥¢´\u00ad"
)

var (
	// otherPage matches other code pages in a word with its marks.
	otherPage = regexp.MustCompile(`\x{fffd}` + // a byte that Windows-1252 leaves undefined
		`|[ƒ†‡ˆ‰˜¤¦¨¬¯¶¸][^†]|[^†][ƒ‡ˆ˜¤¦¨¬¯¶¸]` + // a sign that touches no word
		`|\pL[‚„“”‹›¡¢£¥§±²³¹¼½¾¿÷]+\pL` + // or stands inside none
		`|\p{Ll}[ŠŒŽŸ]|[à-öø-ÿ][À-ÖØ-Þ]` + // a capital after a small letter
		`|^[ŠŒŽ][A-Z][–—•‘’“”]|^[‘’“”•–—][A-Za-z](’†|[•‘“][[:^ascii:]])` + // Shift-JIS, whose second bytes can be ASCII
		`|^¥[A-Za-z][[:^ascii:]]` + // and Big5
		`|^£\p{Ll}{3}|\pL\p{Ll}{2}³`) // Polish Ł and ł
	// crowded matches a run of letters or signs beyond ASCII.
	crowded = regexp.MustCompile(`^[[:^ascii:]]{2,}$|[[:^ascii:]]{4}`)
	// accented are the Western words that are crowded all the same.
	accented = regexp.MustCompile(`^(?i)([áéíóúýæö]ð|þ[áéíóúýæö]ð?|[äöüßåæø]+|çà|[a-z]+ä{4}[a-z]+)$`)
)

func isForeign(word []byte) bool {
	bare := bytes.TrimRight(bytes.TrimLeft(word, opening), closing)
	if utf8.RuneCount(bare) == 1 && bare[0] >= utf8.RuneSelf && utf8.RuneCount(word) >= 4 {
		return true // DOS has Cyrillic letters where the marks are
	}
	return otherPage.Match(word) || crowded.Match(bare) && !accented.Match(bare)
}
