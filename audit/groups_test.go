package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

const groupsOn = "also_audit: [asset_groups]\n"

// group puts Page 11 and one that is not audited into an asset group, with one member.
func (w *world) group(member sandbox.ID, names string) {
	w.SetGroup("1", sandbox.Group{ID: "61", Name: "Europe", Pages: []sandbox.ID{"11", "19"}, Members: []sandbox.Assignment{{User: member, Tasks: tasks(names)}, {User: bot}}})
}

// eitherAnswer plays both answers to whether a Page's own list shows what groups give.
func eitherAnswer(t *testing.T, policyText string, test func(*testing.T, *world)) {
	t.Helper()
	t.Parallel()
	for _, shows := range []bool{false, true} {
		t.Run(fmt.Sprint("shown ", shows), func(t *testing.T) {
			w := newWorld(t, policyText)
			w.Configure(func(o *sandbox.Options) { o.GroupsShowOnPages, o.GroupsSayPageRoles = shows, shows })
			test(t, w)
		})
	}
}

func TestGroupAccessIsJudgedAndNeverWritten(t *testing.T) {
	eitherAnswer(t, basePolicy+groupsOn+revokeOn, func(t *testing.T, w *world) {
		t.Helper()
		w.run()
		w.group(mal, "MANAGE")
		w.SetGroup("1", sandbox.Group{ID: "62", Name: "Reports", Pages: []sandbox.ID{"12"}, Members: []sandbox.Assignment{{User: cy, Tasks: tasks("ANALYZE")}}})
		w.grant("12", cy, "ANALYZE ADVERTISE")
		w.grant("12", mal, "ANALYZE")
		r := w.revoke()
		equal(t, "statuses", statuses(r), list("11 complete", "12 complete"))
		equal(t, "actions", actions(r), list("11 24 held asset_group", "12 24 done", "12 23 held asset_group"))
		equal(t, "changes", changes(r), list("11 24 [] [MANAGE]", "12 23 [ANALYZE] [ADVERTISE ANALYZE]", "12 24 [] [ANALYZE]"))
		equal(t, "writes", w.Stats().WriteCalls, 1)
		equal(t, "finding", r.Findings[0].Message, "Mal holds MANAGE but is named by no rule, with access through the asset group Europe.")
		contains(t, r.Actions[0].Reason, "Leaving Europe affects 2 Pages")
		stored, err := w.store.Result(r.Run.ID)
		must(t, err)
		equal(t, "as stored", stored.Pages, r.Pages)
	})
}

func TestGroupsComeAndGoWithoutAChange(t *testing.T) {
	eitherAnswer(t, basePolicy, func(t *testing.T, w *world) {
		t.Helper()
		w.group(mal, "MANAGE")
		w.run()
		equal(t, "calls without the key", w.Stats().ByEdge[sandbox.EdgeAssetGroups]+w.Stats().ByEdge[sandbox.EdgePendingUsers], 0)

		w.policy += groupsOn
		w.grant("11", cy, "")
		r := w.run()
		equal(t, "only the real change", changes(r), list("11 23 [ANALYZE] []"))
		equal(t, "findings", severities(r.Findings), list("11 24 unlisted critical"))

		w.policy = basePolicy
		r = w.run()
		equal(t, "changes and resolved", len(r.Changes)+len(r.Resolved), 0)
		equal(t, "dropped", brief(r.Dropped, func(d audit.Dropped) string { return fmt.Sprint(d.Page, " ", d.What) }), list("11 asset_groups", "12 asset_groups"))
		equal(t, "still open, one way or the other", len(r.Findings)+len(r.Dropped[0].Findings), 1)
	})
}

