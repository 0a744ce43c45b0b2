package place

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/policy"
)

// A Filter narrows something down to some IDs. The empty Filter admits any.
type Filter []policy.ID

// PagesOf returns the Pages to which an entry of allow or accept applies: the one that it names, or else any.
func PagesOf(entry policy.Grant) Filter {
	if entry.Page == "" {
		return nil
	}
	return Filter{entry.Page}
}

// AdmitsAny reports whether f narrows nothing down.
func (f Filter) AdmitsAny() bool { return len(f) == 0 }

// Admits reports whether the ID passes.
func (f Filter) Admits(id policy.ID) bool { return f.AdmitsAny() || slices.Contains(f, id) }

// A Scope narrows a run. It has the fields of audit.Scope, so that either converts to the other.
type Scope struct {
	Businesses []policy.ID
	Pages      []policy.ID
	Tags       []string
}

// Has reports whether the scope's businesses and Pages admit p. Only a policy can tell about tags.
func (s Scope) Has(p Place) bool {
	return Filter(s.Businesses).Admits(p.Business) && Filter(s.Pages).Admits(p.Page)
}

// Selects is Has, with the tags too.
func (s Scope) Selects(pol *policy.Policy, p Place) bool {
	entry, _ := pol.Page(p.Business, p.Page)
	tagged := slices.ContainsFunc(s.Tags, func(tag string) bool { return HasTag(entry, tag) })
	return s.Has(p) && (len(s.Tags) == 0 || tagged)
}

// HasTag takes the tag in any letter case.
func HasTag(p policy.Page, tag string) bool { return slices.Contains(p.Tags, strings.ToLower(tag)) }

// Listed returns the Pages of the policy that are in scope, ignored ones too.
func (s Scope) Listed(pol *policy.Policy) (pages []policy.Page) {
	for _, p := range pol.Pages {
		if s.Selects(pol, Of(p.Business, p.ID)) {
			pages = append(pages, p)
		}
	}
	return pages
}

// Discovery says what the scope wants of a business's Pages that the policy does not
// list: all of them, or just those sought. Only listed Pages have tags, so with tags it wants none.
func (s Scope) Discovery(pol *policy.Policy, b policy.Business) (all bool, sought []policy.ID) {
	if !b.Discover || len(s.Tags) > 0 || !Filter(s.Businesses).Admits(b.ID) {
		return false, nil
	}
	for _, id := range s.Pages {
		if _, listed := pol.Page(b.ID, id); !listed && !slices.Contains(sought, id) {
			sought = append(sought, id)
		}
	}
	return len(s.Pages) == 0, sought
}
