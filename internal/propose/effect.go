package propose

import (
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/amend"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// An Effect is what one edit changes about the findings of the last audit. Other edits since then are left out.
type Effect struct {
	// Run is 0 before the first audit.
	Run      audit.RunID     `json:"run"`
	Added    []audit.Finding `json:"added"`
	Resolved []audit.Finding `json:"resolved"`
	Accepted []audit.Finding `json:"accepted"`
	// Open has the findings that stay, of those whom the edit names.
	Open []audit.Finding `json:"open"`
}

// Effect judges the access that was last read, by the policy before and after the proposal's entries were added.
func (p *Proposer) Effect(proposal *Proposal, edited *policy.Policy) Effect {
	informed, _, _ := p.folder.Inform(edited, p.rosterPath) // its roster is the one that Open has tried
	// Without its own findings, a preview has all that a policy would find. The edit then goes on from those, as a night would.
	access := &audit.Result{Run: p.last, Pages: p.places}
	before := access.Preview(p.pol, p.now)
	access.Findings, access.Accepted = before.Added, before.Accepted
	after := access.Preview(informed, p.now)
	for _, f := range p.findings {
		if f.Rule == policy.PageGone {
			addPageGone(&before, f, p.pol.Accepts(f.Rule, f.Page, policy.Holder{}, p.now))
			addPageGone(&after, f, informed.Accepts(f.Rule, f.Page, policy.Holder{}, p.now))
		}
	}
	e := Effect{
		Run: p.last.ID, Added: without(after.Added, before.Added, anyhow), Accepted: without(after.Accepted, before.Accepted, sameLastDay),
		Resolved: without(after.Resolved, after.Accepted, anyhow),
	}
	aboutOthers := func(f audit.Finding) bool { return f.Holder == "" || !proposal.about[f.Holder] }
	e.Open = slices.DeleteFunc(without(after.Open, e.Added, anyhow), aboutOthers)
	for i := range e.Resolved {
		e.Resolved[i].Resolution = audit.Allowed
	}
	p.keepAges(e.Resolved, e.Accepted, e.Open)
	p.warnOfRemovals(proposal, e.Added, index(before.Added))
	return e
}

// warnOfRemovals is for an edit that makes somebody's access a finding, as when a leaver is accepted whom no rule names.
func (p *Proposer) warnOfRemovals(proposal *Proposal, added []audit.Finding, before map[findingKey]*audit.Finding) {
	told := map[policy.ID]bool{}
	for _, f := range added {
		if r := rule.Of(f.Rule); !r.AboutAccess() || r.ForbidsAllAccess() || told[f.Holder] {
			continue
		}
		until, risk := "", ""
		if a, accepts := proposal.Entries[0].(amend.Acceptance); accepts {
			until = " --until " + a.Until
		}
		if p.pol.Revoke.Enabled {
			risk = ", so the next run with --revoke may take it away"
		}
		// A link only gives that finding its right name, which is no reason to allow the access.
		switch renamed := before[findingKey{keyOf(f.Subject), policy.IdentityUnknown}] != nil; {
		case !renamed:
			p.warnf(`no rule allows some of what %s holds%s. To let them keep it, also run: audit allow %s%s --reason "why"`,
				nameOf(f.Subject), risk, f.Holder, until)
		case risk != "":
			p.warnf("no rule allows some of what %s holds%s", nameOf(f.Subject), risk)
		}
		told[f.Holder] = true
	}
}

// addPageGone adds the one finding that does not follow from any access.
func addPageGone(to *audit.Preview, f audit.Finding, by *policy.Acceptance) {
	if f.Until, f.Reason = "", ""; by == nil {
		to.Added = append(to.Added, f)
		return
	}
	f.Until, f.Reason = by.Until, by.Reason
	to.Accepted = append(to.Accepted, f)
}

// A findingKey is one rule about one holder or Page.
type findingKey struct {
	timeline.Key
	rule policy.Rule
}

func index(findings []audit.Finding) map[findingKey]*audit.Finding {
	byKey := make(map[findingKey]*audit.Finding, len(findings))
	for i := range findings {
		byKey[findingKey{keyOf(findings[i].Subject), findings[i].Rule}] = &findings[i]
	}
	return byKey
}

// without returns the findings that are not among the others, or not the same there. It is never nil.
func without(findings, others []audit.Finding, same func(a, b *audit.Finding) bool) []audit.Finding {
	known, left := index(others), []audit.Finding{}
	for _, f := range findings {
		if other := known[findingKey{keyOf(f.Subject), f.Rule}]; other == nil || !same(&f, other) {
			left = append(left, f)
		}
	}
	return left
}

func anyhow(_, _ *audit.Finding) bool      { return true }
func sameLastDay(a, b *audit.Finding) bool { return a.Until == b.Until }

// keepAges gives findings that a preview took for new the age that the audits know.
func (p *Proposer) keepAges(lists ...[]audit.Finding) {
	for _, list := range lists {
		for i := range list {
			f := &list[i]
			if was := p.findingOf(f.Subject, f.Rule); was != nil {
				f.State, f.FirstSeen, f.FirstRun, f.Since = audit.Open, was.FirstSeen, was.FirstRun, was.Since
			}
		}
	}
}
