package audit_test

import (
	"fmt"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
)

func backAfter(r *audit.Result) (back []string) {
	for _, c := range r.Changes {
		if c.RevokedBy != 0 {
			back = append(back, fmt.Sprint(c.Page, " ", c.Holder, " after run ", c.RevokedBy))
		}
	}
	return back
}

func TestRefusedAccessIsBackEvenAfterAuditsSawItGone(t *testing.T) {
	w := caring(t, revokeOn)
	off := w.review(returned(w.run(), "11 23 revoke Ada", "12 22 revoke Ada"), true)
	contains(t, decided(off)[0].PolicyNote, "through a roster group")
	contains(t, decided(off)[1].PolicyNote, "take the holder out of that rule")
	w.nextNight()
	w.nextNight()
	w.grant("11", cy, "ANALYZE")
	r := w.run()
	equal(t, "back", backAfter(r), list("11 23 after run 3"))
	equal(t, "findings and count", fmt.Sprint(len(r.Findings), r.Run.Counts.Back), "0 1")
	equal(t, "it is told once", backAfter(w.run()), nil)
}

func TestOffboardedAccessIsBackUnlessARestoreGaveIt(t *testing.T) {
	w := caring(t, revokeOn)
	removal := w.offboard("23", true).Run.ID
	w.nextNight()
	w.restore(removal)
	r := w.run()
	equal(t, "restored", fmt.Sprint(len(r.Changes), backAfter(r)), "2 []")
	w.offboard("23", true)
	w.nextNight()
	w.grant("12", cy, "ANALYZE")
	equal(t, "granted again", backAfter(w.run()), list("12 23 after run 6"))
}
