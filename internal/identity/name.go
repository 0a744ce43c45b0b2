package identity

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A Name holds the forms in which it is compared: its letters in order, so that "Anne-Marie" is
// "annemarie", and with the words sorted, so that "Moss, Ada" is "Ada Moss".
type Name struct {
	Exact []string
	// Loose are also the same for the ways of writing a letter in ASCII, and without middle names and initials.
	Loose []string
}

var (
	asASCII = strings.NewReplacer(
		"ø", "o", "ł", "l", "ß", "ss", "æ", "a", "œ", "o", "đ", "d", "ð", "d", "þ", "th", "ı", "i", "ħ", "h",
	)
	digraphs = strings.NewReplacer("ae", "a", "oe", "o", "ue", "u", "aa", "a")
)

// NameOf reads a name.
func NameOf(s string) Name {
	s = strings.Map(withoutAccent, norm.NFD.String(text.Fold(s)))
	words := wordsOf(digraphs.Replace(asASCII.Replace(s)))
	n := Name{formsOf(wordsOf(s)), formsOf(words)}
	if words = slices.DeleteFunc(words, func(word string) bool { return len(word) == 1 }); len(words) > 1 {
		n.Loose = text.AppendNew(n.Loose, slices.Concat(formsOf(words), formsOf([]string{words[0], words[len(words)-1]}))...)
	}
	return n
}

func wordsOf(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.So) })
}

func formsOf(words []string) []string {
	return text.AppendNew(nil, strings.Join(words, ""), strings.Join(slices.Sorted(slices.Values(words)), ""))
}

// withoutAccent leaves the marks of other scripts, in which they are letters of their own.
func withoutAccent(r rune) rune {
	if r >= '\u0300' && r <= '\u036f' {
		return -1
	}
	return r
}

// SpelledBy returns Ada Moss for ada.moss+pages@example.com.
func SpelledBy(address string) Name {
	mailbox, _, _ := strings.Cut(address, "@")
	mailbox, _, _ = strings.Cut(mailbox, "+")
	return NameOf(mailbox)
}

// Given reports whether there is a name at all.
func (n Name) Given() bool { return len(n.Exact) > 0 }

// Is reports whether two names differ at most in case, accents and the order of their words.
func (n Name) Is(other Name) bool { return overlap(n.Exact, other.Exact) }

// Like reports whether two names may be one person's.
func (n Name) Like(other Name) bool { return n.Is(other) || overlap(n.Loose, other.Loose) }

// Or returns the name of somebody who goes by both.
func (n Name) Or(other Name) Name {
	return Name{slices.Concat(n.Exact, other.Exact), slices.Concat(n.Loose, other.Loose)}
}
