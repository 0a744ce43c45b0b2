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

// scheme matches what stands before each of Microsoft's proxy addresses, which a plus sign joins.
var scheme = regexp.MustCompile(`(?i)(^|\+)(smtp|sip):`)

// ownAddresses returns the folded addresses in a cell of aliases.
func ownAddresses(cell string) []string {
	if one, ok := oneAddress(cell); ok {
		return []string{guestAddress(one)}
	}
	if !strings.ContainsAny(cell, "@＠") {
		return nil
	}
	const longest = 20 * longestAddress
	found := addressLike.FindAllString(text.Fold(scheme.ReplaceAllString(text.Shorten(cell, longest), " ")), -1)
	for i := range found {
		found[i] = guestAddress(found[i])
	}
	return found
}

// guestAddress turns Microsoft's ada_example.com#ext#@tenant.example into ada@example.com.
func guestAddress(address string) string {
	home, _, isGuest := strings.Cut(address, "#ext#@")
	if at := strings.LastIndexByte(home, '_'); isGuest && at > 0 && isAddress(home[:at]+"@"+home[at+1:]) {
		return home[:at] + "@" + home[at+1:]
	}
	return address
}
