package text

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// Fold returns the form in which names and addresses are compared: without
// letter case, width, unseen characters or spaces at the ends.
func Fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII }) {
		return strings.ToLower(strings.TrimSpace(s))
	}
	return norm.NFC.String(width.Fold.String(strings.ToLower(Clean(s))))
}

// Invisible reports whether r is a zero-width character or a direction mark.
func Invisible(r rune) bool {
	return r > unicode.MaxASCII && unicode.In(r, unicode.Cf, unicode.Variation_Selector)
}

// Clean drops what a paste brings along unseen: zero-width characters and
// direction marks anywhere, and every kind of space at the ends.
func Clean(s string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if Invisible(r) {
			return -1
		}
		return r
	}, s))
}

// Unquote drops quotes and spaces at the ends, such as a word processor's
// curly quotes and the apostrophe that marks text in Excel.
func Unquote(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.Is(unicode.Quotation_Mark, r)
	})
}

// Squeeze drops what cannot be seen in a cell, so that it cannot matter.
func Squeeze(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, s)
}

// Digits reads a number as people type or paste it: without invisible characters, and the spaces and
// quotes around it. It reports whether what is left is digits alone.
func Digits(s string) (string, bool) {
	if !IsDigits(s) {
		s = Unquote(width.Fold.String(Clean(s)))
	}
	return s, IsDigits(s)
}

// IsDigits reports whether s is one or more of the digits 0 to 9.
func IsDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}
