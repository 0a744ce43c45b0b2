package report

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

func changesTable(r *audit.Result) *sheet {
	changes := rowsOf(each(r.Changes, nil), func(row []cell, c *audit.Change) []cell {
		what := words("access changed").in(warning)
		switch {
		case c.Kind == policy.Invitee:
			what = invitationChange(c)
		case c.RevokedBy != 0:
			what = words(fmt.Sprintf("access is back after run %d revoked it", c.RevokedBy)).in(bad)
		case len(c.Before) == 0:
			what = words("access gained").in(warning)
		case len(c.After) == 0:
			what = words("access lost")
		}
		if len(c.Via) > 0 {
			what.text += " through " + text.Groups(c.Via)
		}
		business, page, holder := ids(c.Subject)
		return append(row, what, name(c.PageName, c.Page), name(c.HolderName, c.Holder),
			words(tasksPhrase(c.Before)), words(tasksPhrase(c.After)), cell{}, cell{}, business, page, holder)
	})
	earlier := func(what cell) func([]cell, *audit.Finding) []cell {
		return func(row []cell, f *audit.Finding) []cell {
			business, page, holder := ids(f.Subject)
			return append(row, what, name(f.PageName, f.Page), name(f.HolderName, f.Holder),
				cell{}, cell{}, words(fmt.Sprintf("%s (%s): %s", f.Rule, f.Severity, f.Message)), instant(f.FirstSeen),
				business, page, holder)
		}
	}
	isAllowed := func(f *audit.Finding) bool { return f.Resolution == audit.Allowed }
	resolved := chain(
		rowsOf(each(r.Resolved, isAllowed), earlier(words("finding now allowed by the policy").in(warning))),
		rowsOf(each(r.Resolved, func(f *audit.Finding) bool { return !isAllowed(f) }), earlier(words("finding resolved").in(notice))),
	)
	dropped := func(yield func([]cell) bool) {
		for _, d := range r.Dropped {
			what := words("no longer audited: " + d.What).in(warning)
			if len(d.Findings) == 0 && !yield([]cell{what, name(d.PageName, d.Page), {}, {}, {}, {}, {}, words(d.Business), words(d.Page), {}}) {
				return
			}
			for row := range rowsOf(each(d.Findings, nil), earlier(what)) {
				if !yield(row) {
					return
				}
			}
		}
	}
	unanswered := rowsOf(each(r.Unanswered, nil), func(row []cell, u *audit.Unanswered) []cell {
		business, page, holder := ids(u.Subject)
		return append(row, words("Meta no longer answers: "+u.Rule).in(warning), name(u.PageName, u.Page), name(u.HolderName, u.Holder),
			cell{}, cell{}, cell{}, cell{}, business, page, holder)
	})
	unchecked := rowsOf(each(r.Unchecked, nil), earlier(words("finding not checked again").in(warning)))
	t := &sheet{
		name: "Changes",
		columns: slices.Concat(
			cols("Change", "Page", "Holder"), []column{col("Before", medium), col("After", medium), col("Earlier finding", wide)},
			cols("First seen (UTC)"), idColumns,
		),
		rows: chain(changes, resolved, unchecked, dropped, unanswered),
	}
	if r.Run.Baseline && audited(&r.Run) {
		t.empty = baselinePhrase
		return t
	}
	return t.absent(&r.Run, "No changes since the last run")
}

// invitationChange keeps an invitation from passing for access.
func invitationChange(c *audit.Change) cell {
	switch {
	case len(c.Before) == 0:
		return words("invited").in(warning)
	case len(c.After) == 0:
		return words("invitation no longer open")
	}
	return words("invitation changed").in(warning)
}
