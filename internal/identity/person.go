package identity

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A Person is one holder in one business, with all that is known of who they are. Its addresses are folded.
//
//	Known by        Counts for the policy, the roster and commands   Can back a write
//	Link, Given     yes                                              yes
//	LastSeen        yes, but a check that needs it is undecided      no
//	Earlier         only against them                                no
//	a Resemblance   makes them undecided                             no
type Person struct {
	Key
	// Past may or may not have tonight's name and address.
	Past
	// Link is their address in the policy's people, and Given the one that Meta gives tonight. Either may be empty.
	Link, Given string
}

// Anonymous reports whether nothing says tonight which address is theirs.
func (p Person) Anonymous() bool { return p.Link == "" && p.Given == "" }

// LastSeen returns the address that Meta gave last, where it gives none tonight and the link does not confirm it.
func (p Person) LastSeen() string {
	if p.Given != "" {
		return ""
	}
	if last := text.Fold(p.Address()); last != p.Link {
		return last
	}
	return ""
}

// AtMeta returns tonight's address, or else the last seen.
func (p Person) AtMeta() string { return cmp.Or(p.Given, p.LastSeen()) }

// Confirmed returns the addresses that can back a write, the link first.
func (p Person) Confirmed() []string { return text.AppendNew(nil, p.Link, p.Given) }

// Counted returns the addresses by which they are judged, the link first.
func (p Person) Counted() []string { return text.AppendNew(nil, p.Link, p.AtMeta()) }

// Earlier returns the addresses that they have since changed, newest first.
func (p Person) Earlier() (earlier []string) {
	for _, address := range slices.Backward(p.Addresses) {
		if address = text.Fold(address); address != p.Link && address != p.AtMeta() {
			earlier = append(earlier, address)
		}
	}
	return earlier
}

// All returns each address that is or was theirs.
func (p Person) All() []string { return append(p.Counted(), p.Earlier()...) }

// A Registry is what is known of holders besides the policy's links and tonight's reading. Its zero value knows nothing.
type Registry struct {
	Past func(Key) Past
	// Staff is nil without a roster, and while it fails.
	Staff *Staff
	// Resembled has the address of the row that a holder resembled at the last audit.
	Resembled map[Key]string
}

// Person returns a holder with their past.
func (r Registry) Person(k Key, link, given string) Person {
	p := Person{Key: k, Link: link, Given: given}
	if r.Past != nil {
		p.Past = r.Past(k)
	}
	return p
}
