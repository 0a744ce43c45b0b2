package bundle

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/text"
)

//go:embed index.html.tmpl
var indexSource string

// The template escapes markup, and line does the same for characters that would reorder the text around them.
func writeIndex(w io.Writer, b *Bundle, p *audit.Period, sections []section) error {
	const longest = 600
	page, err := template.New("index").Funcs(template.FuncMap{
		"line": func(s string) string { return text.Shorten(text.Line(s), longest) }, "utc": utc, "count": text.Count,
	}).Parse(indexSource)
	if err != nil {
		return err
	}
	summary, unfinished, unproven := brief.OfPeriod(p), 0, 0
	for _, s := range sections {
		if unproven += s.unproven; s.unfinished {
			unfinished++
		}
	}
	return page.Execute(w, struct {
		*brief.Period
		Zip                           string
		Missing, Unfinished, Unproven int
		Sections                      []section
		Unseen                        []string
	}{summary, filepath.Base(b.Path), len(b.Missing), unfinished, unproven, sections, unseen(summary)})
}

// unseen lists what the audit cannot see.
func unseen(p *brief.Period) (spots []string) {
	const mostGaps = 5
	if len(p.Gaps) > 0 {
		spots = append(spots, "On a day without a complete audit, access may have come and gone unseen. "+text.Some(p.Gaps, mostGaps)+".")
	}
	if p.Drops > 0 {
		spots = append(spots, fmt.Sprintf("On %s, a Page or a check was taken out of the audit. The period's Days sheet says which.",
			text.Count(p.Drops, "day")))
	}
	ignored := 0
	for _, r := range p.Runs {
		ignored = max(ignored, r.Counts.Pages[audit.Ignored])
	}
	if ignored > 0 {
		spots = append(spots, "The policy had the audit ignore up to "+text.Count(ignored, "Page")+".")
	}
	return slices.Concat(spots, p.BlindSpots, p.LeaverGaps())
}
