package job

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report"
)

// saveReport writes a run's workbook and sets its path in the Result.
func (j *Job) saveReport(st *store.Store, res *audit.Result) (err error) {
	res.Run.Report, err = j.saveWorkbook(st, res.Run, nil, func(path string) (string, error) { return report.Workbook(path, res) })
	return err
}

// saveWorkbook has write make a new file about run, and puts its hash on record. A sign-off has the policy that it was judged by.
func (j *Job) saveWorkbook(st *store.Store, run audit.Run, by *policy.Policy, write func(path string) (string, error)) (string, error) {
	dir, name := j.reportsDir(), j.nameOf(run)
	w := store.Workbook{Path: unusedPath(dir, name, name+".%d")}
	if by != nil { // numbered from the first, so that none looks final
		w = store.Workbook{Path: unusedPath(dir, name+"-sign-off-1", name+"-sign-off-%d"), SignOff: true, Policy: by.Source}
	}
	path, err := recordWorkbook(st, run.ID, w, write)
	if path == "" {
		err = fmt.Errorf("run %d is recorded, but %w; audit report %[1]d renders the run again", run.ID, err)
	}
	return path, err
}

func (j *Job) reportsDir() string { return cmp.Or(j.Out, filepath.Join(j.DataDir, "reports")) }

func (j *Job) nameOf(run audit.Run) string {
	return fmt.Sprintf("pageaudit-%s-run-%d", run.Started.In(j.Zone).Format(time.DateOnly), run.ID)
}

func recordWorkbook(st *store.Store, run audit.RunID, w store.Workbook, write func(path string) (string, error)) (string, error) {
	err := os.MkdirAll(filepath.Dir(w.Path), 0o700)
	if err == nil {
		w.SHA256, err = write(w.Path)
	}
	if err != nil {
		return "", fmt.Errorf("the workbook could not be written: %w.\nCheck the folder and its free space, or choose another --out", err)
	}
	return w.Path, putOnRecord(st, run, w)
}

func putOnRecord(st *store.Store, run audit.RunID, w store.Workbook) error {
	w.Written = time.Now().UTC().Truncate(time.Second)
	if err := st.AddWorkbook(run, w); err != nil {
		return fmt.Errorf("%s is written but not on record, so audit verify will not know it: %w", w.Path, err)
	}
	return nil
}

// unusedPath is [unusedFile] for a workbook.
func unusedPath(dir, first, numbered string) string {
	return unusedFile(dir, first+".xlsx", numbered+".xlsx")
}

// unusedFile never names an existing file, which may hold a reviewer's work.
func unusedFile(dir, first, numbered string) string {
	path := filepath.Join(dir, first)
	for n := 2; ; n++ {
		if _, err := os.Lstat(path); err != nil {
			return path
		}
		path = filepath.Join(dir, fmt.Sprintf(numbered, n))
	}
}

var ourWorkbook = regexp.MustCompile(`^pageaudit-\d{4}-\d\d-\d\d-run-\d+(\.\d+)?\.xlsx$`)

// pruneReports deletes old workbooks beside the newest. Files that were
// renamed are somebody's own, and sign-offs cannot be rendered again, so both stay.
func (j *Job) pruneReports(newest string) {
	if j.KeepReports == 0 {
		return
	}
	dir := filepath.Dir(newest)
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if !e.Type().IsRegular() || !ourWorkbook.MatchString(e.Name()) || e.Name() == filepath.Base(newest) {
			continue
		}
		if info, statErr := e.Info(); statErr == nil && time.Since(info.ModTime()) > j.KeepReports {
			err = cmp.Or(err, os.Remove(filepath.Join(dir, e.Name())))
		}
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		j.Tell(slog.LevelWarn, "old workbooks could not be deleted: "+err.Error())
	}
}
