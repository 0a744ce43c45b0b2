package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

const (
	matrixPages = 100
	matrixWidth = 22 // of a Page's column
)

// matrixRows keeps the sheet to a million cells. Only tests change it.
var matrixRows = 10_000

// matrixKey is the sheet's first row. It has only our own words, by which a review knows to skip the sheet.
var matrixKey = []xlsx.Cell{
	xlsx.Text("Key").As(xlsx.AsNote),
	xlsx.Text("Full control").As(xlsx.AsFullAccess),
	xlsx.Text("Some tasks").As(xlsx.AsSomeAccess),
	xlsx.Text("Insights or member").As(xlsx.AsLeastAccess),
	xlsx.Text("Finding").As(xlsx.AsSomeAccess).In(bad),
	xlsx.Text("Not granted yet").As(xlsx.AsPending),
	xlsx.Text("Not read").As(xlsx.AsUnread),
}

func inMatrix(p *audit.Page) bool { return p.Status != audit.Ignored }

func fitsMatrix(r *audit.Result) bool { return count(r.Pages, inMatrix) <= matrixPages }

// matrixTable has a row for each holder, and a column for each portfolio and Page.
func matrixTable(r *audit.Result) *xlsx.Table {
	places := slices.DeleteFunc(slices.Clone(r.Places()), func(p audit.Page) bool { return !inMatrix(&p) })
	portfolioFirst := func(p *audit.Page) int {
		if placeOf(p).IsPortfolio() {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(places, func(a, b audit.Page) int {
		return cmp.Or(cmp.Compare(a.Business, b.Business), portfolioFirst(&a)-portfolioFirst(&b), cmp.Compare(a.Name, b.Name))
	})
	holders, g := people(places, slices.Concat(r.Findings, r.Unchecked)), newGrid(r, places)
	t := &xlsx.Table{Name: "Matrix", Frozen: 1}
	t.Columns = []xlsx.Column{{Title: "Holder", MinWidth: matrixWidth, MaxWidth: xlsx.NarrowWidth}, xlsx.Fixed("Kind", 15)}
	states := []xlsx.Cell{xlsx.Text("Reading").As(xlsx.AsNote), xlsx.Cell{}.As(xlsx.AsNote)}
	for i, title := range placeTitles(places, &r.Evidence) {
		c := xlsx.Fixed(title, matrixWidth)
		if unread(&places[i]) {
			c.Tone, t.Tab = alarm, alarm
		}
		t.Columns = append(t.Columns, c)
		states = append(states, g.state(&places[i]))
	}
	t.Columns = append(t.Columns, xlsx.Column{Title: "Email", MinWidth: matrixWidth, MaxWidth: xlsx.MediumWidth},
		xlsx.Fixed("Worst finding", 17), xlsx.Fixed("Business ID", matrixWidth), xlsx.Fixed("Holder ID", matrixWidth))
	t.Above = [][]xlsx.Cell{matrixKey, {xlsx.Text(matrixNote(r, places, len(holders))).As(xlsx.AsNote)}, states}
	t.Rows = xlsx.Rows(slices.Values(holders[:min(len(holders), matrixRows)]), func(row []xlsx.Cell, who *person) []xlsx.Cell {
		a := who.access
		row = append(row, name(cmp.Or(a.Name, a.Email), a.ID), kindOf(a))
		for p := range each(places, nil) {
			row = append(row, g.cell(p, who))
		}
		return append(row, xlsx.Text(a.Email), who.worstFinding(), xlsx.Text(who.business), xlsx.Text(a.ID))
	})
	return explainEmpty(t, &r.Run, "No holders")
}

func severalBusinesses(places []audit.Page) bool {
	return slices.ContainsFunc(places, func(p audit.Page) bool { return p.Business != places[0].Business })
}

// placeTitles tells apart Pages of one name, and one Page in two businesses.
func placeTitles(places []audit.Page, e *audit.Evidence) []string {
	const longestName = 60
	businesses := map[policy.ID]string{}
	for _, b := range e.Businesses {
		businesses[b.ID] = b.Name
	}
	titles := make([]string, len(places))
	for i, p := range places {
		titles[i] = text.Shorten(cmp.Or(p.Name, string(p.ID)), longestName)
		if placeOf(&p).IsPortfolio() {
			continue
		}
		sameName := func(o audit.Page) bool { return o.ID != p.ID && text.Shorten(o.Name, longestName) == titles[i] }
		if p.Name != "" && slices.ContainsFunc(places, sameName) {
			titles[i] += " (" + string(p.ID) + ")"
		}
		if severalBusinesses(places) {
			titles[i] += ", in " + text.Shorten(cmp.Or(businesses[p.Business], string(p.Business)), longestName)
		}
	}
	return titles
}

func matrixNote(r *audit.Result, places []audit.Page, holders int) string {
	var notes []string
	if holders > matrixRows {
		notes = append(notes, fmt.Sprintf("ONLY THE FIRST %d OF %d HOLDERS ARE SHOWN, worst finding first; see the Access sheet.",
			matrixRows, holders))
	}
	notes = append(notes, "An empty cell means that no access was found. Findings go from amber to dark red as they get worse.")
	if len(r.Portfolios) > 0 {
		notes = append(notes, "An admin of a portfolio can give themselves any of its Pages.")
	}
	if severalBusinesses(places) {
		notes = append(notes, "A holder has a row for each business, with n/a under the others.")
	}
	if n := len(r.Pages) - count(r.Pages, inMatrix); n > 0 {
		notes = append(notes, "Left out: "+text.Count(n, "ignored Page")+".")
	}
	if n := count(r.Findings, func(f *audit.Finding) bool { return f.Rule == policy.PageGone }); n > 0 {
		notes = append(notes, "See Findings for "+text.Count(n, "Page")+" that Meta no longer lists.")
	}
	return strings.Join(notes, " ")
}

// A grid is what the Matrix knows of each holder in each place. A key without a holder is the place itself.
type grid struct {
	access map[timeline.Key]*audit.Access
	marks  map[timeline.Key]mark
}

// A mark stands for the weightiest finding in one cell.
type mark struct {
	label  string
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
		label := capital(f.Severity.String()) + " finding" + remark + ": " + string(f.Rule)
		return mark{label, max(warning, severityTones[f.Severity]), open + int(f.Severity)}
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
	if m.label != "" {
		c.Text += ". " + m.label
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
		c = xlsx.Text(cmp.Or(c.Text, "No access seen") + ". " + m.label).As(c.Style()).In(m.tone)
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
	case placeOf(p).IsPortfolio(), place.Tasks(a.Tasks).Within(place.Tasks{"ANALYZE"}):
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
