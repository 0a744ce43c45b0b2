package audit_test

import (
	"errors"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// A Page that has moved answers with no rows, which looks just like a removal.
func TestARestoreDoesNotTakeAMovedPageForEmpty(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "MANAGE")
	run := w.revoke().Run.ID
	w.MovePage("1", "11")
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeOwnedPages, Code: 200})
	r := w.restore(run)
	equal(t, "pages", statuses(r), list("11 incomplete"))
	equal(t, "actions", actions(r), list("11 24 held page_unread"))
	equal(t, "writes", len(w.Writes()), 1)
}

// unfinished is a History whose process dies before it records a result.
type unfinished struct{ audit.History }

func (unfinished) Finish(*audit.Result, []byte, *audit.Carried) error { return errDied }

var errDied = errors.New("died")

func TestAMovedPageSettlesNoWriteOfAKilledFirstRun(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "MANAGE")
	w.OnCall(func(c sandbox.Call) {
		if c.IsWrite() && c.After && c.Edge == sandbox.EdgeAssignedUsers {
			w.breakPage("11", sandbox.Fault{Code: 200})
		}
	})
	w.auditor.History = unfinished{w.store}
	_, err := w.auditor.Run(t.Context(), w.parsed(), audit.Scope{}, audit.Writes{Revoke: true})
	equal(t, "the first run dies", errors.Is(err, errDied), true)

	w.auditor.History = w.store
	w.ClearFaults()
	w.MovePage("1", "11")
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeOwnedPages, Code: 200})
	r := w.run()
	equal(t, "pages", statuses(r), list("11 incomplete", "12 complete"))
	equal(t, "settled", r.Settled, nil)
}

func TestTheFirstAuditKnowsWhatAnOffboardingSaw(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.offboard(string(ada), false)
	w.MovePage("1", "11")
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeOwnedPages, Code: 200})
	equal(t, "pages", statuses(w.run()), list("11 incomplete", "12 complete"))
}
