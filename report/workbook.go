package report

import (
	"cmp"
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

const auditTitle = "Facebook Page access audit"

// Workbook writes r to path as an Excel workbook that only its owner can read,
// and returns the file's SHA-256. The folder must exist. The file appears whole
// or not at all, and its rows are never all in memory.
func Workbook(path string, r *audit.Result) (sha256hex string, err error) {
	title, front := auditTitle, summary
	if r.Offboard != nil {
		title, front = offboardTitle, offboardCover
	}
	b := newBook(title, caption(&r.Run), cmp.Or(r.Run.Finished, r.Run.Started))
	b.addCover(front(r), runTone(r))
	for _, t := range tables(r) {
		b.addTable(t)
	}
	return b.save(path)
}

func tables(r *audit.Result) []*sheet {
	if r.Offboard != nil {
		return []*sheet{holdingsTable(r), actionsTable(r), evidenceTable(runEvidence(&r.Run, &r.Evidence))}
	}
	all := []*sheet{findingsTable(r), accessTable(r), peopleTable(r)}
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
	if !whole(run) {
		s += " - NOT COMPLETE"
	}
	return s
}

// absent words an empty table so that it claims no more than the run showed.
func (t *sheet) absent(run *audit.Run, what string) *sheet {
	switch {
	case run.Kind != audit.KindAudit:
		t.empty = fmt.Sprintf("This run is a %s, not an audit. See the Actions sheet.", run.Kind)
	case !audited(run):
		t.empty, t.tab = "This run has no result, so nothing is known. See the Summary sheet.", alarm
	case !whole(run):
		t.empty, t.tab = what+" in what was read, but the run is NOT complete. See the Summary sheet.", alarm
	default:
		t.empty = what + "."
	}
	return t
}

var idColumns = cols("Business ID", "Page ID", "Holder ID")

func ids(s audit.Subject) (business, page, holder cell) {
	return words(s.Business), words(s.Page), words(s.Holder)
}

// name falls back on the ID, so that no row is without a subject.
func name(s string, id policy.ID) cell { return words(cmp.Or(s, string(id))) }

func kind(k policy.Kind) cell {
	if k == policy.SystemUser {
		return words("system user")
	}
	return words(k)
}

// twoFactor is unknown for a person of whom the directory says nothing, and
// empty where there is no such thing.
func twoFactor(k policy.Kind, state policy.TwoFactor) cell {
	if state == "" && (k == policy.Person || k == policy.UnknownKind || k == policy.Direct) {
		state = policy.TwoFactorUnknown
	}
	return words(state).in(twoFactorTones[state])
}

func settingsLink(s audit.Subject) cell {
	return words(place.Of(s.Business, s.Page).SettingsURL(s.Kind)).as(asLink)
}

func placeOf(p *audit.Page) place.Place { return place.Of(p.Business, p.ID) }
