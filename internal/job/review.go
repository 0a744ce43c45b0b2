package job

import (
	"context"
	"log/slog"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/report"
)

// Review takes a returned file back, and writes a sign-off.
func (j *Job) Review(ctx context.Context, path, reviewer string) (off *audit.SignOff, err error) {
	file, badFile := report.ReadReview(path)
	pol, badPolicy := j.LoadPolicy()
	if err := Worst(BadInput(badFile), badPolicy); err != nil {
		return nil, err
	}
	err = j.withStore(store.LockExisting, func(st *store.Store, _ []audit.Run) (err error) {
		var removal *audit.Result
		if off, removal, err = j.auditor(st).Review(ctx, pol, file, reviewer, j.Writes); err != nil && removal != nil {
			return j.unrecorded(ctx, removal, err)
		} else if err != nil {
			return err
		}
		if !slices.ContainsFunc(file.Answers, func(x audit.Answer) bool { return x.Decision != "" }) {
			j.Tell(slog.LevelWarn, "no Decision is filled in; is "+file.Name+" the copy that the reviewer saved?")
		}
		if removal != nil {
			err = Worst(j.deliverWrites(ctx, st, removal, pol.Alerts), StatusError(removal.Run))
		}
		return Worst(err, j.signOff(st, off))
	})
	return off, err
}

func (j *Job) signOff(st *store.Store, off *audit.SignOff) (err error) {
	off.Report, err = j.saveWorkbook(st, off.Run, true, func(path string) (string, error) { return report.SignOffWorkbook(path, off) })
	if slices.ContainsFunc(off.Rows, func(r audit.ReviewRow) bool { return r.Outcome == audit.Outstanding || r.Outcome == audit.Disputed }) {
		err = Worst(err, exitError{code: exitFindings})
	}
	return err
}
