package audit_test

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
)

// The period's account: what a run has just seen to be wrong has exactly one row that has not ended.

func init() {
	features = append(features, func(h *history) feature {
		return feature{ended: func(c *command) {
			if c.judged() && !c.typo {
				h.checkPeriod(c)
			}
		}}
	})
}

func (h *history) checkPeriod(c *command) {
	p, err := h.job().Period(h.now.AddDate(-2, 0, 0), h.now.AddDate(1, 0, 0), false)
	h.must(err)
	if len(p.Writes) != len(h.sent) {
		h.t.Fatalf("the period has %d writes, and Meta got %d", len(p.Writes), len(h.sent))
	}
	h.checkLeaverRows(c, p.Leavers)
	rows := map[breach]int{}
	for _, f := range p.Findings {
		b := breachOf(audit.Finding{Rule: f.Rule, Subject: f.Subject})
		if f.How == "" {
			rows[b]++
		} else if f.Ended.Run == c.run && f.How == "not raised again" && !c.proved(b.seat) && b.rule != "page_gone" {
			h.t.Fatalf("%v ends by a list that was not read whole", b)
		}
	}
	for _, f := range c.res.Findings {
		if b := breachOf(f); !f.Fixed && rows[b] != 1 {
			h.t.Fatalf("%v is open, and has %d open rows in the period", b, rows[b])
		}
	}
	for _, f := range slices.Concat(c.res.Findings, c.res.Resolved) {
		if b := breachOf(f); (f.Fixed || f.Resolution != "") && rows[b] != 0 {
			h.t.Fatalf("%v has ended, and is open in the period", b)
		}
	}
}

// checkLeaverRows wants one current row for whoever is barred tonight, and nobody called gone whom the audit has just seen.
func (h *history) checkLeaverRows(c *command, leavers []audit.PeriodLeaver) {
	states := map[string][]string{}
	for _, l := range leavers {
		for _, s := range l.Holders {
			states[string(s.Holder)] = append(states[string(s.Holder)], l.AtEnd)
		}
	}
	for _, f := range c.res.Findings {
		barred := f.Rule == "leaver" || f.Rule == "denied"
		told := slices.DeleteFunc(slices.Clone(states[string(f.Holder)]), func(state string) bool { return state == "no longer flagged" })
		if barred && (len(told) != 1 || len(c.writes) == 0 && told[0] != "has access") {
			h.t.Fatalf("%v is %s, and among the leavers as %q", seatOf(f.Subject), f.Rule, told)
		}
	}
	for _, p := range c.places {
		for _, a := range p.Access {
			s := seat{string(p.ID), string(a.ID)}
			gone := slices.ContainsFunc(states[s.holder], func(state string) bool { return strings.HasPrefix(state, "gone") })
			if gone && h.isThere(s) && !slices.ContainsFunc(c.writes, func(w *sentWrite) bool { return w.seat == s }) {
				h.t.Fatalf("%v is there, and among the leavers as %q", s, states[s.holder])
			}
		}
	}
}
