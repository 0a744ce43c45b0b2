package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

const (
	matrixPages = 100
	matrixWidth = 22 // of a Page's column
)

// matrixRows keeps the sheet to a million cells. Only tests change it.
var matrixRows = 10_000

// matrixKey is the sheet's first row. It has only our own words, by which a review knows to skip the sheet.
var matrixKey = []cell{
	words("Key").as(asNote), words("Full control").as(asFullAccess), words("Some tasks").as(asSomeAccess), words("Insights or member").as(asLeastAccess),
	words("Finding").as(asSomeAccess).in(bad), words("Not granted yet").as(asPending), words("Not read").as(asUnread),
}

func inMatrix(p *audit.Page) bool { return p.Status != audit.Ignored }

func fitsMatrix(r *audit.Result) bool { return count(r.Pages, inMatrix) <= matrixPages }

// matrixTable has a row for each holder, and a column for each portfolio and Page.
func matrixTable(r *audit.Result) *sheet {
	places := slices.DeleteFunc(slices.Clone(r.Places()), func(p audit.Page) bool { return !inMatrix(&p) })
	// Within a business the portfolio, which has no ID, comes before the Pages.
	slices.SortStableFunc(places, func(a, b audit.Page) int {
		return cmp.Or(cmp.Compare(a.Business, b.Business), cmp.Compare(min(len(a.ID), 1), min(len(b.ID), 1)), cmp.Compare(a.Name, b.Name))
	})
	holders, g := people(places, slices.Concat(r.Findings, r.Unchecked)), newGrid(r, places)
	t := &sheet{name: "Matrix", frozen: 1, columns: []column{{title: "Holder", least: matrixWidth, most: narrow}, fixed("Kind", 15)}}
	states := []cell{words("Reading").as(asNote), cell{}.as(asNote)}
	for i, title := range placeTitles(places, &r.Evidence) {
		c := fixed(title, matrixWidth)
		if unread(&places[i]) {
			c.tone, t.tab = alarm, alarm
		}
		t.columns = append(t.columns, c)
		states = append(states, g.state(&places[i]))
	}
	t.columns = append(t.columns, column{title: "Email", least: matrixWidth, most: medium},
		fixed("Worst finding", 17), fixed("Business ID", matrixWidth), fixed("Holder ID", matrixWidth))
	t.above = [][]cell{matrixKey, {words(matrixNote(r, places, len(holders))).as(asNote)}, states}
	t.rows = rowsOf(slices.Values(holders[:min(len(holders), matrixRows)]), func(row []cell, who *person) []cell {
		a := who.access
		row = append(row, name(cmp.Or(a.Name, a.Email), a.ID), kindOf(a))
		for p := range each(places, nil) {
			row = append(row, g.cell(p, who))
		}
		return append(row, words(a.Email), who.worstFinding(), words(who.business), words(a.ID))
	})
	return t.absent(&r.Run, "No holders")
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
		if p.Name != "" && slices.ContainsFunc(places, func(o audit.Page) bool { return o.ID != p.ID && text.Shorten(o.Name, longestName) == titles[i] }) {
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
		notes = append(notes, fmt.Sprintf("ONLY THE FIRST %d OF %d HOLDERS ARE SHOWN, worst finding first; see the Access sheet.", matrixRows, holders))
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
