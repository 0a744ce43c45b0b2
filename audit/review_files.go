package audit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
)

// reviewedRun loads the one run that the files are about.
func reviewedRun(h History, files []*Returned) (*Result, error) {
	if len(files) == 0 {
		return nil, badInput("there is no file to review")
	}
	runs, err := h.Runs()
	if err != nil {
		return nil, err
	}
	var id RunID
	var first string
	var errs []error
	for _, f := range files {
		switch of, name := f.run(), text.Line(f.Name); {
		case len(f.Answers) == 0:
			errs = append(errs, fmt.Errorf("%s has no rows with a Ref; return the Access sheet of a workbook that audit run wrote", name))
		case !slices.ContainsFunc(runs, func(r Run) bool { return r.ID == of && r.Kind == KindAudit }):
		case id == 0:
			id, first = of, name
		case of != id:
			errs = append(errs, fmt.Errorf("%s is about run %d, and %s about run %d; hand in the files of one run at a time",
				first, id, name, of))
		}
	}
	switch {
	case len(errs) > 0:
		return nil, refuse(errs)
	case id == 0:
		return NewResult(Run{}), nil // it has no rows, so each Ref is reported as unknown
	}
	return h.Result(id)
}

func refuse(errs []error) error { return badInput("%w\nnothing was recorded", errors.Join(errs...)) }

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

// A checker holds answers against the stored run, and against each other.
type checker struct {
	// recommended has the recommendation for each Ref of the run.
	recommended map[string]string
	reviewer    string
	said        map[[2]string]firstAnswer
}

type firstAnswer struct {
	choice Choice
	file   *Returned
	place  string
}

// checkFiles returns what each file decides, or the errors of all at once.
func checkFiles(reviewed *Result, files []*Returned, reviewer string) ([]Submission, error) {
	c := checker{recommended: map[string]string{}, reviewer: reviewer, said: map[[2]string]firstAnswer{}}
	for row := range reviewed.Rows() {
		c.recommended[row.Ref] = row.Recommendation
	}
	var checked []Submission
	var errs []error
	for _, f := range files {
		decisions, faults := c.decisions(f)
		checked = append(checked, Submission{Run: reviewed.Run.ID, File: f.Name, SHA256: f.SHA256, Decisions: decisions})
		errs = append(errs, faults...)
	}
	if len(errs) > 0 {
		return nil, refuse(errs)
	}
	return checked, nil
}

func (c checker) decisions(f *Returned) (decisions []Decision, errs []error) {
	const shown = 200
	decisions, failures, here := []Decision{}, 0, map[[2]string]bool{}
	for _, a := range f.Answers {
		d, faults := c.decision(f, a)
		for _, fault := range faults {
			if failures++; failures <= shown {
				errs = append(errs, errors.New(text.Line(f.Name+": "+a.Place+": "+fault)))
			}
		}
		if d.Choice != "" && !here[d.key()] {
			decisions, here[d.key()] = append(decisions, d), true
		}
	}
	switch {
	case failures > 3 && !slices.ContainsFunc(f.Answers, func(a Answer) bool { return c.recommended[tidyRef(a.Ref)] != "" }):
		errs = append(errs[:3], errors.New("and so on: no Ref in the file is from this data folder. Check AUDIT_DATA_DIR"))
	case failures > shown:
		errs = append(errs, fmt.Errorf("and %d more", failures-shown))
	}
	return decisions, errs
}

