package audit_test

import (
	"context"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/policy"
)

// Audits, and what they may say: exit 0 only if all is well, and nothing resolved that is still there.

// A demand is one kind of finding.
type demand struct {
	rule string
	// ofPortfolio is set if it is about the seats there, and not those on Pages.
	ofPortfolio bool
	// asked reports whether the policy makes it of a seat, and broken whether the truth then fails it.
	asked, broken func(seat) bool
	// hidden, if set, reports whether a command has no way to tell.
	hidden func(*command, seat) bool
}

// A breach is the identity of a finding.
type breach struct {
	seat
	rule string
}

func (b breach) String() string { return b.rule + " of " + b.seat.String() }

func breachOf(f audit.Finding) breach {
	s := seatOf(f.Subject)
	if bars(f) {
		return breach{s, "barred"}
	}
	if slices.Contains([]string{"unlisted", "expired", "excess_tasks", "identity_unknown", "portfolio_admin"}, string(f.Rule)) {
		return breach{s, "access"}
	}
	return breach{s, string(f.Rule)}
}

func among(b breach, lists ...[]audit.Finding) bool {
	return slices.ContainsFunc(slices.Concat(lists...), func(f audit.Finding) bool { return breachOf(f) == b })
}

// covered is among, where denied or leaver may take the place of a holder's other access finding.
func covered(b breach, lists ...[]audit.Finding) bool {
	return among(b, lists...) || b.rule == "access" && among(breach{b.seat, "barred"}, lists...)
}

func (h *history) audit(c *command) { h.auditScope(c, audit.Scope{}) }

func (h *history) auditScope(c *command, scope audit.Scope) {
	c.kind = audit.KindAudit
	h.perform(c, func(ctx context.Context, j *job.Job) error {
		j.Scope = scope
		_, err := j.Run(ctx)
		return err
	})
}

func init() {
	features = append(features, func(h *history) feature {
		// open holds the findings that were told, and neither resolved nor dropped since.
		open := map[breach]bool{}
		return feature{
			steps: []step{
				{"an audit", 7, func() { h.audit(&command{}) }},
				{"an audit that revokes", 14, func() { h.audit(&command{revoke: true}) }},
				{"a dry run", 1, func() { h.audit(&command{revoke: true, dry: true}) }},
				{"a scoped audit", 4, func() {
					page := h.anyPage()
					c, scope := &command{revoke: h.oneIn(2, "revoke"), pages: []string{page}}, audit.Scope{Pages: []policy.ID{policy.ID(page)}}
					if h.oneIn(3, "by tag") {
						c.pages, scope = slices.DeleteFunc([]string{"11", "12"}, func(p string) bool { return !h.listed[p] }), audit.Scope{Tags: []string{"emea"}}
					}
					h.auditScope(c, scope)
				}},
			},
			demands: []demand{{
				rule:   "access",
				asked:  func(s seat) bool { return h.audited(s.page) && (s.holder != partnerFirm || h.partners) },
				broken: func(s seat) bool { return h.offending(s) != 0 },
			}},
			read: func(c *command) {
				if c.judged() && !c.typo {
					h.checkFindings(c, open)
					h.checkResolved(c)
					noteOpen(c.res, open)
					for _, f := range c.res.Findings {
						if bars(f) {
							h.barredBy[seatOf(f.Subject)] = f.Rule
						}
					}
				}
			},
			ended: func(c *command) {
				h.checkExit(c, open)
				// A review's write that was read back fixes a finding, as an audit's own does.
				for _, w := range c.writes {
					if c.kind == audit.KindReview && w.settled && w.found == w.meant && h.offending(w.seat) == 0 {
						delete(open, breach{w.seat, "access"})
					}
				}
			},
		}
	})
}

// breaches calls f for each demand that the truth fails in c's scope, whether or not the policy still makes it.
func (h *history) breaches(c *command, f func(b breach, asked, hidden bool)) {
	for _, page := range slices.DeleteFunc(slices.Clone(modelPlaces), func(p string) bool { return !c.covers(p) || h.passesForEmpty(c, p) }) {
		for _, s := range append(seatsOn(page), seat{page: page}) {
			for _, feature := range h.features {
				for _, d := range feature.demands {
					if d.ofPortfolio == (page == thePortfolio) && d.broken(s) {
						f(breach{s, d.rule}, d.asked(s) && !h.accepts(d.rule, s.holder), d.hidden != nil && d.hidden(c, s))
					}
				}
			}
		}
	}
}

