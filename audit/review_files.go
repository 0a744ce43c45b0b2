package audit

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/text"
)

// reviewedRun loads the one run that the files are about.
func reviewedRun(h History, files []review.File) (*Result, error) {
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
		switch of, name := RunID(f.Run()), text.Line(f.Name); {
		case len(f.Answers) == 0:
			errs = append(errs, fmt.Errorf("%s has no rows with a Ref; return the Decide or Access sheet of a run's workbook", name))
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

func toCheck(returned []*Returned) []review.File {
	files := make([]review.File, len(returned))
	for i, f := range returned {
		files[i] = review.File{Name: f.Name, SHA256: f.SHA256, Signed: map[string]string{}}
		for _, a := range f.Answers {
			files[i].Answers = append(files[i].Answers, review.Answer(a))
		}
	}
	return files
}

// check returns what each file decides, or the errors of all at once.
func (off *SignOff) check(form *review.Form, files []review.File, reviewer string) ([]Submission, error) {
	for _, f := range files {
		for ref, decisions := range latestDecisions(off.copiesOf(f.SHA256), form.People) {
			f.Signed[ref] = decisions[0].Reviewer
		}
	}
	decisions, errs := form.Check(files, reviewer)
	if len(errs) > 0 {
		return nil, refuse(errs)
	}
	checked := make([]Submission, len(files))
	for i, f := range files {
		checked[i] = Submission{Run: off.Run.ID, File: f.Name, SHA256: f.SHA256, Decisions: []Decision{}}
		for _, d := range decisions[i] {
			checked[i].Decisions = append(checked[i].Decisions, Decision{d.Ref, Choice(d.Choice), d.Reviewer, d.Comment})
		}
	}
	return checked, nil
}

func (off *SignOff) copiesOf(sha256 string) []Submission {
	return slices.DeleteFunc(slices.Clone(off.Files), func(f Submission) bool { return f.SHA256 != sha256 })
}

// submit records each file unless it was recorded before: handing in an old file
// again must not undo a later correction.
func (off *SignOff) submit(h History, files []Submission, people *review.People, now time.Time) error {
	off.Repeated = true
	for _, file := range files {
		// The same bytes can bring further decisions, through another --reviewer.
		copies := off.copiesOf(file.SHA256)
		said := latestDecisions(copies, people)
		file.Recorded, file.Decisions = now, slices.DeleteFunc(slices.Clone(file.Decisions), func(d Decision) bool {
			return slices.ContainsFunc(said[d.Ref], func(o Decision) bool { return people.Same(o.Reviewer, d.Reviewer) })
		})
		if len(copies) > 0 && len(file.Decisions) == 0 {
			continue
		}
		if err := h.Submit(&file); err != nil {
			return err
		}
		off.Files, off.Repeated = append(off.Files, file), false
	}
	return nil
}
