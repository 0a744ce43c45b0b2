package audit_test

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

// beforeReread acts between a run's plan and its fresh look at Page 11.
func (w *world) beforeReread(act func()) {
	var reads atomic.Int32
	w.OnCall(func(c sandbox.Call) {
		if c.Object == "11" && c.Edge == sandbox.EdgeAssignedUsers && c.After && reads.Add(1) == 1 {
			act()
		}
	})
}

// onWrite acts when a write arrives.
func (w *world) onWrite(act func()) {
	w.OnCall(func(c sandbox.Call) {
		if c.IsWrite() && c.Edge == sandbox.EdgeAssignedUsers && !c.After {
			act()
		}
	})
}

func TestTheRemedyIsTheSmallest(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn+"require: {max_admins: 2}")
	w.Configure(func(o *sandbox.Options) { o.Vocabulary, o.StaleReads = sandbox.ProfilePlus, 2 })
	w.auditor.SetSecond(200 * time.Millisecond)
	w.grant("11", mal, "MANAGE")
	w.grant("12", cy, "ANALYZE ADVERTISE")
	r := w.revoke()
	equal(t, "writes", brief(w.Writes(), func(x sandbox.Write) string {
		return x.Method + " " + string(x.User) + " " + strings.Join(brief(x.Tasks, func(t sandbox.Task) string { return string(t) }), " ")
	}), list("DELETE 24", "POST 23 PROFILE_PLUS_ANALYZE"))
	equal(t, "actions", actions(r), list("11 24 done", "12 23 done"))
	contains(t, r.Verdict(), "3 of them fixed") // too_many_admins as well
	equal(t, "Pages show the state before", len(r.Pages[0].Access), 5)
}

func TestWhatComesOfAWrite(t *testing.T) {
	t.Parallel()
	const trim, removal = "ANALYZE ADVERTISE", "ADVERTISE"
	fault := func(f sandbox.Fault) []sandbox.Fault {
		f.Method, f.Edge, f.Times = "DELETE", sandbox.EdgeAssignedUsers, 1
		return []sandbox.Fault{f}
	}
	for name, c := range map[string]struct {
		held    string
		options sandbox.Options
		faults  []sandbox.Fault
		status  audit.ActionStatus
		says    string
		next    []string
	}{
		"POST replaces":    {trim, sandbox.Options{}, nil, audit.Done, "excess_tasks", nil},
		"POST adds":        {trim, sandbox.Options{PostAdds: true}, nil, audit.Failed, "adds tasks", list("11 23 held no_effect")},
		"POST stores more": {trim, sandbox.Options{PostAlsoStores: tasks("MODERATE")}, nil, audit.Failed, "MODERATE", list("11 23 failed")},
		"access survives":  {removal, sandbox.Options{DeleteIneffective: true}, nil, audit.Failed, "asset group", list("11 23 held no_effect")},
		"DELETE refused":   {removal, sandbox.Options{DeleteRefused: true}, nil, audit.Failed, "code 200", list("11 23 failed")},
		"success false":    {removal, sandbox.Options{SuccessFalse: true}, nil, audit.Failed, "success: false", list("11 23 held no_effect")},
		"answer lost":      {removal, sandbox.Options{}, fault(sandbox.Fault{Kind: sandbox.LostAnswer}), audit.Done, "", nil},
		"answer broken":    {removal, sandbox.Options{}, fault(sandbox.Fault{Kind: sandbox.BrokenJSON}), audit.Done, "", nil},
		"request lost":     {removal, sandbox.Options{}, fault(sandbox.Fault{Kind: sandbox.Cut}), audit.Failed, "connection", list("11 23 done")},
		"passing error":    {removal, sandbox.Options{}, fault(sandbox.Fault{Code: 2}), audit.Failed, "code 2", list("11 23 done")},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+revokeOn)
			w.Configure(func(o *sandbox.Options) { *o = c.options })
			w.grant("11", cy, c.held)
			for _, f := range c.faults {
				w.Inject(f)
			}
			r := w.revoke()
			equal(t, "status", r.Actions[0].Status, c.status)
			contains(t, r.Actions[0].Reason, c.says)
			equal(t, "sent once, or once with each token", w.Stats().WriteCalls, map[bool]int{false: 1, true: 2}[c.options.DeleteRefused])
			equal(t, "complete", r.Run.Complete, c.status == audit.Done)
			equal(t, "fixed", r.Findings[0].Fixed, c.status == audit.Done)
			equal(t, "next run", actions(w.revoke()), c.next)
		})
	}
}