func TestGroupsNotReadWhole(t *testing.T) {
	for name, c := range map[string]struct {
		fault sandbox.Fault
		want  []string
	}{
		"the list":       {sandbox.Fault{Edge: sandbox.EdgeAssetGroups, Code: 200}, list("11 incomplete", "12 incomplete")},
		"its Pages":      {sandbox.Fault{Object: "61", Edge: sandbox.EdgeContainedPages, Kind: sandbox.RowWithoutID}, list("11 incomplete", "12 incomplete")},
		"its members":    {sandbox.Fault{Object: "61", Edge: sandbox.EdgeAssignedUsers, Code: 100}, list("11 incomplete", "12 complete")},
		"an empty group": {sandbox.Fault{Object: "62", Edge: sandbox.EdgeContainedPages, Code: 100}, list("11 complete", "12 complete")},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+groupsOn)
			w.group(mal, "MANAGE")
			w.SetGroup("1", sandbox.Group{ID: "62", Name: "Empty", Pages: []sandbox.ID{"12"}})
			w.run()
			w.Inject(c.fault)
			r := w.run()
			equal(t, "statuses", statuses(r), c.want)
			equal(t, "open", len(r.Findings)+len(r.Unchecked), 1)
			equal(t, "changes and resolved", len(r.Changes)+len(r.Resolved), 0)
		})
	}
}

func TestGroupsCostTwoCallsEach(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.run()
	before := w.Stats()
	for i := range 20 {
		w.SetGroup("1", sandbox.Group{ID: sandbox.ID(fmt.Sprint(600 + i)), Pages: []sandbox.ID{"11"}, Members: []sandbox.Assignment{{User: cy, Tasks: tasks("ANALYZE")}}})
	}
	w.ResetStats()
	w.policy += groupsOn
	equal(t, "status", w.run().Run.Status, audit.RunComplete)
	equal(t, "calls", w.Stats().Calls-before.Calls, 41)
	equal(t, "requests", w.Stats().Requests-before.Requests, 2)
}

func TestNoReviewCallsGroupAccessGone(t *testing.T) {
	eitherAnswer(t, basePolicy+groupsOn+revokeOn, func(t *testing.T, w *world) {
		t.Helper()
		w.grant("11", mal, "MODERATE")
		removal := w.revoke()
		w.group(cy, "ANALYZE")
		file := returned(w.run(), "11 23 revoke Ben")
		state := func() string {
			off := w.review(file, true)
			return strings.TrimSpace(fmt.Sprint(outcomes(off), " ", w.Stats().WriteCalls))
		}
		w.ResetStats()
		equal(t, "held", state(), "[11 23 outstanding] 0")

		// Neither a restore nor a policy without the key reads groups.
		w.grant("11", cy, "")
		w.restore(removal.Run.ID)
		w.policy = basePolicy + revokeOn
		w.run()
		equal(t, "unassigned, but still in the group", state(), "[11 23 outstanding] 1")

		w.policy += groupsOn
		w.group(cy, "")
		w.run()
		equal(t, "out of the group", state(), "[11 23 removed] 1")
	})
}

func TestAReviewKnowsOfAGroupThatOnlyAnOffboardingRead(t *testing.T) {
	eitherAnswer(t, basePolicy+revokeOn, func(t *testing.T, w *world) {
		t.Helper()
		w.group(cy, "ANALYZE")
		w.offboard(string(cy), false)
		file := returned(w.run(), "11 23 revoke Ben")
		w.grant("11", cy, "")
		w.run()
		equal(t, "unassigned, but still in the group", outcomes(w.review(file, false)), list("11 23 outstanding"))

		w.policy += groupsOn
		w.group(cy, "")
		w.run()
		equal(t, "out of the group", outcomes(w.review(file, false)), list("11 23 removed"))
	})
}

func TestAReviewKnowsOfAGroupThatALaterAuditMissed(t *testing.T) {
	w := newWorld(t, basePolicy+groupsOn)
	w.group(cy, "ANALYZE")
	w.run()
	w.breakPage("11", sandbox.Fault{Code: 10})
	w.run()
	w.ClearFaults()
	w.edit(groupsOn, "")
	file := returned(w.run(), "11 23 revoke Ben")
	w.grant("11", cy, "")
	w.run()
	equal(t, "unassigned, but still in the group", outcomes(w.review(file, false)), list("11 23 outstanding"))
}

