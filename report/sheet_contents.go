package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

func findingsTable(r *audit.Result) *sheet {
	t := &sheet{
		name: "Findings",
		columns: slices.Concat(
			cols("Severity", "Rule", "Page", "Holder"),
			[]column{col("Finding", medium), col("What to do", medium)},
			cols("Not allowed", "Held", "Allowed", "State", "First seen (UTC)", "Link"), idColumns,
		),
		rows: rowsOf(each(r.Findings, nil), func(row []cell, f *audit.Finding) []cell {
			business, page, holder := ids(f.Subject)
			return append(row,
				words(f.Severity.String()).in(severityTones[f.Severity]), words(f.Rule),
				name(f.PageName, f.Page), name(f.HolderName, f.Holder), words(f.Message), words(f.Remedy),
				list(f.Tasks), list(f.Held), list(f.Allowed), words(statePhrase(f)), instant(f.FirstSeen),
				settingsLink(f.Subject), business, page, holder)
		}),
	}
	if n := r.Run.Counts.Unchecked; n > 0 {
		return t.absent(&r.Run, "Apart from "+text.Count(n, "earlier finding")+" that could not be checked again, no findings")
	}
	return t.absent(&r.Run, "No findings")
}

// answerColumns are those that a reviewer fills in, with answerCells.
var (
	answerColumns = []column{
		{title: "Decision", choices: []string{string(audit.Keep), string(audit.Revoke), string(audit.Trim)}},
		{title: "Reviewer", least: 20}, {title: "Comment", least: narrow},
	}
	answerCells = slices.Repeat([]cell{cell{}.as(asInput)}, len(answerColumns))
)

func accessTable(r *audit.Result) *sheet {
	known := taskWords{}
	t := &sheet{
		name: "Access",
		columns: slices.Concat(
			cols("Ref", "Page", "Holder", "Kind", "Email"), []column{col("Tasks", medium)}, cols("Can do", "Recommendation", "Notes"),
			answerColumns, cols("Two-factor", "Policy lines"), idColumns,
		),
		rows: rowsOf(r.Rows(), func(row []cell, x audit.Row) []cell {
			p, a := x.Page, x.Access
			tasks, canDo := known.cells(a.Tasks)
			row = append(row,
				words(x.Ref), name(p.Name, p.ID), name(a.Name, a.ID), kindOf(a), words(a.Email), tasks, canDo,
				words(x.Recommendation).in(recommendationTones[x.Recommendation]), accessNotes(x, ruleNote))
			return append(append(row, answerCells...),
				twoFactor(a.Kind, a.TwoFactor), policyLines(a.AllowedBy), words(p.Business), words(p.ID), words(a.ID))
		}),
	}
	return t.absent(&r.Run, "No access")
}

// taskWords remembers Business Suite's words for each set of tasks, of which even a long sheet has few.
type taskWords map[string]string

func (known taskWords) cells(tasks []policy.Task) (metas, plain cell) {
	metas = list(tasks)
	label, ok := known[metas.text]
	if !ok {
		label = text.Tasks(tasks)
		known[metas.text] = label
	}
	return metas, words(label)
}

// kindOf keeps a partner's request from passing for access.
func kindOf(a *audit.Access) cell {
	if a.IsRequest() {
		return words("partner request")
	}
	return kind(a.Kind)
}

func ruleNote(f *audit.Finding) string { return string(f.Rule) }

func accessNotes(x audit.Row, note func(*audit.Finding) string) cell {
	var notes []string
	for _, f := range x.Findings {
		if f.Fixed {
			notes = append(notes, note(f)+" ("+statePhrase(f)+")")
		} else {
			notes = append(notes, note(f))
		}
	}
	for _, f := range x.Unchecked {
		notes = append(notes, note(f)+" (found earlier, and not checked again)")
	}
	if len(x.Remaining) > 0 {
		notes = append(notes, "trim leaves "+text.Tasks(x.Remaining))
	}
	if x.Access.Status != "" {
		notes = append(notes, strings.ToLower(x.Access.Status))
	}
	if len(x.Access.Via) > 0 {
		notes = append(notes, "through "+text.Groups(x.Access.Via))
	}
	if unread(x.Page) && x.Page.ID == "" {
		return list(append(notes, "portfolio not read whole")).in(bad)
	} else if unread(x.Page) {
		return list(append(notes, "Page not read whole")).in(bad)
	}
	return list(notes)
}

