package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

const (
	timeLayout     = "2006-01-02 15:04 UTC"
	baselinePhrase = "This run is the baseline: there is no earlier reading to compare with."
	reviewClaim    = "This is evidence of what was reviewed, decided and removed. Whether it meets a standard is for the auditor to judge."
)

func runPhrase(run *audit.Run) string {
	if run.ID == 0 {
		return "Nothing was changed or recorded."
	}
	return fmt.Sprintf("Run %d (%s, %s), started %s", run.ID, run.Kind, run.Status, run.Started.UTC().Format(timeLayout))
}

func scopePhrase(s audit.Scope) string {
	var parts []string
	for _, list := range [][2]string{
		{"businesses", text.Join(s.Businesses)}, {"Pages", text.Join(s.Pages)}, {"tags", text.Join(s.Tags)},
	} {
		if list[1] != "" {
			parts = append(parts, list[0]+" "+list[1])
		}
	}
	if parts == nil {
		return "the whole policy"
	}
	return "only " + strings.Join(parts, "; ")
}

// unreadPhrases names the Pages that were not read whole, and each cause once, unless it was said.
func unreadPhrases(pages []audit.Page, said ...string) (phrases []string) {
	type cause struct {
		status  audit.PageStatus
		problem string
	}
	var order []cause
	names := map[cause][]string{}
	for p := range each(pages, unread) {
		c := cause{p.Status, p.Problem}
		if names[c] == nil {
			order = append(order, c)
		}
		names[c] = append(names[c], text.Named(p.Name, p.ID))
	}
	for _, c := range order {
		verb := "is"
		if len(names[c]) > 1 {
			verb = "are"
		}
		why := ": " + c.problem
		if slices.ContainsFunc(said, func(s string) bool { return strings.HasSuffix(s, why) }) {
			why = ", as said above"
		}
		phrases = append(phrases, fmt.Sprintf("%s %s %s%s", text.Some(names[c], 10), verb, c.status, why))
	}
	return phrases
}

// capped returns the first items, and a last one that counts the rest.
func capped(items []string, most int, where string) []string {
	if len(items) <= most {
		return items
	}
	return append(items[:most:most], morePhrase(len(items)-most, where))
}

func morePhrase(n int, where string) string { return fmt.Sprintf("and %d more %s", n, where) }

func tasksPhrase(tasks []policy.Task) string { return cmp.Or(text.Join(tasks), "nothing") }

func statePhrase(f *audit.Finding) string {
	switch {
	case f.Fixed:
		return "fixed by this run"
	case f.Worse:
		return "worse"
	}
	return string(f.State)
}

// undoCommand is empty unless a write was, or may have been, sent. A restore
// is itself the undo.
func undoCommand(run *audit.Run, actions []audit.Action) string {
	for i := range actions {
		if s := actions[i].Status; s != audit.Planned && s != audit.Held && run.Kind != audit.KindRestore {
			return text.Undo(run.ID, run.Mark)
		}
	}
	return ""
}

func resolvedPhrase(c audit.Counts) string {
	if c.NowAllowed+c.Cleared == 0 {
		return fmt.Sprintf("%d resolved", c.Resolved)
	}
	phrase := fmt.Sprintf("%d corrected", c.Resolved-c.NowAllowed-c.Cleared)
	if c.NowAllowed > 0 {
		phrase += fmt.Sprintf(", %d now allowed", c.NowAllowed)
	}
	if c.Cleared > 0 {
		phrase += fmt.Sprintf(", %d cleared", c.Cleared)
	}
	return phrase
}

const policyPhrase = "The policy has changed since the audit before."

// droppedPhrases has one sentence for each thing that is no longer audited.
func droppedPhrases(dropped []audit.Dropped) []string {
	var order []string
	pages, ids, open := map[string][]string{}, map[string][]place.Place{}, map[string]int{}
	for _, d := range dropped {
		if pages[d.What] == nil {
			order = append(order, d.What)
		}
		ids[d.What] = append(ids[d.What], place.Of(d.Business, d.Page))
		pages[d.What] = append(pages[d.What], text.Named(d.PageName, d.Page))
		open[d.What] += len(d.Findings)
	}
	var phrases []string
	for _, what := range order {
		subject, findings := place.Dropped(what, ids[what]), text.Count(open[what], "finding")
		phrases = append(phrases, fmt.Sprintf("%s, with %s left open: %s", subject, findings, text.Some(pages[what], 3)))
	}
	return phrases
}

func ignoredPhrases(pages []audit.Page) []string {
	phrases := make([]string, len(pages))
	for i, p := range pages {
		phrases[i] = text.Named(p.Name, p.ID) + ": " + p.Problem
	}
	return phrases
}

func businessesPhrase(e *audit.Evidence) string {
	var names []string
	for _, b := range e.Businesses {
		names = append(names, cmp.Or(b.Name, string(b.ID)))
	}
	if names == nil {
		return ""
	}
	return text.Join(capped(names, 5, "businesses")) + ". "
}

func capital[S ~string](word S) string { return strings.ToUpper(string(word[:1])) + string(word[1:]) }
