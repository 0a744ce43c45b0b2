package report

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// A grid is what the Matrix knows of each holder in each place. A key without a holder is the place itself.
type grid struct {
	access map[timeline.Key]*audit.Access
	marks  map[timeline.Key]mark
}

// A mark stands for the weightiest finding in one cell.
type mark struct {
	words  string
	tone   tone
	weight int
}

func newGrid(r *audit.Result, places []audit.Page) *grid {
	g := &grid{access: map[timeline.Key]*audit.Access{}, marks: map[timeline.Key]mark{}}
	for p := range each(places, nil) {
		for a := range each(p.Access, nil) {
			g.access[keyOn(p, a)] = a
		}
	}
	const accepted, fixed, open = 1, 2, 3
	put := func(f *audit.Finding, m mark) {
		if k := timeline.Subject(f.Subject).Key(); m.weight > g.marks[k].weight {
			g.marks[k] = m
		}
	}
	// The tone of a low finding is blue, which here is a level of access.
	opened := func(f *audit.Finding, remark string) mark {
		return mark{capital(f.Severity.String()) + " finding" + remark + ": " + string(f.Rule), max(warning, severityTones[f.Severity]), open + int(f.Severity)}
	}
	for f := range each(r.Findings, nil) {
		if f.Fixed {
			put(f, mark{"Finding, fixed by this run: " + string(f.Rule), warning, fixed})
		} else {
			put(f, opened(f, ""))
		}
	}
	for f := range each(r.Unchecked, nil) {
		put(f, opened(f, ", not checked again"))
	}
	for f := range each(r.Accepted, nil) {
		put(f, mark{"Accepted finding: " + string(f.Rule), neutral, accepted})
	}
	return g
}

func keyOn(p *audit.Page, a *audit.Access) timeline.Key {
	return timeline.Key{Place: placeOf(p), Holder: a.ID, Edge: timeline.EdgeOf(a.Kind)}
}

// state says how much of a place was read, and whether it has a finding of its own.
func (g *grid) state(p *audit.Page) xlsx.Cell {
	m := g.marks[timeline.Key{Place: placeOf(p)}]
	c := xlsx.Text("Read whole").As(xlsx.AsNoAccess).In(m.tone)
	if unread(p) {
		c = xlsx.Text("NOT READ WHOLE").As(xlsx.AsNoAccess).In(alarm)
	}
	if m.words != "" {
		c.Text += ". " + m.words
	}
	return c
}

func (g *grid) cell(p *audit.Page, who *person) xlsx.Cell {
	if p.Business != who.business {
		return xlsx.Text("n/a").As(xlsx.AsNoAccess)
	}
	k := keyOn(p, who.access)
	c := xlsx.Cell{}.As(xlsx.AsNoAccess)
	if a := g.access[k]; a != nil {
		c = level(p, a)
	} else if unread(p) || onlyOnRequest(p, k.Edge) && !slices.Contains(p.AlsoRead, k.Edge) {
		c = xlsx.Text("not read").As(xlsx.AsUnread)
	}
	if m, ok := g.marks[k]; ok {
		c = xlsx.Text(cmp.Or(c.Text, "No access seen") + ". " + m.words).As(c.Style()).In(m.tone)
	}
	return c
}

// onlyOnRequest reports whether a Page can be complete without its holders of that kind.
func onlyOnRequest(p *audit.Page, k policy.Kind) bool {
	return placeOf(p).Kind() == place.Page && (k == policy.Partner || k == policy.Direct)
}

// level words and colours one holder's access.
func level(p *audit.Page, a *audit.Access) xlsx.Cell {
	c := xlsx.Text(cmp.Or(text.Tasks(a.Tasks), "Listed, but Meta does not say as what")).As(xlsx.AsSomeAccess)
	switch {
	case a.IsRequest():
		c = xlsx.Text("Only requested: " + c.Text).As(xlsx.AsPending)
	case a.Kind == policy.Invitee:
		c = xlsx.Text("Only invited: " + c.Text).As(xlsx.AsPending)
	case len(a.Tasks) == 0:
	case placeOf(p).IsAdmin(a.Tasks):
		c = c.As(xlsx.AsFullAccess)
	case placeOf(p).IsPortfolio(), !slices.ContainsFunc(a.Tasks, func(t policy.Task) bool { return t.Canonical() != "ANALYZE" }):
		c = c.As(xlsx.AsLeastAccess)
	}
	if len(a.Via) > 0 {
		c.Text += " (" + throughGroups(a) + ")"
	}
	if a.Kind == policy.Direct && a.Status == "inactive" {
		c.Text += " (deactivated)"
	}
	if unread(p) {
		c.Text += " (read in part)"
	}
	return c
}

// throughGroups does not claim for the groups what the holder has without them.
func throughGroups(a *audit.Access) string {
	through := "through " + text.Shorten(text.Groups(a.Via), xlsx.WideWidth)
	if a.Sources != nil && !place.Tasks(a.Tasks).Within(a.Sources.AssetGroups) {
		return "partly " + through
	}
	return through
}