func policyLines(lines []int) cell {
	if len(lines) == 1 {
		return words(strconv.Itoa(lines[0]))
	}
	numbers := make([]string, len(lines))
	for i, line := range lines {
		numbers[i] = strconv.Itoa(line)
	}
	return list(numbers)
}

func pagesTable(r *audit.Result) *sheet {
	findings := map[[2]policy.ID]int{}
	for f := range each(r.Findings, nil) {
		findings[[2]policy.ID{f.Business, f.Page}]++
	}
	first := slices.Collect(each(r.Pages, unread))
	rest := each(r.Pages, func(p *audit.Page) bool { return !unread(p) })
	t := &sheet{
		name: "Pages",
		columns: slices.Concat(
			cols("Page", "Status", "Rows read", "Meta's total_count", "Partners", "Direct roles", "Admins", "Other admins", "Findings"),
			[]column{col("Cause", wide)}, idColumns[:2],
		),
		rows: rowsOf(chain(slices.Values(first), rest), func(row []cell, p *audit.Page) []cell {
			row = append(row, name(p.Name, p.ID), words(p.Status).in(pageTones[p.Status]))
			row = pageCounts(row, p, findings[[2]policy.ID{p.Business, p.ID}])
			return append(row, words(p.Problem), words(p.Business), words(p.ID))
		}),
		tab: alarm.ifAny(len(first)),
	}
	return t.absent(&r.Run, "No Pages")
}

// pageCounts never shows a zero for what was not read.
func pageCounts(row []cell, p *audit.Page, findings int) []cell {
	notRead := words("not read")
	if p.Status == audit.Unreadable || p.Status == audit.Ignored {
		return append(row, notRead, notRead, notRead, notRead, notRead, notRead, words("not checked"))
	}
	assigned := count(p.Access, (*audit.Access).Listed)
	// These are the admins whom the policy's limits count.
	admins := count(p.Access, func(a *audit.Access) bool {
		return policy.IsAdmin(a.Tasks) && (a.Kind == policy.Person || a.Kind == policy.Direct && a.Status != "inactive")
	})
	anyAdmins := count(p.Access, func(a *audit.Access) bool { return policy.IsAdmin(a.Tasks) && !a.IsRequest() })
	total := words("not given")
	if p.TotalCount != nil {
		total = number(*p.TotalCount)
	}
	row = append(row, number(assigned), total)
	for _, k := range [...]policy.Kind{policy.Partner, policy.Direct} {
		if slices.Contains(p.AlsoRead, k) {
			row = append(row, number(count(p.Access, func(a *audit.Access) bool { return a.Kind == k && !a.IsRequest() })))
		} else {
			row = append(row, notRead)
		}
	}
	return append(row, number(admins), number(anyAdmins-admins), number(findings).in(warning.ifAny(findings)))
}

func count[T any](items []T, keep func(*T) bool) (n int) {
	for range each(items, keep) {
		n++
	}
	return n
}

func actionsTable(r *audit.Result) *sheet {
	return &sheet{
		name: "Actions",
		columns: slices.Concat(
			cols("Status", "Page", "Holder", "Before", "After", "Guard"), []column{col("Reason", medium)},
			cols("Due (UTC)", "Sent (UTC)", "Read back (UTC)", "Then held", "Run"), idColumns,
		),
		rows: rowsOf(chain(each(r.Actions, nil), each(r.Settled, nil)), func(row []cell, a *audit.Action) []cell {
			var observed cell
			if a.Observed != nil {
				observed = words(tasksPhrase(a.Observed))
			}
			business, page, holder := ids(a.Subject)
			return append(row,
				words(a.Status).in(actionTones[a.Status]), name(a.PageName, a.Page), name(a.HolderName, a.Holder),
				words(tasksPhrase(a.Before)), words(tasksPhrase(a.After)), words(a.Guard), words(a.Reason),
				instant(a.Due), instant(a.Sent), instant(a.ReadBack), observed, number(cmp.Or(a.Run, r.Run.ID)),
				business, page, holder)
		}),
		empty: "This run planned no change of access, and made none.",
	}
}
