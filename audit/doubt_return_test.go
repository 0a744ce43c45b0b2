package audit_test

import (
	"fmt"
	"testing"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func TestALeaverWhoIsBackIsForgottenThoughAFindingStaysUnchecked(t *testing.T) {
	w := newWorld(t, basePolicy+"roster: {}\n")
	w.staff("cy@example.com,Terminated")
	w.run()
	w.breakPage("12", sandbox.Fault{Code: 200})
	w.staff("cy@example.com,Active")
	equal(t, "back", endings(w.run()), list("11 23 leaver cleared"))
	w.staff("cy@example.com,")
	equal(t, "with a blank status", findings(w.run().Findings), list("11 23 undecided new"))
}

func TestALeaverWhoIsBackUnderAnotherAddressIsForgotten(t *testing.T) {
	w := newWorld(t, basePolicy+"roster: {}\nrequire: {email_domains: [example.com]}\n")
	w.staff("cy@example.com,Terminated")
	w.run()
	w.readdress(cy, "cy@example.org")
	w.staff("cy@example.org,Active")
	w.run()
	w.roster("")
	equal(t, "while the roster fails", findings(w.run().Findings), list("11 23 outside_email open", "12 23 outside_email open"))
}

func TestAnAdminWhoseTaskHadAnUnknownNameIsNoCorrection(t *testing.T) {
	w := newWorld(t, basePolicy+"require: {min_admins: 2}\n")
	w.breakPage("11", sandbox.Fault{Kind: sandbox.TasksRenamed, Row: ben})
	w.run()
	w.ClearFaults()
	contains(t, fmt.Sprint(endings(w.run())), "too_few_admins cleared")
}

func TestTheCapCountsWhatIsNewOnAListWithGaps(t *testing.T) {
	w := newWorld(t, basePolicy+"revoke: {enabled: true, max_percent: 100, max_changes: 1}\n")
	w.run()
	w.grant("11", mal, "ANALYZE")
	w.grant("12", mal, "ANALYZE")
	w.breakPage("11", sandbox.Fault{Kind: sandbox.WrongTotal})
	equal(t, "actions", actions(w.revoke()), list("11 24 held page_unread", "12 24 held max_changes"))
}
