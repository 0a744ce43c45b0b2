package policy

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/text"
)

// longestText is more than any date, duration or misspelt name needs.
const longestText = 80

// invisible reports whether r is a zero-width character or a direction mark.
func invisible(r rune) bool {
	return r > unicode.MaxASCII && unicode.In(r, unicode.Cf, unicode.Variation_Selector)
}

// fold returns the form in which keys, names and addresses are compared.
func fold(s string) string { return text.Fold(s) }

// clean drops what a paste brings along unseen: zero-width characters and
// direction marks anywhere, and every kind of space at the ends.
func clean(s string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if invisible(r) {
			return -1
		}
		return r
	}, s))
}

// unquote drops the quotes that YAML does not know as such: a word
// processor's curly ones, and the apostrophe that marks text in Excel.
func unquote(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.Is(unicode.Quotation_Mark, r)
	})
}

// quote shows someone's text in an error: escaped, and cut if it is long.
func quote(s string) string {
	if len(s) > longestText {
		s = strings.ToValidUTF8(s[:longestText], "") + "..."
	}
	return fmt.Sprintf("%q", s)
}
