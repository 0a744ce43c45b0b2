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
	// hidden, if set, reports whether a command has no way to tell. That excuses not naming the finding, and nothing else.
	hidden func(*command, seat) bool
	// tasks, if set, are those that offend, and says is what Slack's line must match.
	tasks func(seat) taskSet
	says  string
}

// A breach is the identity of a finding.
type breach struct {
	seat
	rule string
}

func (b breach) String() string { return b.rule + " of " + b.seat.String() }

func breachOf(f audit.Finding) breach {
	s := seatOf(f.Subject)
	if slices.Contains([]string{"unlisted", "expired", "excess_tasks", "identity_unknown", "portfolio_admin"}, string(f.Rule)) {
		return breach{s, "access"}
	}
	return breach{s, string(f.Rule)}
}

func among(b breach, lists ...[]audit.Finding) bool {
	return slices.ContainsFunc(slices.Concat(lists...), func(f audit.Finding) bool { return breachOf(f) == b })
}

// standIns has the findings that may take another's place.
var standIns = map[string][]string{
	"leaver":    {"denied"},
	"access":    {"denied", "leaver"},
	"undecided": {"denied", "leaver", "access"},
}

func covered(b breach, lists ...[]audit.Finding) bool {
	return among(b, lists...) || slices.ContainsFunc(standIns[b.rule], func(rule string) bool { return among(breach{b.seat, rule}, lists...) })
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
		// open holds the breaches that an audit has named, for as long as they last and the policy asks.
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
				rule: "access", tasks: h.offending, hidden: h.accessInDoubt,
				asked:  func(s seat) bool { return h.asksAbout(s) && !h.isBarred(s.holder) },
				broken: func(s seat) bool { return h.offending(s) != 0 },
			}},
			read: func(c *command) {
				if c.judged() && !c.typo {
					h.checkFindings(c, open)
					h.checkResolved(c)
				}
			},
			ended: func(c *command) {
				h.checkExit(c)
				for _, v := range h.verdicts(&command{}) {
					if !v.broken {
						delete(open, v.breach)
					}
				}
			},
		}
	})
}

// A verdict is the truth's word on one demand of one seat.
type verdict struct {
	breach
	demand                          demand
	asked, accepted, broken, hidden bool
}

func (v verdict) fails() bool { return v.asked && v.broken && !v.accepted }

// verdicts has one for each demand of each seat in c's scope, whether or not the policy still makes it.
func (h *history) verdicts(c *command) (all []verdict) {
	for _, page := range slices.DeleteFunc(slices.Clone(modelPlaces), func(p string) bool { return !c.covers(p) }) {
		for _, s := range append(seatsOn(page), seat{page: page}) {
			for _, feature := range h.features {
				for _, d := range feature.demands {
					if d.ofPortfolio != (page == thePortfolio) {
						continue
					}
					hidden := d.hidden != nil && d.hidden(c, s)
					all = append(all, verdict{breach{s, d.rule}, d, d.asked(s), h.accepts(d.rule, s.holder), d.broken(s), hidden})
				}
			}
		}
	}
	return all
}

// plain reports whether an audit had all that it takes to name a breach. What fails in a list with gaps is raised too,
// but no earlier ban can end there, so that keeps its place.
func (h *history) plain(c *command, v verdict) bool {
	inPart := c.row(v.seat) != nil && !slices.Contains(c.ungrouped, v.page) && c.chaos == 0
	return !v.hidden && (c.proved(v.seat) || v.rule == "page_gone" || inPart && (standIns[v.rule] == nil || !h.everBarred[v.holder]))
}

func (h *history) checkFindings(c *command, open map[breach]bool) {
	r := c.res
	var dropped []audit.Finding
	for _, d := range r.Dropped {
		dropped = append(dropped, d.Findings...)
	}
	for _, v := range h.verdicts(c) {
		b := v.breach
		named := covered(b, r.Findings, r.Unchecked)
		switch {
		case open[b] && h.shownGone(c, b.seat):
			if c.news = append(c.news, debt{headings: findingHeadings, line: about(b.seat, "")}); !among(b, r.Resolved) {
				h.t.Fatalf("%v is not resolved, though the holder is shown gone", b)
			}
		case !v.broken:
		case b.rule == "denied" && v.hidden && (among(b, r.Resolved) || among(breach{b.seat, "access"}, r.Findings)):
			// It ends with its own entry in deny. Another entry has an address that Meta does not give.
		case among(b, r.Resolved):
			h.t.Fatalf("%v is called resolved, and is still there", b)
		case v.fails() && h.plain(c, v) && !covered(b, r.Findings) && (!named || c.proved(b.seat) && !h.restsOnMemory(b.holder)):
			h.t.Fatalf("%v is not found", b)
		case v.fails() && strings.Contains(r.Verdict(), "All clear"):
			h.t.Fatalf("all clear, in spite of %v", b)
		case open[b] && c.pages == nil && !named && !covered(b, r.Accepted, dropped):
			h.t.Fatalf("%v is still there, and no longer spoken of", b)
		}
		open[b] = v.fails() && among(b, r.Findings, r.Unchecked)
	}
}

// shownGone leaves out an invitation, which may have been taken up, and whoever an unread group may still hold.
func (h *history) shownGone(c *command, s seat) bool {
	inGroup := slices.ContainsFunc(h.commands, func(c *command) bool { return c.row(s) != nil && len(c.row(s).Via) > 0 })
	return s.holder != "" && s.holder != invitee && !h.isThere(s) && c.proved(s) && (h.groupsOn || !inGroup)
}

func (h *history) checkResolved(c *command) {
	for _, f := range c.res.Resolved {
		b := breachOf(f)
		stays := b.rule == "access" && b.page != thePortfolio && h.holds[b.seat]&setOf(f.Tasks) != 0
		switch {
		case !c.covers(b.page) || !h.audited(b.page) || !c.proved(b.seat) && (b.rule != "page_gone" || h.away[b.page]):
			h.t.Fatalf("%v is called resolved, by a list that is out of sight", b)
		case stays && f.Resolution == audit.Corrected && !h.accounts[b.holder].moved:
			h.t.Fatalf("%v is called corrected, and neither the access nor the account has changed", b)
		case b.rule == "undecided" && f.Resolution == audit.Corrected && h.isThere(b.seat):
			h.t.Fatalf("%v is called corrected, and the access is not gone", b)
		}
	}
}

// checkExit goes by the truth after the writes.
func (h *history) checkExit(c *command) {
	if c.kind != audit.KindAudit || c.killed || c.exit != 0 {
		return
	}
	for _, v := range h.verdicts(c) {
		if v.fails() {
			h.t.Fatalf("exit 0, in spite of %v", v.breach)
		}
	}
	for _, page := range modelPlaces {
		if c.covers(page) && h.audited(page) {
			h.checkWhole(c, page)
		}
	}
	h.played["exit 0"]++
}
