package job

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report"
)

// Review takes returned files back, and writes a sign-off. With complete, an
// undecided row counts for the exit code as an outstanding one does, and a
// partial run leaves its review partial.
func (j *Job) Review(ctx context.Context, paths []string, reviewer string, complete bool) (off *audit.SignOff, err error) {
	files, badFiles := make([]*audit.Returned, len(paths)), make([]error, len(paths))
	for i, path := range paths {
		files[i], badFiles[i] = report.ReadReview(path)
	}
	pol, badPolicy := j.LoadPolicy()
	if err := exit.Worst(exit.BadInput(errors.Join(badFiles...)), badPolicy); err != nil {
		return nil, err
	}
	err = j.Folder().Use(store.LockExisting, func(st *store.Store, _ []audit.Run) error {
		history, err := st.Receiving(files)
		if err != nil {
			return err
		}
		var removal *audit.Result
		if off, removal, err = j.auditor(history).ReviewFiles(ctx, pol, files, reviewer, j.Writes); err != nil && removal != nil {
			return j.alertUnrecorded(ctx, removal, err)
		} else if err != nil {
			return err
		}
		for _, file := range files {
			if !slices.ContainsFunc(file.Answers, func(x audit.Answer) bool { return x.Decision != "" }) {
				j.Tell(slog.LevelWarn, "no Decision is filled in; is "+file.Name+" the copy that the reviewer saved?")
			}
			signers := signersOf(file, off)
			if reviewer != "" && leavesUnsigned(file) && !slices.ContainsFunc(signers, sameText(reviewer)) {
				j.Tell(slog.LevelWarn, "--reviewer does not apply to "+file.Name+", which stays recorded as the word of "+
					text.Join(signers)+". For somebody else to say the same, put their name into a copy")
			}
		}
		if removal != nil {
			err = exit.Worst(j.deliverWrites(ctx, st, removal, pol.Alerts), exit.OfRun(removal.Run))
		}
		return exit.Worst(err, j.signOff(st, off, pol, complete))
	})
	return off, err
}

// leavesUnsigned reports whether a file has a decision without a reviewer.
func leavesUnsigned(file *audit.Returned) bool {
	return slices.ContainsFunc(file.Answers, func(a audit.Answer) bool {
		return text.Squeeze(a.Decision) != "" && text.Squeeze(a.Reviewer) == ""
	})
}

// signersOf returns the reviewers under whom a file is recorded.
func signersOf(file *audit.Returned, off *audit.SignOff) (signers []string) {
	for _, recorded := range off.Files {
		if recorded.SHA256 == file.SHA256 {
			for _, d := range recorded.Decisions {
				signers = text.AppendNew(signers, d.Reviewer)
			}
		}
	}
	return signers
}

func sameText(one string) func(string) bool {
	return func(other string) bool { return strings.EqualFold(text.Squeeze(one), text.Squeeze(other)) }
}

func (j *Job) signOff(st *store.Store, off *audit.SignOff, pol *policy.Policy, complete bool) (err error) {
	off.Report, err = j.saveWorkbook(st, off.Run, pol, func(path string) (string, error) { return report.SignOffWorkbook(path, off) })
	unsettled := func(r audit.ReviewRow) bool {
		return r.Outcome == audit.Outstanding || r.Outcome == audit.Disputed || complete && r.Outcome == audit.Undecided
	}
	if slices.ContainsFunc(off.Rows, unsettled) {
		err = exit.Worst(err, exit.Silently(exit.Findings))
	} else if complete && !off.Run.Complete {
		err = exit.Worst(err, exit.Silently(exit.Partial))
	}
	return err
}