func TestThePageIsCheckedAgainBeforeAWrite(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		meanwhile func(*world)
		want      string
	}{
		"removed, so a trim would bring them back": {func(w *world) { w.grant("11", cy, "") }, "changed"},
		"other tasks":     {func(w *world) { w.grant("11", cy, "ANALYZE MANAGE MODERATE") }, "changed"},
		"last admin now":  {func(w *world) { w.grant("11", ada, ""); w.grant("11", ben, "") }, "min_admins"},
		"own user gone":   {func(w *world) { w.grant("11", self, "") }, "self"},
		"no longer whole": {func(w *world) { w.breakPage("11", sandbox.Fault{Kind: sandbox.NoTotal}) }, "page_unread"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+revokeOn)
			w.grant("11", cy, "ANALYZE MANAGE")
			w.beforeReread(func() { c.meanwhile(w) })
			equal(t, "actions", actions(w.revoke()), list("11 23 held "+c.want))
			equal(t, "writes", w.Stats().WriteCalls, 0)
		})
	}
}

func TestWritesStop(t *testing.T) {
	t.Parallel()
	setUp := func(t *testing.T) *world {
		w := newWorld(t, basePolicy+revokeOn)
		w.grant("11", mal, "ANALYZE")
		w.grant("12", mal, "ANALYZE")
		return w
	}
	t.Run("at code 368", func(t *testing.T) {
		w := setUp(t)
		w.Inject(sandbox.Fault{Method: "DELETE", Code: 368, Times: 1})
		equal(t, "actions", actions(w.revoke()), list("11 24 failed", "12 24 held stopped"))
		equal(t, "writes", w.Stats().WriteCalls, 1)
	})
	t.Run("at a signal, after the write in hand", func(t *testing.T) {
		w := setUp(t)
		ctx, cancel := context.WithCancel(t.Context())
		w.onWrite(cancel)
		r := w.runWith(ctx, audit.Writes{Revoke: true})
		equal(t, "actions", actions(r), list("11 24 done", "12 24 held stopped"))
		equal(t, "status", r.Run.Status, audit.RunPartial)
	})
	t.Run("when the journal cannot be written", func(t *testing.T) {
		w := setUp(t)
		w.auditor.History = fullJournal{w.store}
		_, err := w.auditor.Run(t.Context(), w.parsed(), audit.Scope{}, audit.Writes{Revoke: true})
		equal(t, "error", errors.Is(err, errFull), true)
		equal(t, "writes", w.Stats().WriteCalls, 0)
	})
}

var errFull = errors.New("disk full")

type fullJournal struct{ audit.History }

func (fullJournal) Note(*audit.Action) error { return errFull }

func TestAnUnverifiedWriteIsSettledByTheNextRun(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.onWrite(func() { w.breakPage("11", sandbox.Fault{Code: 10}) })
	equal(t, "actions", actions(w.revoke()), list("11 24 unverified"))
	contains(t, strings.Join(w.run().Run.Warnings, " "), "still unknown")

	w.ClearFaults()
	r := w.run()
	equal(t, "settled", len(r.Settled) == 1 && r.Settled[0].Status == audit.Done && r.Settled[0].Run == 1, true)
	equal(t, "once", len(w.run().Settled), 0)
}

func TestNoWriteFollowsAnUnsettledOne(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.Inject(sandbox.Fault{Method: "DELETE", Kind: sandbox.Cut})
	w.onWrite(func() { w.breakPage("11", sandbox.Fault{Code: 10}) })
	w.revoke()
	w.OnCall(nil)
	failTheSettling := func() { w.ClearFaults(); w.breakPage("11", sandbox.Fault{Code: 10, Times: 1}) }

	failTheSettling()
	equal(t, "it may not show yet", actions(w.revoke()), list("11 24 held unsettled"))
	w.wait(day)
	failTheSettling()
	r := w.revoke()
	equal(t, "the audit's own reading settles it", len(r.Settled) == 1 && r.Settled[0].Status == audit.Failed, true)
	equal(t, "and it is tried again", actions(r), list("11 24 done"))
}

