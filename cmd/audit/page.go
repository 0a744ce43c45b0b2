package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A page is terminal text in which other people's words stay words.
type page struct {
	w    io.Writer
	zone *time.Location
	// width is that of the window, or 0 if there is none.
	width int
	// rows wait until their table ends. titles, if set, is the first of them.
	rows   [][]string
	titles []string
}

func (p *page) linef(format string, args ...any) {
	p.flush()
	fmt.Fprintln(p.w, text.Line(fmt.Sprintf(format, args...)))
}

// header starts a table.
func (p *page) header(titles ...string) {
	p.flush()
	p.titles, p.rows = titles, [][]string{titles}
}

// row lines its cells up with those of the rows next to it.
func (p *page) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = text.Line(cell)
	}
	p.rows = append(p.rows, cells)
}

// flush prints the rows in columns, or as records if the window is too narrow for that.
func (p *page) flush() {
	const gap = 2
	rows, titles := p.rows, p.titles
	p.rows, p.titles = nil, nil
	if rows == nil {
		return
	}
	widths, need := make([]int, len(rows[0])), 0
	for _, cells := range rows {
		for i, cell := range cells {
			widths[i] = max(widths[i], text.Width(cell))
		}
	}
	last := len(widths) - 1
	for _, w := range widths[:last] {
		need += w + gap
	}
	if p.width > 0 && need+min(widths[last], text.LeastColumn) > p.width {
		p.records(rows, titles)
		return
	}
	for _, cells := range rows {
		for i, cell := range cells[:last] {
			fmt.Fprint(p.w, cell, strings.Repeat(" ", widths[i]+gap-text.Width(cell)))
		}
		fmt.Fprintln(p.w, cells[last])
	}
}

// records puts the first cell above the rows that share it, and the last on a line of its own.
func (p *page) records(rows [][]string, titles []string) {
	if titles != nil {
		rows = rows[1:]
	}
	for n, cells := range rows {
		if n == 0 || cells[0] != rows[n-1][0] {
			fmt.Fprintln(p.w, cells[0])
		}
		last := len(cells) - 1
		var middle []string
		for i := 1; i < last; i++ {
			if titles == nil || i == 1 {
				middle = append(middle, cells[i])
			} else if cells[i] != "-" {
				middle = append(middle, strings.ToLower(titles[i])+" "+cells[i])
			}
		}
		fmt.Fprintf(p.w, "  %s\n      %s\n", text.Join(middle), cells[last])
	}
}

func (p *page) time(t time.Time) string { return t.In(p.zone).Format("2006-01-02 15:04 MST") }

// pages lists the first few of a set of Pages after a heading.
func (p *page) pages(heading string, pages []audit.Subject) {
	const shown = 10
	if len(pages) == 0 {
		return
	}
	p.linef("")
	places := make([]place.Place, len(pages))
	for i, s := range pages {
		places[i] = place.Of(s.Business, s.Page)
	}
	p.linef("%s %s:", place.Count(places), heading)
	for _, s := range pages[:min(len(pages), shown)] {
		p.linef("  %s", pageOf(s))
	}
	if len(pages) > shown {
		p.linef("  and %d more (see --format json)", len(pages)-shown)
	}
}

func pageOf(s audit.Subject) string   { return text.Named(s.PageName, s.Page) }
func holderOf(s audit.Subject) string { return text.Named(s.HolderName, s.Holder) }

func tasksText(tasks []policy.Task) string {
	if len(tasks) == 0 {
		return "-"
	}
	return text.Tasks(tasks)
}

// findings has a line for each holder and rule, behind a mark.
func (p *page) findings(mark string, findings []audit.Finding) {
	var folder brief.Folder
	for i := range findings {
		l := brief.OfFinding(&findings[i], "")
		if findings[i].Resolution != "" {
			l = brief.OfEnded(&findings[i], "")
		}
		l.Label = string(findings[i].Rule)
		folder.Add(l)
	}
	for _, l := range folder.Lines() {
		p.row(mark, l.Severity.String(), l.Label, l.String())
	}
}
