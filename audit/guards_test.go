package audit_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func revoking(options string) string {
	return "revoke: {enabled: true, max_percent: 100, " + options + "}\n"
}

// Each case has exactly one guard between it and a write, and lift shows that
// by taking the guard's reason away.
func TestGuards(t *testing.T) {
	t.Parallel()
	stranger := func(w *world) { w.grant("11", mal, "ANALYZE") }
	options := func(o sandbox.Options) func(*world) {
		return func(w *world) { w.Configure(func(current *sandbox.Options) { *current = o }) }
	}
	policy := func(text string) func(*world) { return func(w *world) { w.policy = text } }
	both := func(steps ...func(*world)) func(*world) {
		return func(w *world) {
			for _, step := range steps {
				step(w)
			}
		}
	}
	inject := func(f sandbox.Fault) func(*world) { return func(w *world) { w.Inject(f) } }
	heal := func(w *world) { w.ClearFaults() }
	discovered := func(w *world) { w.AddPage("1", staffedPage("13")); w.grant("13", mal, "ANALYZE") }
	onePage := strings.Replace(basePolicy, `, {id: "12"}`, "", 1)
	allowing := func(admins string) string { return strings.Replace(onePage, `"90", "21", "22"`, admins, 1) }
	twoStrangers := both(stranger, func(w *world) { w.grant("12", mal, "ANALYZE") })

	for name, c := range map[string]struct {
		policy      string
		setUp, lift func(*world)
		want        []string
	}{
		"Page not read whole": {
			basePolicy + revokeOn,
			// Whole again by the time of the write, so the plan's own guard must hold it.
			both(stranger, inject(sandbox.Fault{Object: "11", Edge: sandbox.EdgeAssignedUsers, Kind: sandbox.WrongTotal, Times: 4})), heal,
			list("11 24 held page_unread"),
		},
		"needed directory not read": {
			basePolicy + revokeOn + "require: {two_factor: admins}",
			both(stranger, inject(sandbox.Fault{Edge: sandbox.EdgeBusinessUsers, Code: 200})), heal,
			list("11 24 held page_unread"),
		},
		"listing broke off": {
			discovering + revoking("discovered: true"),
			both(discovered, inject(sandbox.Fault{Edge: sandbox.EdgeClientPages, Code: 200})), heal,
			list("13 24 held page_unread"),
		},
		"only discovered": {discovering + revokeOn, discovered, policy(discovering + revoking("discovered: true")), list("13 24 held discovered")},
		"protected by ID": {basePolicy + revoking(`protect: ["24"]`), stranger, policy(basePolicy + revokeOn), list("11 24 held protect")},
		"protected by address": {
			basePolicy + revoking("protect: [MAL@example.com]"), stranger, policy(basePolicy + revoking("protect: [ada@example.com]")),
			list("11 24 held protect"),
		},
		"might be protected": {
			basePolicy + revoking("protect: [ada@example.com]"), both(stranger, options(sandbox.Options{EmptyDirectory: true})), options(sandbox.Options{}),
			list("11 24 held protect"),
		},
		"system user": {
			basePolicy + revokeOn, func(w *world) { w.grant("11", bot, "ANALYZE") }, policy(basePolicy + revoking("system_users: true")),
			list("11 91 held system_users"),
		},
		"unknown type": {
			basePolicy + revokeOn, both(stranger, options(sandbox.Options{OmitUserType: true, EmptyDirectory: true})), options(sandbox.Options{OmitUserType: true}),
			list("11 24 held system_users"),
		},
		"the token's own user": {allowing(`"21", "22"`) + revoking("system_users: true"), both(), nil, list("11 90 held self")},
		"own user behind a person's token": {
			allowing(`"21", "22"`) + revoking("system_users: true"), options(sandbox.Options{Me: sandbox.MePerson}), nil, list("11 90 held self"),
		},
		"own user not identified": {
			allowing(`"90", "21"`) + revokeOn, options(sandbox.Options{Me: sandbox.MeUnmappable}),
			func(w *world) { w.policy = strings.Replace(w.policy, `{id: "1"}`, `{id: "1", self: "90"}`, 1) },
			list("11 22 held self"),
		},
		"below min_admins": {
			allowing(`"90", "21"`) + revokeOn + "require: {min_admins: 2}", both(), policy(allowing(`"90", "21"`) + revokeOn),
			list("11 22 held min_admins"),
		},
		"together below one admin": {
			allowing(`"90"`) + revokeOn, both(), policy(allowing(`"90", "21"`) + revokeOn),
			list("11 21 held min_admins", "11 22 held min_admins"),
		},
		"trim with an unknown task": {
			basePolicy + revokeOn, func(w *world) { w.grant("11", cy, "ANALYZE MODERATE TELEPORT") }, policy(basePolicy + revokeOn + "extra_tasks: [TELEPORT]"),
			list("11 23 held unknown_task"),
		},
		"grace": {basePolicy + revoking("after: 3d"), stranger, func(w *world) { w.wait(3 * day) }, list("11 24 held grace")},
		"restored": {
			basePolicy + revokeOn, both(stranger, func(w *world) { w.restore(w.revoke().Run.ID); w.wait(7*day - time.Second) }), func(w *world) { w.wait(time.Second) },
			list("11 24 held restored"),
		},
		"no effect before": {
			basePolicy + revokeOn, both(stranger, options(sandbox.Options{DeleteIneffective: true}), func(w *world) { w.revoke() }, options(sandbox.Options{})),
			func(w *world) { w.grant("11", mal, "MODERATE") },
			list("11 24 held no_effect"),
		},
		"no allow rule": {
			`{businesses: [{id: "1"}], pages: [{id: "11"}], ` + revokeOn + "}", func(w *world) { w.grant("11", ada, ""); w.grant("11", ben, ""); w.grant("11", self, "") },
			func(w *world) { w.policy = `{allow: [{who: "21", tasks: MANAGE}], ` + w.policy[1:] },
			list("11 23 held no_allow_rules"),
		},
		"max_changes": {
			basePolicy + revoking("max_changes: 1"), twoStrangers, policy(basePolicy + revoking("max_changes: 2")),
			list("11 24 held max_changes", "12 24 held max_changes"),
		},
		"max_changes of 0": {basePolicy + revoking("max_changes: 0"), stranger, policy(basePolicy + revokeOn), list("11 24 held max_changes")},
		"max_percent": {
			basePolicy + "revoke: {enabled: true, max_percent: 19}", twoStrangers, policy(basePolicy + "revoke: {enabled: true, max_percent: 20}"),
			list("11 24 held max_percent", "12 24 held max_percent"),
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, c.policy)
			c.setUp(w)
			w.ResetStats()
			equal(t, "read-only", actions(w.run()), c.want)
			r := w.revoke()
			equal(t, "with --revoke", actions(r), c.want)
			equal(t, "writes", w.Stats().WriteCalls, 0)
			contains(t, r.Actions[0].Reason, string(r.Actions[0].Guard))
			if c.lift != nil {
				c.lift(w)
				equal(t, "once lifted", w.revoke().Actions[0].Status, audit.Done)
			}
		})
	}
}

