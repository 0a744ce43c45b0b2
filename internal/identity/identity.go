// Package identity says who a holder is, or may be, from their link in the policy, the addresses that
// Meta has given for them, and their name. It does no I/O, and every command asks here.
//
// Start at [Person]. [Query] finds people by what somebody types.
package identity

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// An ID has the values of policy.ID.
type ID string

// An Edge is the list at Meta that has a holder. IDs are unique only within one.
type Edge string

// The edges. All but the first have the values of policy.Kind.
const (
	Member     Edge = "" // a person or system user of the business
	Direct     Edge = "direct"
	Partner    Edge = "partner"
	Invitation Edge = "invitation"
)

// A Key is one holder within their business, in whatever place.
type Key struct {
	Business, Holder ID
	Edge             Edge
}

// String is a released format: Slack's kept news is filed under it.
func (k Key) String() string {
	return strings.TrimSuffix(string(k.Business)+"//"+string(k.Holder)+"/"+string(k.Edge), "/")
}

// Compare orders people by business, edge and ID.
func (k Key) Compare(o Key) int {
	asNumbers := func(a, b ID) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }
	return cmp.Or(asNumbers(k.Business, o.Business), cmp.Compare(k.Edge, o.Edge), asNumbers(k.Holder, o.Holder))
}

// Past is what Meta has called one holder, newest last. Its JSON is a released format.
type Past struct {
	Names     []string `json:"names,omitempty"`
	Addresses []string `json:"addresses,omitempty"`
	// Groups are the roster groups that they were ever seen in.
	Groups []string `json:"groups,omitempty"`
}

// Name returns the newest name, or "".
func (p Past) Name() string { return newest(p.Names) }

// Address returns the newest address, or "".
func (p Past) Address() string { return newest(p.Addresses) }

// With returns p with a newer name and address, and more groups. Any may be empty. It leaves p's lists as they are.
func (p Past) With(name, address string, groups ...string) Past {
	p.Names, p.Addresses = renamed(p.Names, name), renamed(p.Addresses, address)
	p.Groups = text.AppendNew(slices.Clip(p.Groups), groups...)
	return p
}

func newest(names []string) string {
	if len(names) == 0 {
		return ""
	}
	return names[len(names)-1]
}

// renamed makes newest the last of the names.
func renamed(names []string, newest string) []string {
	if newest == "" || len(names) > 0 && names[len(names)-1] == newest {
		return names
	}
	return append(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return strings.EqualFold(name, newest) }), newest)
}
