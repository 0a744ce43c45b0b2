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
	// people has an address for each person whom it may mean.
	people []string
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
type name []string

func nameOf(s string) name {
	s = strings.Map(withoutAccent, norm.NFD.String(text.Fold(s)))
	words := strings.FieldsFunc(s, func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.So) })
	inOrder := strings.Join(words, "")
	slices.Sort(words)
	return text.AppendNew(nil, inOrder, strings.Join(words, ""))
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

func (n name) like(other name) bool {
	return slices.ContainsFunc(n, func(form string) bool { return slices.Contains(other, form) })
}