func TestWritesNeedThePolicyAndTheCommand(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.grant("11", mal, "ANALYZE")
	_, err := w.auditor.Run(t.Context(), w.parsed(), audit.Scope{}, audit.Writes{Revoke: true})
	equal(t, "the command alone", errors.Is(err, audit.ErrInput), true)
	equal(t, "neither", actions(w.run()), nil)
	w.policy += revokeOn
	equal(t, "the policy alone", actions(w.run()), list("11 24 planned"))
	w.auditor.History = nil
	_, err = w.auditor.Run(t.Context(), w.parsed(), audit.Scope{}, audit.Writes{Revoke: true})
	equal(t, "both, but no journal", err != nil, true)
	equal(t, "writes", w.Stats().WriteCalls, 0)
}

func TestMaxChangesReplacesBothCaps(t *testing.T) {
	w := newWorld(t, basePolicy+"revoke: {enabled: true, max_changes: 1, max_percent: 1}")
	w.grant("11", mal, "ANALYZE")
	equal(t, "one change never trips the share", actions(w.run()), list("11 24 planned"))
	w.grant("11", bot, "ANALYZE")
	equal(t, "held actions do not count", actions(w.run()), list("11 24 planned", "11 91 held system_users"))
	w.grant("12", mal, "ANALYZE")
	equal(t, "too low", w.runWith(t.Context(), audit.Writes{Revoke: true, MaxChanges: new(1)}).Run.Counts.Actions[audit.Held], 3)
	equal(t, "enough", w.runWith(t.Context(), audit.Writes{Revoke: true, MaxChanges: new(2)}).Run.Counts.Actions[audit.Done], 2)
}

