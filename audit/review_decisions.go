package audit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/text"
)

var choices = map[string]Choice{
	"keep": Keep, "approve": Keep, "approved": Keep,
	"revoke": Revoke, "deny": Revoke, "denied": Revoke, "remove": Revoke,
}

// squeeze drops what cannot be seen in a cell, so that it cannot matter.
func squeeze(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, s)
}

func tidyRef(s string) string { return strings.ToUpper(squeeze(s)) }

// reviewerKey is the same however a name was spaced or capitalised.
func reviewerKey(name string) string { return strings.ToLower(squeeze(name)) }

// key is the same for one reviewer's decisions on one row.
func (d Decision) key() [2]string { return [2]string{d.Ref, reviewerKey(d.Reviewer)} }

// run returns the run that most of the file's Refs name, so that one mistyped
// Ref is reported as that and not as all the others.
func (f *Returned) run() RunID {
	votes := map[RunID]int{}
	var best RunID
	for _, a := range f.Answers {
		if id := runOfRef(tidyRef(a.Ref)); id > 0 {
			if votes[id]++; votes[id] > votes[best] {
				best = id
			}
		}
	}
	return best
}

// decisions checks every answer against the Refs of the stored run, and
// returns all errors at once.
func (f *Returned) decisions(known map[string]bool, reviewer string) ([]Decision, error) {
	const shown = 200
	decisions := []Decision{}
	var errs []error
	failures := 0
	type earlier struct {
		choice Choice
		place  string
	}
	said := map[[2]string]earlier{}
	for _, a := range f.Answers {
		fail := func(format string, args ...any) {
			if failures++; failures <= shown {
				errs = append(errs, errors.New(text.Line(f.Name+": "+a.Place+": "+fmt.Sprintf(format, args...))))
			}
		}
		word := strings.ToLower(squeeze(a.Decision))
		d := Decision{Ref: tidyRef(a.Ref), Choice: choices[word], Reviewer: reviewer, Comment: strings.TrimSpace(a.Comment)}
		if squeeze(a.Reviewer) != "" {
			d.Reviewer = a.Reviewer
		}
		d.Reviewer = strings.Join(strings.Fields(d.Reviewer), " ")
		switch {
		case d.Ref == "" && word != "":
			fail("a decision without a Ref; copy the row's Ref from the original workbook")
		case d.Ref != "" && !known[d.Ref]:
			fail("unknown Ref %.40q: it is mistyped, or from another run or data folder", a.Ref)
		}
		if word == "" {
			continue
		}
		if d.Choice == "" {
			fail("unclear decision %.40q; write keep or revoke (to trim, keep and narrow the policy)", a.Decision)
		}
		if reviewerKey(d.Reviewer) == "" {
			fail("a decision without a reviewer; fill in Reviewer, or pass --reviewer NAME")
		}
		key := d.key()
		if first, twice := said[key]; !twice {
			said[key] = earlier{d.Choice, a.Place}
			decisions = append(decisions, d)
		} else if known[d.Ref] && d.Choice != "" && cmp.Or(first.choice, d.Choice) != d.Choice {
			fail("%s here, but the same reviewer says %s in %s; delete one of the rows", d.Choice, first.choice, first.place)
		}
	}
	if !slices.ContainsFunc(f.Answers, func(a Answer) bool { return known[tidyRef(a.Ref)] }) && failures > 3 {
		return nil, badInput("%w\nand so on: no Ref in the file is from this data folder. Check AUDIT_DATA_DIR; nothing was recorded", errors.Join(errs[:3]...))
	}
	if failures > shown {
		errs = append(errs, fmt.Errorf("and %d more", failures-shown))
	}
	if failures > 0 {
		return nil, badInput("%w\nnothing was recorded", errors.Join(errs...))
	}
	return decisions, nil
}

// latestDecisions returns, by Ref, each reviewer's last word.
func latestDecisions(files []Submission) map[string][]Decision {
	byRef := map[string][]Decision{}
	for _, file := range files {
		for _, d := range file.Decisions {
			others := slices.DeleteFunc(byRef[d.Ref], func(o Decision) bool { return o.key() == d.key() })
			byRef[d.Ref] = append(others, d)
		}
	}
	return byRef
}

func agreed(decisions []Decision) Choice {
	var choice Choice
	for _, d := range decisions {
		if choice != "" && d.Choice != choice {
			return Conflict
		}
		choice = d.Choice
	}
	return choice
}

// isHolder reports whether a reviewer goes by the holder's name, address or ID.
func isHolder(reviewer string, a *Access) bool {
	// "Moss, Ada" is Ada Moss.
	words := func(s string) string {
		list := strings.Fields(strings.ReplaceAll(strings.ToLower(s), ",", " "))
		slices.Sort(list)
		return squeeze(strings.Join(list, ""))
	}
	name, address, _ := strings.Cut(strings.TrimRight(reviewer, ">"), "<")
	return slices.ContainsFunc([]string{a.Name, a.Email, string(a.ID)}, func(own string) bool {
		own = words(own)
		return own != "" && (own == words(name) || own == words(address))
	})
}
