package job

import (
	"context"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/store"
)

// Offboard finds all that one person holds, removes it if told to, and writes the workbook.
func (j *Job) Offboard(ctx context.Context, person string) (*audit.Result, error) {
	pol, err := j.LoadPolicy()
	if err != nil {
		return nil, err
	}
	if err := j.checkTokens(pol.Businesses); err != nil { // before a data folder is made
		return nil, err
	}
	st, err := store.Lock(j.DataDir)
	if err != nil {
		return nil, err
	}
	defer st.Close()
	auditor := j.auditor(st)
	done := j.showProgress(auditor)
	res, err := auditor.Offboard(ctx, pol, person, j.Writes)
	done()
	if err != nil && res != nil {
		return nil, j.alertUnrecorded(ctx, res, err)
	} else if err != nil {
		return nil, err
	}
	err = exit.Worst(j.deliverWrites(ctx, st, res, pol.Alerts), exit.OfRun(res.Run))
	if res.Offboard.Count(audit.Outstanding) > 0 {
		err = exit.Worst(err, exit.Silently(exit.Findings))
	}
	return res, err
}
