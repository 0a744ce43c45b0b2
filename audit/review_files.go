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
		if first := off.recordOf(f.SHA256); first != nil {
			for _, d := range first.Decisions {
				f.Signed[d.Ref] = d.Reviewer
			}
		}
	}
	decisions, errs := form.Check(files, reviewer)
	if len(errs) > 0 {
		return nil, refuse(errs)
	}
	checked := make([]Submission, len(files))
	for i, f := range files {
		checked[i] = Submission{Run: off.Run.ID, File: f.Name, SHA256: f.SHA256, Decisions: decisionsFrom(decisions[i])}
	}
	return checked, nil
}

// recordOf returns the first record of a file, or nil.
func (off *SignOff) recordOf(sha256 string) *Submission {
	if i := slices.IndexFunc(off.Files, func(f Submission) bool { return f.SHA256 == sha256 }); i >= 0 && sha256 != "" {
		return &off.Files[i]
	}
	return nil
}

// submit records each file unless it was recorded before: handing in an old file
// again must neither undo a later correction, nor become somebody else's word.
func (off *SignOff) submit(h History, files []Submission, now time.Time) error {
	off.Repeated = true
	for _, file := range files {
		if file.Recorded = now; off.recordOf(file.SHA256) != nil {
			continue
		}
		if err := h.Submit(&file); err != nil {
			return err
		}
		off.Files, off.Repeated = append(off.Files, file), false
	}
	return nil
}
