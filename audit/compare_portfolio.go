package audit

import (
	"slices"

	"github.com/pageaudit/pageaudit/policy"
)

// bestKnown returns what tonight adds up to, for changes and for the next night: a
// place as it was read whole, or nil. A portfolio can stay incomplete for weeks
// over one refused list, and a planted admin must not wait for that. So the
// members whom it does show are laid over those known, and nobody is taken for gone.
func (m memory) bestKnown(tonight *Page) *Page {
	before := m.page(tonight.key())
	switch {
	case tonight.Status == Complete:
		return tonight
	case !tonight.isPortfolio() || tonight.Status != Incomplete:
		return nil
	case before.Status != Complete && (!slices.Contains(tonight.AlsoRead, policy.Person) || !slices.Contains(tonight.AlsoRead, policy.SystemUser) || len(tonight.Access) == 0):
		return nil // those whom it hides would later seem new
	case before.Status != Complete:
		before.AlsoRead = tonight.AlsoRead
	}
	known := *tonight
	known.Status, known.Problem, known.AlsoRead = Complete, "", before.AlsoRead
	known.Access = slices.DeleteFunc(slices.Clone(tonight.Access), func(a Access) bool { return len(a.Tasks) == 0 })
	shown := known
	for _, a := range before.Access {
		if shown.find(before.subject(&a).key()) == nil {
			known.Access = append(known.Access, a)
		}
	}
	return &known
}
