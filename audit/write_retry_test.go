package audit_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func TestADeniedWriteIsTriedWithTheBusinessesToken(t *testing.T) {
	t.Parallel()
	for _, code := range []int{10, 200, 299} {
		t.Run(fmt.Sprint(code), func(t *testing.T) {
			w := newWorld(t, basePolicy+revokeOn)
			w.Configure(func(o *sandbox.Options) { o.WritesNeed, o.WriteRefusal = sandbox.BusinessToken, code })
			w.grant("11", mal, "ADVERTISE")
			w.grant("12", cy, "ANALYZE MODERATE")
			r := w.revoke()
			equal(t, "actions", actions(r), list("11 24 done", "12 23 done"))
			equal(t, "refused", r.Actions[0].Refused || r.Actions[1].Refused, false)
			equal(t, "each is one intent and one outcome", r.Actions[1].Record-r.Actions[0].Entry, 3)
			equal(t, "requests", w.Stats().WriteCalls, 4)
			w.holds("11", mal, "")
			w.holds("12", cy, "ANALYZE")

			equal(t, "restore", actions(w.restore(r.Run.ID)), list("12 23 done", "11 24 done"))
			w.holds("11", mal, "ADVERTISE")
			w.holds("12", cy, "ANALYZE MODERATE")
		})
	}
}

func TestWhatComesOfASecondTry(t *testing.T) {
	t.Parallel()
	type (
		options = sandbox.Options
		fault   = sandbox.Fault
	)
	needsBusiness := options{WritesNeed: sandbox.BusinessToken}
	noPageToken := options{OmitBusinessTokens: true, OmitAccountTokens: true, OmitNodeToken: true, AcceptBusinessToken: true, WritesNeed: sandbox.PageToken}
	for name, c := range map[string]struct {
		options options
		fault   *fault
		sent    int
		// want is the status, Refused, NoEffect, and whether there is a RefusedToken.
		want, says string
	}{
		"the Page's token will do":    {options{WritesNeed: sandbox.PageToken}, nil, 1, "done false false false", ""},
		"it was the business's":       {noPageToken, nil, 1, "failed true false false", "code 200"},
		"another code":                {options{}, &fault{Code: 100}, 1, "failed true true false", "code 100"},
		"another, naming a scope":     {options{}, &fault{Code: 100, Message: "Needs pages_manage_metadata"}, 1, "failed true false false", "code 100"},
		"a passing 200":               {options{}, &fault{Code: 200, Transient: true}, 1, "failed false false false", "code 200"},
		"denied twice":                {options{}, &fault{Code: 200}, 2, "failed true false false", "Page's token and with the business's, Meta denied"},
		"it wants a Page token":       {options{DeleteRefused: true}, nil, 2, "failed true false false", "the app's access tier"},
		"rejected, after a denial":    {needsBusiness, &fault{Skip: 1, Code: 100}, 2, "failed true false false", "with the business's, Meta rejected"},
		"hidden, after a denial":      {needsBusiness, &fault{Skip: 1, Code: 100, Subcode: 33}, 2, "failed true false false", "subcode 33"},
		"blocked":                     {needsBusiness, &fault{Skip: 1, Code: 368}, 2, "failed true false false", "account's standing"},
		"the second request is lost":  {needsBusiness, &fault{Skip: 1, Kind: sandbox.Cut}, 2, "failed false false false", "connection"},
		"the second answer is lost":   {needsBusiness, &fault{Skip: 1, Kind: sandbox.LostAnswer}, 2, "done false false false", ""},
		"success without effect":      {options{WritesNeed: sandbox.BusinessToken, DeleteIneffective: true}, nil, 2, "failed false true false", "reported success"},
		"success in quotes, likewise": {options{SuccessAsText: true, DeleteIneffective: true}, nil, 1, "failed false true false", "reported success"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+revokeOn)
			w.Configure(func(o *options) { *o = c.options })
			w.grant("11", mal, "ADVERTISE")
			if c.fault != nil {
				c.fault.Method = "DELETE"
				w.Inject(*c.fault)
			}
			a := w.revoke().Actions[0]
			equal(t, "outcome", fmt.Sprint(a.Status, " ", a.Refused, a.NoEffect, a.RefusedToken != ""), c.want)
			equal(t, "requests", w.Stats().WriteCalls, c.sent)
			contains(t, a.Reason, c.says)
		})
	}
}

func TestNoSecondTryUnlessAllIsAsItWas(t *testing.T) {
	t.Parallel()
	for name, meanwhile := range map[string]func(w *world, stop func()){
		"removed, so a trim would bring them back": func(w *world, _ func()) { w.grant("11", cy, "") },
		"other tasks":     func(w *world, _ func()) { w.grant("11", cy, "ANALYZE MANAGE MODERATE") },
		"last admin now":  func(w *world, _ func()) { w.grant("11", ada, ""); w.grant("11", ben, "") },
		"no longer whole": func(w *world, _ func()) { w.breakPage("11", sandbox.Fault{Kind: sandbox.NoTotal}) },
		"blocked":         func(w *world, _ func()) { w.breakPage("11", sandbox.Fault{Code: 368, Times: 1}) },
		"told to stop":    func(_ *world, stop func()) { stop() },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+revokeOn)
			w.Configure(func(o *sandbox.Options) { o.WritesNeed = sandbox.BusinessToken })
			w.grant("11", cy, "ANALYZE MANAGE")
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			w.onWrite(func() { meanwhile(w, stop) })
			r := w.runWith(ctx, audit.Writes{Revoke: true})
			equal(t, "requests", w.Stats().WriteCalls, 1)
			equal(t, "refused, and so partial", r.Actions[0].Refused && !r.Run.Complete, true)
		})
	}
}