func (h *history) checkFindings(c *command, open map[breach]bool) {
	r := c.res
	var dropped []audit.Finding
	for _, d := range r.Dropped {
		dropped = append(dropped, d.Findings...)
	}
	h.breaches(c, func(b breach, asked, hidden bool) {
		switch {
		case hidden && h.onlyDenyEnded(b) && (among(b, r.Resolved) || among(breach{b.seat, "access"}, r.Findings)):
		case among(b, r.Resolved):
			h.t.Fatalf("%v is called resolved, and is still there", b)
		case asked && !hidden && (c.readWhole(b.page) || b.rule == "page_gone" || b.page == thePortfolio) && !covered(b, r.Findings):
			h.t.Fatalf("%v is not found", b)
		case asked && (!hidden || open[b]) && strings.Contains(r.Verdict(), "All clear"):
			h.t.Fatalf("all clear, in spite of %v", b)
		case !h.audited(b.page) && b.page != thePortfolio && b.holder != "" && h.lastSeen(b.seat).held == 0:
			// It was seen to end before its Page was dropped, and came back unseen.
		case open[b] && c.pages == nil && !covered(b, r.Findings, r.Unchecked, r.Accepted, dropped):
			h.t.Fatalf("%v is still there, and no longer spoken of", b)
		}
	})
	for _, page := range modelPages {
		if c.covers(page) && h.audited(page) && !h.away[page] && !c.spoils(page) && c.listsSurely() && !c.readWhole(page) {
			h.t.Fatalf("Page %s is not read whole, for no reason", page)
		}
	}
}

func (h *history) checkResolved(c *command) {
	for _, f := range c.res.Resolved {
		b := breachOf(f)
		sameAddress := f.Rule != policy.IdentityUnknown && len(slices.Compact(h.everyAddress(b.holder))) == 1
		switch {
		case !c.covers(b.page) || !h.audited(b.page) || h.away[b.page] && !h.passesForEmpty(c, b.page):
			h.t.Fatalf("%v is called resolved, on a Page that is out of sight", b)
		case b.rule == "access" && f.Resolution == audit.Corrected && b.page != thePortfolio && sameAddress && h.holds[b.seat]&setOf(f.Tasks) != 0:
			h.t.Fatalf("%v is called corrected, and only the policy has changed", b)
		}
	}
}

func noteOpen(r *audit.Result, open map[breach]bool) {
	// A barring finding that gives way to another is not resolved, and yet is over.
	for _, f := range r.Findings {
		if b := breachOf(f); b.rule == "access" && !among(breach{b.seat, "barred"}, r.Unchecked) {
			delete(open, breach{b.seat, "barred"})
		}
	}
	for _, f := range slices.Concat(r.Resolved, r.Accepted) {
		delete(open, breachOf(f))
	}
	for _, d := range r.Dropped {
		for b := range open {
			if among(b, d.Findings) || (d.What == "page" || d.What == "portfolio") && b.page == string(d.Page) {
				delete(open, b)
			}
		}
	}
	for _, f := range r.Findings {
		if open[breachOf(f)] = !f.Fixed; bars(f) {
			delete(open, breach{seatOf(f.Subject), "access"})
		}
	}
}

// checkExit goes by the truth after the writes.
func (h *history) checkExit(c *command, open map[breach]bool) {
	if c.kind != audit.KindAudit || c.killed {
		return
	}
	h.breaches(c, func(b breach, asked, hidden bool) {
		if c.exit == 0 && asked && (!hidden || open[b]) {
			h.t.Fatalf("exit 0, in spite of %v", b)
		}
	})
	for _, page := range modelPlaces {
		if c.exit == 0 && c.covers(page) && h.audited(page) {
			h.checkWhole(c, page)
		}
	}
	if c.exit == 0 {
		h.played["exit 0"]++
	}
}