func TestGraceRunsForEachTask(t *testing.T) {
	w := newWorld(t, basePolicy+revoking("after: 3d"))
	w.grant("11", cy, "ANALYZE ADVERTISE")
	equal(t, "due", w.revoke().Actions[0].Due, w.now.Add(3*day))
	w.wait(2 * day)
	w.grant("11", cy, "ANALYZE ADVERTISE MODERATE")
	equal(t, "the first clock to end", w.revoke().Actions[0].Due, w.now.Add(day))
	w.wait(2 * day)
	r := w.revoke()
	w.holds("11", cy, "ANALYZE MODERATE")
	equal(t, "MODERATE is young", r.Actions[0].Due, w.now.Add(day))
	equal(t, "so the finding stays", r.Findings[0].Fixed, false)

	w.grant("11", cy, "ANALYZE ADVERTISE MODERATE")
	w.wait(day)
	r = w.revoke()
	equal(t, "granted again, it is news", r.Findings[0].Worse, true)
	w.holds("11", cy, "ADVERTISE ANALYZE")
	w.wait(3 * day)
	w.revoke()
	w.holds("11", cy, "ANALYZE")

	w.grant("11", cy, "ANALYZE ADVERTISE")
	r = w.revoke()
	equal(t, "granted again, it is news", findings(r.Findings), list("11 23 excess_tasks new"))
	equal(t, "with a new grace", actions(r), list("11 23 held grace"))
}

func TestSwappingASmallTaskDoesNotKeepFullControl(t *testing.T) {
	w := newWorld(t, basePolicy+revoking("after: 3d"))
	for _, small := range list("ANALYZE", "MODERATE", "MESSAGING") {
		w.grant("11", mal, "MANAGE "+small)
		w.revoke()
		w.wait(2 * day)
	}
	w.holds("11", mal, "MESSAGING")
}

func TestAnUnknownIdentityIsNeverRevokedAndStartsNoClock(t *testing.T) {
	w := newWorld(t, strings.Replace(basePolicy, `"23"`, "cy@example.com", 1)+revoking("after: 1d"))
	w.grant("11", mal, "ANALYZE")
	w.Configure(func(o *sandbox.Options) { o.EmptyDirectory = true })
	equal(t, "unknown", actions(w.revoke()), nil)
	w.wait(2 * day)
	w.Configure(func(o *sandbox.Options) { o.EmptyDirectory = false })
	equal(t, "known", actions(w.revoke()), list("11 24 held grace"))
}

func TestAHolderWithoutTasksCouldNotBeRestored(t *testing.T) {
	w := newWorld(t, discovering+revoking("discovered: true"))
	page := staffedPage("13")
	page.Assigned = append(page.Assigned, sandbox.Assignment{User: mal, Tasks: []sandbox.Task{}})
	w.AddPage("1", page)
	equal(t, "actions", actions(w.revoke()), list("13 24 held no_undo"))
}
