// Package text is about other people's text: it decodes a file as it was saved
// ([Decode]), keeps text harmless wherever it is shown ([Line]), and keeps one
// copy of text that repeats ([Pool]). It also holds the few phrases that every
// output shares.
package text

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

// Line returns s as one line that cannot move a cursor, set a colour or
// reorder the text around it. Line breaks and tabs become spaces, and other
// such characters U+FFFD, so that the reader sees that something was there.
func Line(s string) string {
	if isPrintableASCII(s) {
		return s
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r >= ' ' && r <= '~':
			return r
		case r == '\n', r == '\r', r == '\t', r == '\u2028', r == '\u2029':
			return ' '
		case r == '\u200e', r == '\u200f', r == '\u061c':
			return r // direction marks are part of ordinary right-to-left names
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r), r == '\ufffe', r == '\uffff':
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

func isPrintableASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// Shorten cuts s to at most the given number of UTF-16 units, which is how
// Excel counts, and shows that it did.
func Shorten(s string, most int) string {
	if len(s) <= most {
		return s
	}
	units, cut := 0, 0
	for i, r := range s {
		if units < most {
			cut = i
		}
		if units += utf16.RuneLen(r); units > most {
			return s[:cut] + "…"
		}
	}
	return s
}

// Quote shows someone's text in an error: escaped, and cut if it is long.
func Quote(s string) string {
	const longest = 80
	if len(s) > longest {
		s = strings.ToValidUTF8(s[:longest], "") + "..."
	}
	return strconv.Quote(s)
}

var plainWord = regexp.MustCompile(`^[\w.@+/:-]*$`)

// ShellWord makes text safe to paste into a shell.
func ShellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
