package review

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
)

// A signature is a name, an address, or both, as a reviewer typed them.
type signature struct {
	// literal is the same however it was spaced or capitalised.
	literal string
	name    identity.Name
	address string
	// aliases has the name that the address spells, and those of its holders.
	aliases identity.Name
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
	return &signature{literal: text.Squeeze(who), name: identity.NameOf(rest), address: address}
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(s string) bool { return slices.Contains(b, s) })
}