func TestRestore(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "MANAGE MODERATE")
	w.grant("12", mal, "ANALYZE")
	w.grant("12", cy, "ANALYZE ADVERTISE")
	bad := w.revoke().Run.ID
	w.grant("12", cy, "ANALYZE MESSAGING")
	w.ResetStats()

	shown, err := w.auditor.Restore(t.Context(), audit.Undo{Run: bad})
	must(t, err)
	equal(t, "shown", actions(shown), list("12 23 held changed", "12 24 planned", "11 24 planned"))
	equal(t, "neither written nor recorded", w.Stats().WriteCalls == 0 && shown.Run.ID == 0, true)

	one, err := w.auditor.Restore(t.Context(), audit.Undo{Run: bad, Pages: []policy.ID{"11"}, Holders: []policy.ID{"24"}, Confirmed: true})
	must(t, err)
	equal(t, "narrowed", actions(one), list("11 24 done"))
	w.holds("11", mal, "MANAGE MODERATE")
	equal(t, "the rest", actions(w.restore(bad)), list("12 23 held changed", "12 24 done"))
	w.holds("12", cy, "ANALYZE MESSAGING")

	w.grant("11", mal, "")
	equal(t, "removed by hand since", actions(w.restore(bad)), list("12 23 held changed", "11 24 held changed"))
	equal(t, "writes", w.Stats().WriteCalls, 2)

	for _, undo := range []audit.Undo{{Run: one.Run.ID}, {Run: bad, Holders: []policy.ID{"77"}}} {
		_, err = w.auditor.Restore(t.Context(), undo)
		equal(t, "refused", errors.Is(err, audit.ErrInput), true)
	}
}

func TestRestoreNeverUndoesWorkDoneByHand(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	w.Configure(func(o *sandbox.Options) { o.DeleteIneffective = true })
	failed := w.revoke().Run.ID
	equal(t, "an audit sees that it had no effect", actions(w.run()), list("11 24 held no_effect"))
	w.grant("11", mal, "")
	equal(t, "actions", actions(w.restore(failed)), list("11 24 held changed"))

	w.run()
	w.grant("11", mal, "ANALYZE")
	equal(t, "granted anew, it is worth a write again", actions(w.run()), list("11 24 planned"))
}

func TestRestoreUndoesAWriteThatLandedLateButNotOneThatWasRefused(t *testing.T) {
	t.Parallel()
	for code, want := range map[int]string{2: "11 24 done", 200: "11 24 held changed"} {
		w := startWorld(t, company(), basePolicy+revokeOn)
		w.grant("11", mal, "ANALYZE")
		w.Inject(sandbox.Fault{Method: "DELETE", Code: code})
		r := w.revoke()
		equal(t, "at first", actions(r), list("11 24 failed"))
		w.grant("11", mal, "")
		w.run()
		equal(t, "restore", actions(w.restore(r.Run.ID)), list(want))
	}
}

func TestRunsAreUndoneNewestFirst(t *testing.T) {
	w := newWorld(t, strings.Replace(basePolicy, "ANALYZE", "[ANALYZE, MODERATE]", 1)+revokeOn)
	w.grant("11", cy, "ADVERTISE ANALYZE MODERATE")
	first := w.revoke().Run.ID
	w.policy = basePolicy + revokeOn
	second := w.revoke().Run.ID
	w.run()
	equal(t, "out of order", actions(w.restore(first)), list("11 23 held changed"))
	w.restore(second)
	w.restore(first)
	w.holds("11", cy, "ADVERTISE ANALYZE MODERATE")
}

func TestRestoreSkipsAccessThatChangedAndChangedBack(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "MANAGE")
	bad := w.revoke().Run.ID
	w.grant("11", mal, "ANALYZE")
	w.run()
	w.grant("11", mal, "")
	equal(t, "actions", actions(w.restore(bad)), list("11 24 held changed"))
}

func TestOnlyAPageOfTheBusinessIsWrittenTo(t *testing.T) {
	w := newWorld(t, discovering+revoking("discovered: true"))
	w.AddPage("1", staffedPage("13"))
	w.grant("13", mal, "ANALYZE")
	w.scope.Pages = []policy.ID{"13"}
	w.Inject(sandbox.Fault{Edge: sandbox.EdgeOwnedPages, Code: 200})
	equal(t, "not shown to be its own", actions(w.revoke()), nil)
	w.ClearFaults()
	equal(t, "listed by Meta", actions(w.revoke()), list("13 24 done"))
}

func TestRestoreNeverWritesToAnUnreadPage(t *testing.T) {
	w := newWorld(t, basePolicy+revokeOn)
	w.grant("11", mal, "ANALYZE")
	bad := w.revoke().Run.ID
	for skip, when := range list("when planned", "just before the write") {
		w.ClearFaults()
		w.breakPage("11", sandbox.Fault{Kind: sandbox.WrongTotal, Skip: skip})
		r := w.restore(bad)
		equal(t, when, actions(r), list("11 24 held page_unread"))
		equal(t, "status", r.Run.Status, audit.RunPartial)
	}
}
