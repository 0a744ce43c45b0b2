package job

import (
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/report"
)

// Report loads a past run, and with workbook writes a new workbook of it. It
// returns the Result even if the workbook fails.
func (j *Job) Report(name string, workbook bool) (res *audit.Result, err error) {
	err = j.Folder().ReadRun(name, func(st *store.Store, id audit.RunID) error {
		loaded, err := st.Result(id)
		if err != nil {
			return err
		}
		res = loaded
		if workbook {
			return j.saveReport(st, res)
		}
		return nil
	})
	return res, err
}

// Period accounts for the days from one to another, and with workbook writes one of them.
func (j *Job) Period(from, to time.Time, workbook bool) (p *audit.Period, err error) {
	err = j.Folder().Read(func(st *store.Store, runs []audit.Run) (err error) {
		if len(runs) == 0 {
			return exit.BadInputf("there is no run yet in %s; start with: audit run", j.DataDir)
		}
		if p, err = audit.PeriodOf(st, from, to, j.now().In(j.Zone)); err != nil {
			return err
		}
		p.Database, p.Head = st.Head()
		if !workbook {
			return nil
		}
		return j.savePeriod(st, p, runs[len(runs)-1].ID)
	})
	return p, err
}

// savePeriod puts the workbook on record under the newest run, since every record
// needs one. It is marked as a sign-off, or it would be taken for that run's own workbook.
func (j *Job) savePeriod(st *store.Store, p *audit.Period, newest audit.RunID) (err error) {
	name := "pageaudit-period-" + p.From + "-to-" + p.To
	w := store.Workbook{Path: unusedPath(j.reportsDir(), name, name+".%d"), SignOff: true, From: p.From, To: p.To}
	p.Report, err = recordWorkbook(st, newest, w, func(path string) (string, error) { return report.PeriodWorkbook(path, p) })
	return err
}
