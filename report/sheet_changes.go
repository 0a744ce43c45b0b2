package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

func changesTable(r *audit.Result) *xlsx.Table {
	changes := xlsx.Rows(each(r.Changes, nil), func(row []xlsx.Cell, c *audit.Change) []xlsx.Cell {
		what := xlsx.Text("access changed").In(warning)
		switch {
		case c.Kind == policy.Invitee:
			what = invitationChange(c)
		case c.RevokedBy != 0:
			what = xlsx.Text(fmt.Sprintf("access is back after run %d revoked it", c.RevokedBy)).In(bad)
		case len(c.Before) == 0:
			what = xlsx.Text("access gained").In(warning)
		case len(c.After) == 0:
			what = xlsx.Text("access lost")
		}
		if len(c.Via) > 0 {
			what.Text += " through " + text.Groups(c.Via)
		}
		business, page, holder := ids(c.Subject)
		return append(row, what, name(c.PageName, c.Page), name(c.HolderName, c.Holder),
			xlsx.Text(tasksPhrase(c.Before)), xlsx.Text(tasksPhrase(c.After)), xlsx.Cell{}, xlsx.Cell{}, business, page, holder)
	})
	asItWas := func(f *audit.Finding) string { return strings.TrimSpace(f.Message + " " + f.WhyUnchecked) }
	asEnded := func(f *audit.Finding) string { return brief.OfEnded(f, "").String() }
	earlier := func(what xlsx.Cell, word func(*audit.Finding) string) func([]xlsx.Cell, *audit.Finding) []xlsx.Cell {
		return func(row []xlsx.Cell, f *audit.Finding) []xlsx.Cell {
			business, page, holder := ids(f.Subject)
			says := fmt.Sprintf("%s (%s): %s", f.Rule, f.Severity, word(f))
			return append(row, what, name(f.PageName, f.Page), name(f.HolderName, f.Holder),
				xlsx.Cell{}, xlsx.Cell{}, xlsx.Text(says), xlsx.Time(f.FirstSeen),
				business, page, holder)
		}
	}
	isAllowed := func(f *audit.Finding) bool { return f.Resolution == audit.Allowed }
	isCleared := func(f *audit.Finding) bool { return f.Resolution == audit.Cleared }
	isCorrected := func(f *audit.Finding) bool { return !isAllowed(f) && !isCleared(f) }
	resolved := chain(
		xlsx.Rows(each(r.Resolved, isAllowed), earlier(xlsx.Text("finding now allowed by the policy").In(warning), asEnded)),
		xlsx.Rows(each(r.Resolved, isCleared), earlier(xlsx.Text("finding cleared by Meta or the roster").In(notice), asEnded)),
		xlsx.Rows(each(r.Resolved, isCorrected), earlier(xlsx.Text("finding resolved").In(notice), asEnded)),
	)
	dropped := func(yield func([]xlsx.Cell) bool) {
		for _, d := range r.Dropped {
			what := xlsx.Text("no longer audited: " + d.What).In(warning)
			bare := []xlsx.Cell{what, name(d.PageName, d.Page), {}, {}, {}, {}, {}, xlsx.Text(d.Business), xlsx.Text(d.Page), {}}
			if len(d.Findings) == 0 && !yield(bare) {
				return
			}
			for row := range xlsx.Rows(each(d.Findings, nil), earlier(what, asItWas)) {
				if !yield(row) {
					return
				}
			}
		}
	}
	unanswered := xlsx.Rows(each(r.Unanswered, nil), func(row []xlsx.Cell, u *audit.Unanswered) []xlsx.Cell {
		business, page, holder := ids(u.Subject)
		return append(row, xlsx.Text("Meta no longer answers: "+u.Rule).In(warning), name(u.PageName, u.Page), name(u.HolderName, u.Holder),
			xlsx.Cell{}, xlsx.Cell{}, xlsx.Cell{}, xlsx.Cell{}, business, page, holder)
	})
	unchecked := xlsx.Rows(each(r.Unchecked, nil), earlier(xlsx.Text("finding not checked again").In(warning), asItWas))
	t := &xlsx.Table{
		Name: "Changes",
		Columns: slices.Concat(
			xlsx.Narrow("Change", "Page", "Holder"), xlsx.Medium("Before", "After"), xlsx.Wide("Earlier finding"),
			xlsx.Narrow("First seen (UTC)"), idColumns,
		),
		Rows: chain(changes, resolved, unchecked, dropped, unanswered),
	}
	if r.Run.Baseline && audited(&r.Run) {
		t.IfEmpty = baselinePhrase
		return t
	}
	return explainEmpty(t, &r.Run, "No changes since the last run")
}

// invitationChange keeps an invitation from passing for access.
func invitationChange(c *audit.Change) xlsx.Cell {
	switch {
	case len(c.Before) == 0:
		return xlsx.Text("invited").In(warning)
	case len(c.After) == 0:
		return xlsx.Text("invitation no longer open")
	}
	return xlsx.Text("invitation changed").In(warning)
}
