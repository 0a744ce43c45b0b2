package report

import (
	"cmp"
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

const auditTitle = "Facebook Page access audit"

// Workbook writes r to path as an Excel workbook that only its owner can read,
// and returns the file's SHA-256. The folder must exist. The file appears whole
// or not at all, and its rows are never all in memory. It has no formulas or macros.
// IDs are text, so that they keep every digit, and dates are real dates.
func Workbook(path string, r *audit.Result) (sha256hex string, err error) {
	title, front := auditTitle, summary
	if r.Offboard != nil {
		title, front = offboardTitle, offboardCover
	}
	b := xlsx.New(title, caption(&r.Run), cmp.Or(r.Run.Finished, r.Run.Started))
	b.AddCover(front(r).Cover, runTone(r))
	for _, t := range tables(r) {
		b.AddTable(t)
	}
	return b.Save(path)
}

// tables lists the sheets after the cover. To add one, write a function like [findingsTable] and name it here.
func tables(r *audit.Result) []*xlsx.Table {
	if r.Offboard != nil {
		return []*xlsx.Table{holdingsTable(r), actionsTable(r), evidenceTable(runEvidence(&r.Run, &r.Evidence))}
	}
	all := []*xlsx.Table{findingsTable(r), accessTable(r), peopleTable(r)}
	if fitsMatrix(r) {
		all = append(all, matrixTable(r))
	}
	all = append(all, pagesTable(r))
	if len(r.Portfolios) > 0 {
		all = append(all, portfolioTable(r))
	}
	return append(all, changesTable(r), actionsTable(r), exceptionsTable(r), evidenceTable(runEvidence(&r.Run, &r.Evidence)))
}

// caption lets a printed sheet say on its own that the run had gaps.
func caption(run *audit.Run) string {
	s := fmt.Sprintf("Run %d, %s", run.ID, run.Started.UTC().Format(timeLayout))
	if !isComplete(run) {
		s += " - NOT COMPLETE"
	}
	return s
}

// explainEmpty words an empty table so that it claims no more than the run showed.
func explainEmpty(t *xlsx.Table, run *audit.Run, what string) *xlsx.Table {
	switch {
	case run.Kind != audit.KindAudit:
		t.IfEmpty = fmt.Sprintf("This run is a %s, not an audit. See the Actions sheet.", run.Kind)
	case !audited(run):
		t.IfEmpty, t.Tab = "This run has no result, so nothing is known. See the Summary sheet.", alarm
	case !isComplete(run):
		t.IfEmpty, t.Tab = what+" in what was read, but the run is NOT complete. See the Summary sheet.", alarm
	default:
		t.IfEmpty = what + "."
	}
	return t
}

var idColumns = xlsx.Narrow("Business ID", "Page ID", "Holder ID")

func ids(s audit.Subject) (business, page, holder xlsx.Cell) {
	return xlsx.Text(s.Business), xlsx.Text(s.Page), xlsx.Text(s.Holder)
}

func list[S ~string](items []S) xlsx.Cell { return xlsx.Text(text.Join(items)) }

// flagged is a count that has a tone above zero.
func flagged(n int, t tone) xlsx.Cell { return xlsx.Number(n).In(t.IfAny(n)) }

// name falls back on the ID, so that no row is without a subject.
func name(s string, id policy.ID) xlsx.Cell { return xlsx.Text(cmp.Or(s, string(id))) }

func kind(k policy.Kind) xlsx.Cell {
	if k == policy.SystemUser {
		return xlsx.Text("system user")
	}
	return xlsx.Text(k)
}

// twoFactor is unknown for a person of whom the directory says nothing, and
// empty where there is no such thing.
func twoFactor(k policy.Kind, state policy.TwoFactor) xlsx.Cell {
	mayBePerson := k == policy.Person || k == policy.UnknownKind || k == policy.Direct
	if state == "" && mayBePerson {
		state = policy.TwoFactorUnknown
	}
	return xlsx.Text(state).In(twoFactorTones[state])
}

func settingsLink(s audit.Subject) xlsx.Cell {
	at := place.Of(s.Business, s.Page)
	if at.IsPortfolio() {
		return xlsx.Link(at.SettingsURL(s.Kind), "Portfolio settings")
	}
	return xlsx.Link(at.SettingsURL(s.Kind), "Page settings")
}

func placeOf(p *audit.Page) place.Place { return place.Of(p.Business, p.ID) }
