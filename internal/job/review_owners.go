package job

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report"
)

// A Handout is the workbooks of one run, by owner.
type Handout struct {
	Run       audit.RunID     `json:"run"`
	Workbooks []OwnerWorkbook `json:"workbooks"`
}

// An OwnerWorkbook is what is sent to one owner. Owner is empty for the rows that
// have none, and Path for an owner without rows.
type OwnerWorkbook struct {
	Owner  string `json:"owner"`
	Rows   int    `json:"rows"`
	Unread int    `json:"unread"`
	Path   string `json:"path"`
}

// ReportByOwner writes a workbook for each owner of a past audit. Beside an error
// it returns those that were written.
func (j *Job) ReportByOwner(name string) (out Handout, err error) {
	err = j.Folder().Read(func(st *store.Store, runs []audit.Run) error {
		res, err := j.Folder().LoadAudit(st, runs, name)
		if err != nil {
			return err
		}
		lists, warnings, err := audit.Worklists(st, res)
		if err != nil {
			return err
		}
		warnings = append(warnings, offboardedOwners(st, res)...)
		out = Handout{res.Run.ID, []OwnerWorkbook{}}
		dir := cmp.Or(j.Out, filepath.Join(j.DataDir, "reports", j.nameOf(res.Run)+"-owners"))
		for _, list := range lists {
			workbook := OwnerWorkbook{Owner: list.Owner, Rows: len(list.Rows), Unread: len(list.Unread)}
			if workbook.Rows > 0 {
				file := fileNameOf(list.Owner)
				write := func(path string) (string, error) { return report.OwnerWorkbook(path, &res.Run, &list) }
				w := store.Workbook{Path: unusedPath(dir, file, file+".%d"), SignOff: true} // or it could pass for the run's own
				if workbook.Path, err = recordWorkbook(st, res.Run.ID, w, write); err != nil {
					return err
				}
			}
			out.Workbooks = append(out.Workbooks, workbook)
			if workbook.Owner == "" && workbook.Rows > 0 {
				warnings = append(warnings, unassignedWarning(res, workbook.Rows))
			}
		}
		for _, warning := range append(warnings, gapWarnings(res.Run, name)...) {
			j.Tell(slog.LevelWarn, warning)
		}
		return nil
	})
	return out, err
}

// offboardedOwners tells of the run's owners who were offboarded, before it or since, unless the run knows that they are gone.
func offboardedOwners(st *store.Store, res *audit.Result) (warnings []string) {
	if !res.Evidence.NamesOwners {
		return nil
	}
	source, _ := st.Policy(res.Run.ID)
	pol, err := policy.Parse(res.Evidence.Policy, source)
	if err != nil {
		return []string{fmt.Sprintf("The policy of run %d cannot be read, so an owner who was offboarded goes untold. "+
			"Run: audit verify", res.Run.ID)}
	}
	_, departed := query.OffboardedOwners(st, pol)
	for _, owner := range slices.Sorted(maps.Keys(departed)) {
		if why := res.Evidence.BarredOwners[owner]; why != policy.Denied && why != policy.Leaver {
			warnings = append(warnings, review.AskBeforeSending(owner, departed[owner]))
		}
	}
	return warnings
}

// gapWarnings say why the workbooks of a run, which was asked for by that name, may lack rows.
func gapWarnings(run audit.Run, name string) (warnings []string) {
	if !run.Complete {
		warnings = append(warnings, fmt.Sprintf("Run %d was not complete, so rows may be missing. "+
			"See why with: audit report %[1]d", run.ID))
	}
	if !run.Scope.IsZero() && !strings.EqualFold(name, "last") { // of which LoadAudit has told
		warnings = append(warnings, fmt.Sprintf("Run %d is scoped, so the workbooks have only its own Pages. "+
			"For a review of all, use: audit report last --by-owner", run.ID))
	}
	return warnings
}

func unassignedWarning(res *audit.Result, rows int) string {
	why := "That workbook has what nobody owns, and owners' own access where there is nobody above them. Choose a reviewer for it"
	if !res.Evidence.NamesOwners {
		why = "The run's own policy names no owner. Add owner to its businesses or pages, and run a new audit"
	}
	return fmt.Sprintf("%s of run %d went into unassigned. %s", text.Count(rows, "row"), res.Run.ID, why)
}

var (
	unsafeInName = regexp.MustCompile(`^[^a-z0-9]|[^a-z0-9@._+-]`)
	// Windows takes these for devices, whatever follows the dot.
	deviceName = regexp.MustCompile(`^(con|prn|aux|nul|com\d|lpt\d)\.`)
)

// fileNameOf is the address itself where every system takes that as a name.
// Otherwise a hash keeps apart those that would become the same.
func fileNameOf(owner string) string {
	const longest = 100
	name := deviceName.ReplaceAllString(unsafeInName.ReplaceAllString(owner, "_"), "_$0")
	if name == owner && len(name) <= longest {
		return cmp.Or(name, "unassigned")
	}
	return fmt.Sprintf("%.*s-%.4x", longest, name, sha256.Sum256([]byte(owner)))
}
