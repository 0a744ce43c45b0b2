package job

import (
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/bundle"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/leavers"
	"github.com/pageaudit/pageaudit/internal/query"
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
		if p, err = j.loadPeriod(st, runs, from, to); err != nil || !workbook {
			return err
		}
		return j.savePeriod(st, p, runs[len(runs)-1].ID)
	})
	return p, err
}

func (j *Job) loadPeriod(st *store.Store, runs []audit.Run, from, to time.Time) (*audit.Period, error) {
	if len(runs) == 0 {
		return nil, exit.BadInputf("there is no run yet in %s; start with: audit run", j.DataDir)
	}
	now := j.now().In(j.Zone)
	p, err := audit.PeriodOf(st, from, to, now)
	if err != nil {
		return nil, err
	}
	if err := leavers.Fill(st, p, now); err != nil {
		return nil, err
	}
	p.Database, p.Head = st.Head()
	return p, nil
}

// savePeriod puts the workbook on record under the newest run, since every record
// needs one. It is marked as a sign-off, or it would be taken for that run's own workbook.
func (j *Job) savePeriod(st *store.Store, p *audit.Period, newest audit.RunID) (err error) {
	name := "pageaudit-period-" + p.From + "-to-" + p.To
	w := store.Workbook{Path: unusedPath(j.reportsDir(), name, name+".%d"), SignOff: true, From: p.From, To: p.To}
	p.Report, err = recordWorkbook(st, newest, w, func(path string) (string, error) { return report.PeriodWorkbook(path, p) })
	return err
}

// Bundle writes the auditor's zip of a period. Beside an error it returns one that is written, but not on record.
func (j *Job) Bundle(from, to time.Time) (p *audit.Period, b *bundle.Bundle, err error) {
	err = j.Folder().Read(func(st *store.Store, runs []audit.Run) (err error) {
		if _, err := st.Verify(); err != nil {
			return fmt.Errorf("%w.\nNo bundle was written, since audit verify could not vouch for it. "+
				"Without --bundle you get the period's workbook, from what is sound", err)
		}
		if p, err = j.loadPeriod(st, runs, from, to); err != nil {
			return err
		}
		name := "pageaudit-bundle-" + p.From + "-to-" + p.To
		if err = os.MkdirAll(j.reportsDir(), 0o700); err == nil {
			b, err = bundle.Write(unusedFile(j.reportsDir(), name+".zip", name+".%d.zip"), st, p)
		}
		if err != nil {
			return fmt.Errorf("the bundle could not be written: %w.\nCheck the folder and its free space, or choose another --out", err)
		}
		for _, f := range b.Missing {
			j.Tell(slog.LevelWarn, fmt.Sprintf("%s (SHA-256 %s) is listed as missing, since %s. %s",
				f.Name, f.SHA256, f.Why, query.SupplyCopy))
		}
		w := store.Workbook{Path: b.Path, SHA256: b.SHA256, SignOff: true, From: p.From, To: p.To}
		for _, f := range b.Files {
			w.Holds = append(w.Holds, f.SHA256)
		}
		return putOnRecord(st, runs[len(runs)-1].ID, w)
	})
	return p, b, err
}
