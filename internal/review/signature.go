package review

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A signature is a name, an address, or both, as a reviewer typed them.
type signature struct {
	// literal is the same however it was spaced or capitalised.
	literal string
	name    name
	address string
	// aliases has the name that the address spells, and those of its holders.
	aliases name
	// people has an address for each person whom it may mean, and sure is the one whom it does mean, if that is known.
	people []string
	sure   string
}

var addressShape = regexp.MustCompile(`[^\s<>()\[\]",;:]+@[^\s<>()\[\]",;:]*[^\s<>()\[\]",;:.]`)

func parseSignature(who string) *signature {
	who = text.Fold(who)
	address := addressShape.FindString(who)
	rest := strings.Replace(strings.Replace(who, "mailto:", "", 1), address, "", 1)
	if address != "" && !strings.ContainsFunc(rest, unicode.IsLetter) {
		rest = ""
	}
	return &signature{literal: text.Squeeze(who), name: nameOf(rest), address: address}
}

// A name holds the forms in which it is compared: its letters in order, so that "Anne-Marie" is
// "annemarie", and with the words sorted, so that "Moss, Ada" is "Ada Moss".
type name struct {
	exact []string
	// loose are also the same for the ways of writing a letter in ASCII, and without middle names and initials.
	loose []string
}

var (
	asASCII = strings.NewReplacer(
		"ø", "o", "ł", "l", "ß", "ss", "æ", "a", "œ", "o", "đ", "d", "ð", "d", "þ", "th", "ı", "i", "ħ", "h",
	)
	digraphs = strings.NewReplacer("ae", "a", "oe", "o", "ue", "u", "aa", "a")
)

func nameOf(s string) name {
	s = strings.Map(withoutAccent, norm.NFD.String(text.Fold(s)))
	words := wordsOf(digraphs.Replace(asASCII.Replace(s)))
	n := name{formsOf(wordsOf(s)), formsOf(words)}
	if words = slices.DeleteFunc(words, func(word string) bool { return len(word) == 1 }); len(words) > 1 {
		n.loose = text.AppendNew(n.loose, slices.Concat(formsOf(words), formsOf([]string{words[0], words[len(words)-1]}))...)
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

// spelledBy returns Ada Moss for ada.moss+pages@example.com.
func spelledBy(address string) name {
	mailbox, _, _ := strings.Cut(address, "@")
	mailbox, _, _ = strings.Cut(mailbox, "+")
	return nameOf(mailbox)
}

func (n name) given() bool { return len(n.exact) > 0 }

func (n name) is(other name) bool { return overlap(n.exact, other.exact) }

func (n name) like(other name) bool { return n.is(other) || overlap(n.loose, other.loose) }

// or returns the name of somebody who goes by both.
func (n name) or(other name) name {
	return name{slices.Concat(n.exact, other.exact), slices.Concat(n.loose, other.loose)}
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(s string) bool { return slices.Contains(b, s) })
}
