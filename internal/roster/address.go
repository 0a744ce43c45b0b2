package roster

import (
	"regexp"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

const longestAddress = 1000 // with a name, or several of them

var (
	addressLike = regexp.MustCompile(`[\pL\pM\pN_][\pL\pM\pN.!#$%&'*+=?^_~-]*@[\pL\pM\pN-]+(?:\.[\pL\pM\pN-]+)+`)
	// decorated matches an address with what programs put around it: a name, a scheme, quotes.
	decorated = regexp.MustCompile(`^(?:[^<>@]*<(?:mailto:)?([^<>]*)>|(?:mailto:|smtp:)(.*)|['"“‘](.*?)['"”’]?)$`)
)

// oneAddress returns the folded address in a cell that holds nothing else, but
// for a name as in "Moss, Ada <ada@example.com>".
func oneAddress(cell string) (address string, ok bool) {
	if len(cell) > longestAddress || !strings.ContainsAny(cell, "@＠") {
		return "", false
	}
	address = strings.TrimRight(text.Fold(cell), ";, ")
	if isPlain(address) {
		return address, true
	}
	if m := decorated.FindStringSubmatch(address); m != nil {
		address = strings.TrimSpace(m[1] + m[2] + m[3])
	} else if name, rest, _ := strings.Cut(address, " <"); strings.Trim(name, `"'`)+">" == rest {
		address = strings.TrimSuffix(rest, ">") // how mail programs copy someone without a name
	}
	if address == "" || addressLike.FindString(address) != address {
		return "", false
	}
	return address, true
}

// isPlain spares nearly every row the patterns, which take ten times as long.
func isPlain(s string) bool {
	odd := func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '.' && r != '-' }
	local, domain, _ := strings.Cut(s, "@")
	plainLocal := local != "" && local[0] >= '0' && !strings.ContainsFunc(local, odd)
	plainDomain := strings.IndexByte(domain, '.') > 0 && !strings.HasSuffix(domain, ".") && !strings.ContainsFunc(domain, odd)
	return plainLocal && plainDomain
}

// addressesIn returns the folded addresses anywhere in a cell.
func addressesIn(cell string) []string {
	if !strings.ContainsAny(cell, "@＠") {
		return nil
	}
	return addressLike.FindAllString(text.Fold(text.Shorten(cell, longestAddress)), -1)
}

func isAddress(cell string) bool {
	_, ok := oneAddress(cell)
	return ok
}
