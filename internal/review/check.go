package review

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// An Answer has the fields of audit.Answer, so that either converts to the other.
type Answer struct {
	Place                            string
	Ref, Decision, Reviewer, Comment string
}

// A Decision is one reviewer's word on one row: keep, trim or revoke.
type Decision struct {
	Ref, Choice, Reviewer, Comment string
}

// A File is one that came back.
type File struct {
	Name, SHA256 string
	Answers      []Answer
	// Signed has, by a row's Ref, the reviewer under whom these same bytes were recorded before. It stays theirs.
	Signed map[string]string
}

// Run returns the run that most of the file's Refs name, so that one mistyped
// Ref is reported as that and not as all the others.
func (f *File) Run() (best int64) {
	votes := map[int64]int{}
	for _, a := range f.Answers {
		if run := runOf(tidyRef(a.Ref)); run > 0 {
			if votes[run]++; votes[run] > votes[best] {
				best = run
			}
		}
	}
	return best
}

// Check returns what each file decides of each row, or else the faults of all at once.
// reviewer fills the Reviewer cells that are empty, in files that were not recorded before.
func (f *Form) Check(files []File, reviewer string) (decisions [][]Decision, errs []error) {
	c := checker{Form: f, reviewer: reviewer, said: map[string][]*answer{}}
	for i := range files {
		answers := c.read(&files[i])
		decisions = append(decisions, c.spread(answers))
		errs = append(errs, c.faults(&files[i], answers)...)
	}
	return decisions, errs
}

// A checker holds answers against the form, and against each other.
type checker struct {
	*Form
	reviewer string
	// said has, by a row's Ref, each reviewer's first answer in each file.
	said map[string][]*answer
}

// An answer is an Answer as it was understood. Its Ref may be a line's.
type answer struct {
	Decision
	file   *File
	place  string
	faults []string
}

func (a *answer) fault(format string, args ...any) {
	a.faults = text.AppendNew(a.faults, fmt.Sprintf(format, args...))
}

// read returns the answers that decide something or are at fault.
func (c checker) read(f *File) (answers []*answer) {
	for _, given := range f.Answers {
		a := &answer{Decision: Decision{Ref: tidyRef(given.Ref), Comment: strings.TrimSpace(given.Comment)}, file: f, place: given.Place}
		l, decided := c.lines[a.Ref], text.Squeeze(given.Decision) != ""
		switch {
		case a.Ref == "" && decided:
			a.fault("a decision without a Ref; copy the row's Ref from the original workbook")
		case a.Ref != "" && l == nil:
			a.fault("unknown Ref %.40q: it is mistyped, or from another run or data folder", given.Ref)
		case !decided:
			continue
		}
		if answers = append(answers, a); !decided {
			continue
		}
		var recommendation string
		if l != nil {
			recommendation = l.recommendation
		}
		var err error
		if a.Choice, err = choiceOf(given.Decision, recommendation); err != nil {
			a.fault("%v", err)
		}
		a.Reviewer = given.Reviewer
	}
	return answers
}

func firstName(names ...string) string {
	for _, name := range names {
		if text.Squeeze(name) != "" {
			return strings.Join(strings.Fields(name), " ")
		}
	}
	return ""
}

// spread turns one file's answers into decisions on rows. One on a row's own Ref beats that of its line.
func (c checker) spread(answers []*answer) []Decision {
	ownAnswer := map[string]bool{}
	for _, a := range answers {
		ownAnswer[a.Ref] = true
	}
	decisions := []Decision{}
	for _, a := range answers {
		l, rows := c.lines[a.Ref], []string{a.Ref}
		if l != nil && l.ref == a.Ref {
			rows = slices.DeleteFunc(slices.Clone(l.rows), func(row string) bool { return ownAnswer[row] })
		}
		if len(rows) == 0 {
			continue
		}
		if a.Reviewer = firstName(a.Reviewer, a.file.Signed[rows[0]], c.reviewer); a.Reviewer == "" && a.Choice != "" {
			a.fault(`a decision without a reviewer; fill in Reviewer or "Your name", or pass --reviewer NAME`)
		}
		for _, row := range rows {
			if d := a.Decision; l != nil && d.Choice != "" && c.note(row, a) {
				d.Ref = row
				decisions = append(decisions, d)
			}
		}
	}
	return decisions
}

// note holds an answer against its reviewer's earlier ones on a row, and reports whether it is their first in its file.
func (c checker) note(row string, a *answer) (first bool) {
	for _, earlier := range slices.Backward(c.said[row]) {
		switch {
		case !c.likelySame(earlier.Reviewer, a.Reviewer), earlier.Choice == a.Choice && !c.Same(earlier.Reviewer, a.Reviewer):
			continue
		case earlier.Choice == a.Choice:
		case earlier.file == a.file:
			a.fault("%s here, but the same reviewer says %s in %s; delete one of the rows", a.Choice, earlier.Choice, earlier.place)
		default: // The order of a shell's wildcard does not say which is the correction.
			a.fault("%s here, but the same reviewer says %s in %s, %s; hand in only the file that counts, or hand it in after the other",
				a.Choice, earlier.Choice, earlier.file.Name, earlier.place)
		}
		if earlier.file == a.file {
			return false
		}
	}
	c.said[row] = append(c.said[row], a)
	return true
}

func (c checker) faults(f *File, answers []*answer) (errs []error) {
	const shown = 200
	n := 0
	for _, a := range answers {
		for _, fault := range a.faults {
			if n++; n <= shown {
				errs = append(errs, errors.New(text.Line(f.Name+": "+a.place+": "+fault)))
			}
		}
	}
	switch {
	case n > 3 && !slices.ContainsFunc(f.Answers, func(a Answer) bool { return c.lines[tidyRef(a.Ref)] != nil }):
		return append(errs[:3], errors.New("and so on: no Ref in the file is from this data folder. Check AUDIT_DATA_DIR"))
	case n > shown:
		return append(errs, fmt.Errorf("and %d more", n-shown))
	}
	return errs
}
