package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// slipped has Cy on four Pages, and a policy that drops Cy by mistake after the first night.
func slipped(t *testing.T, revoke string) *world {
	t.Helper()
	w := newWorld(t, discovering+"revoke: {enabled: true, max_changes: 3, max_percent: 100, discovered: true"+revoke+"}\n")
	w.AddPage("1", staffedPage("13"))
	w.AddPage("1", staffedPage("14"))
	w.run()
	w.policy = strings.Replace(w.policy, `who: "23"`, `who: "25"`, 1)
	return w
}

func TestCapCountsPagesThatTheListingHasLost(t *testing.T) {
	w := slipped(t, "")
	w.run()
	w.RemovePage("1", "13")
	w.RemovePage("1", "14")
	r := w.revoke()
	equal(t, "actions", actions(r), list("11 23 held max_changes", "12 23 held max_changes"))
	equal(t, "what was open there", findings(r.Unchecked), list("13 23 unlisted open", "14 23 unlisted open"))
}

func TestCapCountsGraceThatBeganLate(t *testing.T) {
	w := slipped(t, ", after: 2d")
	w.breakPage("13", sandbox.Fault{Code: 10})
	w.breakPage("14", sandbox.Fault{Code: 10})
	w.revoke()
	w.ClearFaults()
	for range 2 {
		w.wait(day)
		w.revoke()
	}
	equal(t, "actions", actions(w.revoke()), list("11 23 held max_changes", "12 23 held max_changes", "13 23 held grace", "14 23 held grace"))
	equal(t, "writes", w.Stats().WriteCalls, 0)
}

func TestProtectedAddressOfSomebodyOnNoPage(t *testing.T) {
	w := newWorld(t, basePolicy+"revoke: {enabled: true, max_percent: 100, protect: mal@example.com}\n")
	w.run()
	w.SetUser("1", sandbox.User{ID: mal, Name: "Mal", Email: "mal@example.org"})
	w.grant("11", mal, "MANAGE")
	equal(t, "actions", actions(w.revoke()), list("11 24 held protect"))
}

func TestUnknownIdentityKeepsNoClockOfALostTask(t *testing.T) {
	w := newWorld(t, basePolicy+"  - {who: x@example.com, tasks: ANALYZE}\nrevoke: {enabled: true, max_percent: 100, after: 3d}\n")
	w.grant("11", mal, "ADVERTISE ANALYZE")
	w.run()
	w.SetUser("1", sandbox.User{ID: mal, Name: "Mal"})
	w.grant("11", mal, "ANALYZE")
	equal(t, "findings", fmt.Sprint(findings(w.run().Unchecked)), "[11 24 unlisted open]")
	w.wait(3 * day)
	w.SetUser("1", person(mal, "Mal"))
	w.grant("11", mal, "ADVERTISE ANALYZE")
	w.revoke()
	w.holds("11", mal, "ADVERTISE")
}
