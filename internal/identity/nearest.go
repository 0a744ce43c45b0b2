package identity

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/pageaudit/pageaudit/internal/text"
)

// String shows a person as "Name <address> (ID)", which [Parse] reads again.
func (p Person) String() string {
	name := p.Name()
	if address := cmp.Or(p.Link, p.Address()); address != "" && address != name {
		name = strings.TrimSpace(name + " <" + address + ">")
	}
	return text.Named(name, p.Holder)
}

// List shows the first few of some people, sorted.
func List(people []Person) string {
	shown := make([]string, len(people))
	for i, p := range people {
		shown[i] = p.String()
	}
	slices.Sort(shown)
	return text.Some(slices.Compact(shown), 10)
}

// Nobody says that q fits none of the people, and names the nearest of them.
func (q Query) Nobody(people []Person) string {
	const most = 3
	type near struct {
		Person
		distance int
	}
	var nearest []near
	for _, p := range people {
		if d, isNear := q.distance(p); isNear {
			nearest = append(nearest, near{p, d})
		}
	}
	slices.SortFunc(nearest, func(a, b near) int { return cmp.Or(a.distance-b.distance, a.Compare(b.Key)) })
	var named []Person
	for _, n := range nearest[:min(len(nearest), most)] {
		named = append(named, n.Person)
	}
	if named == nil {
		return fmt.Sprintf("%.80q fits nobody", q.Text)
	}
	return fmt.Sprintf("%.80q fits nobody; the nearest: %s", q.Text, List(named))
}

// distance is the fewest edits from q to p's ID, an address, or a word of a name that they have or that an address spells.
func (q Query) distance(p Person) (least int, isNear bool) {
	const longest = 200 // more is no typing mistake, and takes long to compare
	typed, own := words(q.Text), words(strings.Join(append(p.spelt(), p.Names...), " "))
	if q.ID != "" {
		typed, own = []string{string(q.ID)}, []string{string(p.Holder)}
	} else if q.Address != "" {
		typed, own = []string{q.Address}, words(strings.Join(p.All(), " "))
	}
	for _, t := range typed {
		best := len(t)
		for _, o := range own {
			if len(t)+len(o) < longest {
				best = min(best, levenshtein.ComputeDistance(t, o))
			}
		}
		least, isNear = least+best, isNear || best <= min(len(t)/3+1, 4) && best < len(t)
	}
	return least, isNear
}
