package audit_test

import (
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

const withOutsiders = basePolicy + "also_audit: [partners, direct]\n"

func (w *world) partner(status string) {
	w.SetAgencies("1", "11", []sandbox.Agency{{ID: "50", Name: "Agency", Tasks: tasks("MANAGE"), Status: status}})
}

// asFirstRelease is a History that stores an audit without what the first release did not record.
type asFirstRelease struct {
	audit.History
	edit func(*audit.Result)
}

func (h asFirstRelease) Finish(r *audit.Result, source []byte, carried *audit.Carried) error {
	for i := range r.Pages {
		r.Pages[i].WithDeactivated = false
	}
	for i := range r.Findings {
		r.Findings[i].Status = ""
	}
	if h.edit != nil {
		h.edit(r)
	}
	return h.History.Finish(r, source, &audit.Carried{Pages: carried.Pages, Findings: carried.Findings})
}

func (w *world) runAsFirstRelease(edit func(*audit.Result)) {
	w.auditor.History = asFirstRelease{w.store, edit}
	w.run()
	w.auditor.History = w.store
}

func TestADeactivatedAccountKeepsItsFinding(t *testing.T) {
	w := newWorld(t, withOutsiders)
	dee := sandbox.Role{ID: "60", Name: "Dee", Tasks: tasks("MANAGE")}
	w.SetRoles("1", "11", []sandbox.Role{dee})
	w.run()
	dee.Inactive = true
	w.SetRoles("1", "11", []sandbox.Role{dee})
	r := w.run()
	equal(t, "findings", findings(r.Findings), list("11 60 unlisted open"))
	contains(t, r.Findings[0].Message, "the account is deactivated")
	equal(t, "changes", changes(r), nil)
}

func TestDeactivatedRolesAreNoChangeAfterTheUpgrade(t *testing.T) {
	w := newWorld(t, withOutsiders)
	w.runAsFirstRelease(nil)
	roles := []sandbox.Role{{ID: "60", Tasks: tasks("MANAGE"), Inactive: true}, {ID: "61", Tasks: tasks("ANALYZE")}}
	w.SetRoles("1", "11", roles)
	r := w.run()
	equal(t, "findings", findings(r.Findings), list("11 60 unlisted new", "11 61 unlisted new"))
	equal(t, "changes", changes(r), list("11 61 [] [ANALYZE]"))

	w.SetRoles("1", "11", append(roles, sandbox.Role{ID: "62", Tasks: tasks("ANALYZE"), Inactive: true}))
	equal(t, "later ones", changes(w.run()), list("11 62 [] [ANALYZE]"))
}

func TestARequestIsNoAccessUntilItIsAccepted(t *testing.T) {
	w := newWorld(t, withOutsiders)
	w.run()
	w.partner("CLIENT_RESPONSE_PENDING")
	r := w.run()
	equal(t, "request", findings(r.Findings), list("11 50 unlisted new"))
	equal(t, "severity", r.Findings[0].Severity, policy.Critical)
	equal(t, "message", r.Findings[0].Message, "Agency has a pending request for MANAGE, which no rule allows.")
	contains(t, r.Findings[0].Remedy, "Decline or withdraw the request")
	equal(t, "changes", changes(r), nil)
	equal(t, "worse while it waits", w.run().Findings[0].Worse, false)

	w.partner("SOMETHING_NEW")
	r = w.run()
	equal(t, "accepted", changes(r), list("11 50 [] [MANAGE]"))
	equal(t, "worse", r.Findings[0].Worse && r.Findings[0].State == audit.Open, true)
	contains(t, r.Findings[0].Message, "holds MANAGE")
	equal(t, "worse only once", w.run().Findings[0].Worse, false)
}

func TestAWithdrawnRequestIsNoLossOfAccess(t *testing.T) {
	w := newWorld(t, withOutsiders)
	w.partner("pending")
	w.run()
	w.SetAgencies("1", "11", nil)
	r := w.run()
	equal(t, "resolved", findings(r.Resolved), list("11 50 unlisted open"))
	equal(t, "changes", changes(r), nil)
}

func TestARequestFromBeforeTheUpgradeGetsWorseToo(t *testing.T) {
	w := newWorld(t, withOutsiders)
	w.partner("PENDING")
	w.runAsFirstRelease(nil)
	w.partner("CONFIRMED")
	equal(t, "worse", w.run().Findings[0].Worse, true)
}

func TestABusinessIsNeverItsOwnPartner(t *testing.T) {
	w := newWorld(t, withOutsiders)
	w.partner("CONFIRMED")
	w.runAsFirstRelease(func(last *audit.Result) {
		rows := last.Pages[0].Access
		rows[len(rows)-1].ID, last.Findings[0].Holder = "1", "1"
	})
	w.SetAgencies("1", "11", []sandbox.Agency{{ID: "1", Tasks: tasks("MANAGE")}})
	r := w.run()
	equal(t, "verdict", r.Verdict(), "All clear: access to 2 Pages matches the policy.")
	equal(t, "news", append(changes(r), findings(r.Resolved)...), nil)
}