func TestRestoreKnowsOfGroups(t *testing.T) {
	eitherAnswer(t, basePolicy+groupsOn+revokeOn, func(t *testing.T, w *world) {
		t.Helper()
		w.grant("11", mal, "MODERATE")
		removal := w.revoke()
		file := returned(w.run(), "11 23 revoke Ben")
		w.grant("11", cy, "")
		w.SetGroup("1", sandbox.Group{ID: "61", Name: "Europe", Pages: []sandbox.ID{"11"}, Members: []sandbox.Assignment{
			{User: cy, Tasks: tasks("ANALYZE")}, {User: mal, Tasks: tasks("ANALYZE")},
		}})
		equal(t, "the restore", actions(w.restore(removal.Run.ID)), list("11 24 held asset_group"))
		equal(t, "what it proves", outcomes(w.review(file, false)), list("11 23 outstanding"))
	})
}

func TestGroupsOutOfSight(t *testing.T) {
	w := newWorld(t, basePolicy+groupsOn)
	w.grant("11", mal, "ANALYZE")
	w.group(mal, "MANAGE")
	w.run()
	for _, fault := range []sandbox.Fault{{Edge: sandbox.EdgeAssetGroups, Code: 200}, {Object: "11", Edge: sandbox.EdgeAssignedUsers, Kind: sandbox.RowWithoutID}} {
		w.Inject(fault)
		w.run()
		w.ClearFaults()
		equal(t, "worse after a bad night", w.run().Findings[0].Worse, false)
	}
	w.policy = basePolicy
	r := w.run()
	equal(t, "the group's part is left open", severities(r.Dropped[0].Findings), list("11 24 unlisted critical"))
	w.grant("11", mal, "")
	w.run()
	equal(t, "a review of a run without groups", outcomes(w.review(returned(r, "11 24 revoke Ben"), false)), list("11 24 outstanding"))
	stretches, _, err := audit.Stretches(w.store, audit.Scope{}, time.Time{})
	must(t, err)
	stretches = slices.DeleteFunc(stretches, func(s audit.Stretch) bool { return s.Holder != "24" })
	equal(t, "history", brief(stretches, func(s audit.Stretch) string { return fmt.Sprint(s.Grouped, s.From.Run, s.LastSeen.Run, s.Until.Run) }), list("[MANAGE] 1 5 0"))
}

func TestOnlyTheGroupThatGivesATaskIsBlamed(t *testing.T) {
	w := newWorld(t, basePolicy+groupsOn+revokeOn)
	w.run()
	w.group(cy, "ANALYZE")
	w.grant("11", cy, "MODERATE")
	r := w.run()
	equal(t, "remedy", r.Findings[0].Remedy, "Take away MODERATE by hand, or allow the access in the policy.")
	contains(t, r.Actions[0].Reason, "Make the change by hand")
	equal(t, "own task", r.Changes[0].Via, nil)
	w.group(cy, "ANALYZE ADVERTISE")
	equal(t, "the group's task", w.run().Changes[0].Via, list("Europe"))
}

func TestUndoOfAnOffboardingKnowsOfAuditedGroups(t *testing.T) {
	w := newWorld(t, basePolicy+groupsOn+revokeOn)
	w.run()
	off := w.offboard("23", true)
	w.group(cy, "MODERATE")
	equal(t, "actions", actions(w.restore(off.Run.ID)), list("12 23 done", "11 23 held asset_group"))
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeAssetGroups, Code: 200})
	contains(t, strings.Join(w.restore(off.Run.ID).Run.Warnings, " "), "without knowing who is in an asset group")
}

func TestATaskGrantedAnewHasItsOwnGraceThoughAGroupOnceGaveIt(t *testing.T) {
	w := newWorld(t, basePolicy+"revoke: {enabled: true, after: 48h, max_percent: 100}\n")
	w.SetGroup("1", sandbox.Group{ID: "71", Pages: []sandbox.ID{"11"}, Members: []sandbox.Assignment{{User: mal, Tasks: tasks("ANALYZE")}}})
	w.grant("11", mal, "ANALYZE")
	_, err := w.auditor.Offboard(t.Context(), w.parsed(), "24", audit.Writes{}) // the only command here that reads groups
	must(t, err)
	w.run()
	w.SetGroup("1", sandbox.Group{ID: "71"})
	w.grant("11", mal, "")
	w.wait(day)
	equal(t, "resolved", findings(w.run().Resolved), list("11 24 unlisted open"))
	w.grant("11", mal, "ANALYZE")
	w.wait(7 * day)
	equal(t, "actions", actions(w.revoke()), list("11 24 held grace"))
}