func (c checker) decision(f *Returned, a Answer) (d Decision, faults []string) {
	d = Decision{Ref: tidyRef(a.Ref), Reviewer: c.reviewer, Comment: strings.TrimSpace(a.Comment)}
	if text.Squeeze(a.Reviewer) != "" {
		d.Reviewer = a.Reviewer
	}
	d.Reviewer = strings.Join(strings.Fields(d.Reviewer), " ")
	recommendation, decided := c.recommended[d.Ref], text.Squeeze(a.Decision) != ""
	switch {
	case d.Ref == "" && decided:
		faults = append(faults, "a decision without a Ref; copy the row's Ref from the original workbook")
	case d.Ref != "" && recommendation == "":
		faults = append(faults, fmt.Sprintf("unknown Ref %.40q: it is mistyped, or from another run or data folder", a.Ref))
	}
	if !decided {
		return d, faults
	}
	var err error
	if d.Choice, err = choiceOf(a.Decision, recommendation); err != nil {
		faults = append(faults, err.Error())
	}
	if reviewerKey(d.Reviewer) == "" {
		faults = append(faults, "a decision without a reviewer; fill in Reviewer, or pass --reviewer NAME")
	}
	switch first, twice := c.said[d.key()]; {
	case !twice:
		c.said[d.key()] = firstAnswer{d.Choice, f, a.Place}
	case recommendation == "" || d.Choice == "" || cmp.Or(first.choice, d.Choice) == d.Choice:
	case first.file == f:
		faults = append(faults, fmt.Sprintf("%s here, but the same reviewer says %s in %s; delete one of the rows",
			d.Choice, first.choice, first.place))
	default: // The order of a shell's wildcard does not say which is the correction.
		faults = append(faults, fmt.Sprintf("%s here, but the same reviewer says %s in %s, %s; hand in only the file that counts",
			d.Choice, first.choice, first.file.Name, first.place))
	}
	return d, faults
}

// submit records each file unless it was recorded before: handing in an old file
// again must not undo a later correction.
func (off *SignOff) submit(h History, files []Submission, now time.Time) (err error) {
	if off.Files, err = h.Submissions(off.Run.ID); err != nil {
		return err
	}
	off.Repeated = true
	for _, file := range files {
		// The same bytes can bring further decisions, through another --reviewer.
		seen, said := false, map[[2]string]bool{}
		for _, earlier := range off.Files {
			if earlier.SHA256 == file.SHA256 {
				seen = true
				for _, d := range earlier.Decisions {
					said[d.key()] = true
				}
			}
		}
		file.Recorded, file.Decisions = now, slices.DeleteFunc(slices.Clone(file.Decisions), func(d Decision) bool { return said[d.key()] })
		if seen && len(file.Decisions) == 0 {
			continue
		}
		if err := h.Submit(&file); err != nil {
			return err
		}
		off.Files, off.Repeated = append(off.Files, file), false
	}
	return nil
}

// choices has no yes, no or x, which answer whatever question the reviewer had in mind.
var choices = map[Choice][]string{
	Keep: {"keep", "kept", "approve", "approved", "retain", "retained", "confirm", "confirmed", "certify", "certified"},
	Trim: {"trim", "trimmed", "reduce", "reduced", "downgrade", "downgraded"},
	Revoke: {
		"revoke", "revoked", "deny", "denied", "remove", "removed", "reject", "rejected",
		"withdraw", "withdrawn", "delete", "deleted",
	},
}

// choiceOf reads a Decision cell on a row with that recommendation, which is empty for an unknown row.
func choiceOf(cell, recommendation string) (Choice, error) {
	word := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(text.Squeeze(cell)), "."), "access")
	for choice, words := range choices {
		if !slices.Contains(words, word) {
			continue
		}
		if choice == Trim && recommendation != "" && recommendation != string(Trim) {
			return "", fmt.Errorf("trim is not possible where the recommendation is %s: %s. Write keep or revoke",
				recommendation, noTrim[recommendation])
		}
		return choice, nil
	}
	if word == "check" {
		return "", errors.New("check is not a decision: it asks the reviewer to look. Write keep or revoke, or leave the cell empty")
	}
	return "", fmt.Errorf("unclear decision %.40q; write keep, revoke or, where it is recommended, trim", cell)
}

var noTrim = map[string]string{
	"keep":   "the run allowed all these tasks, so a trim would take none (to take some, narrow the policy)",
	"revoke": "the run allowed none of these tasks, so a trim would leave none",
	"check":  "the run named no tasks to take away",
}

func tidyRef(s string) string { return strings.ToUpper(text.Squeeze(s)) }
