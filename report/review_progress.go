package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// progress is how far a review has come.
type progress struct {
	verdict                 string
	tone                    tone
	outcomes                map[audit.Outcome]int
	selfReviews, notByOwner int
	// trims counts those of the outstanding rows that are not removals.
	trims     int
	owners    []*ownerProgress
	reviewers []reviewer
}

type reviewer struct {
	name               string
	keep, trim, revoke int
}

func (r reviewer) rows() int { return r.keep + r.trim + r.revoke }

func tally(s *audit.SignOff) *progress {
	p := &progress{outcomes: map[audit.Outcome]int{}, owners: progressByOwner(s)}
	index := map[string]int{}
	for r := range each(s.Rows, nil) {
		p.outcomes[r.Outcome]++
		if r.SelfReview {
			p.selfReviews++
		}
		if r.NotByOwner {
			p.notByOwner++
		}
		if r.Outcome == audit.Outstanding && r.Choice == audit.Trim {
			p.trims++
		}
		for _, d := range r.Decisions {
			key := strings.ToLower(d.Reviewer)
			if _, ok := index[key]; !ok {
				index[key] = len(p.reviewers)
				p.reviewers = append(p.reviewers, reviewer{name: d.Reviewer})
			}
			switch who := &p.reviewers[index[key]]; d.Choice {
			case audit.Revoke:
				who.revoke++
			case audit.Trim:
				who.trim++
			default:
				who.keep++
			}
		}
	}
	slices.SortStableFunc(p.reviewers, func(a, b reviewer) int { return b.rows() - a.rows() })
	p.setVerdict(s)
	return p
}

// setVerdict is content only when every row of a whole run is decided and carried out.
func (p *progress) setVerdict(s *audit.SignOff) {
	undecided, disputed, outstanding := p.outcomes[audit.Undecided], p.outcomes[audit.Disputed], p.outcomes[audit.Outstanding]
	p.verdict = fmt.Sprintf("Review of run %d: %d of %s decided", s.Run.ID, len(s.Rows)-undecided, text.Count(len(s.Rows), "row"))
	if disputed > 0 {
		p.verdict += fmt.Sprintf(", %d disputed", disputed)
	}
	if outstanding > p.trims {
		p.verdict += ", " + text.Count(outstanding-p.trims, "removal") + " outstanding"
	}
	if p.trims > 0 {
		p.verdict += ", " + text.Count(p.trims, "trim") + " outstanding"
	}
	dropped := p.outcomes[audit.Unaudited]
	if dropped > 0 {
		p.verdict += fmt.Sprintf(", %d dropped without proof", dropped)
	}
	p.verdict += "."
	if !s.Run.Scope.IsZero() {
		p.verdict += " That run read only a part of the policy: " + scopePhrase(s.Run.Scope) + "."
	}
	switch {
	case !isComplete(&s.Run) || len(s.Unread) > 0:
		p.verdict += " That run was not complete, so rows may be missing."
		p.tone = alarm
	case undecided+disputed+outstanding+dropped+p.selfReviews+p.notByOwner > 0:
		p.tone = warning
	default:
		p.tone = good
	}
}

// An ownerProgress is how far one owner's rows have come.
type ownerProgress struct {
	owner            string
	rows, notByOwner int
	outcomes         map[audit.Outcome]int
	unread           []place.Place
}

// progressByOwner puts those who owe most first. A policy without owners has none.
func progressByOwner(s *audit.SignOff) []*ownerProgress {
	if !s.Evidence.NamesOwners {
		return nil
	}
	byOwner := map[string]*ownerProgress{}
	progressOf := func(owner string) *ownerProgress {
		if byOwner[owner] == nil {
			byOwner[owner] = &ownerProgress{owner: cmp.Or(owner, "unassigned"), outcomes: map[audit.Outcome]int{}}
		}
		return byOwner[owner]
	}
	for p := range each(s.Unread, nil) {
		o := progressOf(p.Owner)
		o.unread = append(o.unread, placeOf(p))
	}
	for r := range each(s.Rows, nil) {
		o := progressOf(r.Owner)
		o.rows++
		o.outcomes[r.Outcome]++
		if r.NotByOwner {
			o.notByOwner++
		}
	}
	return slices.SortedFunc(maps.Values(byOwner), func(a, b *ownerProgress) int {
		return cmp.Or(b.outcomes[audit.Undecided]-a.outcomes[audit.Undecided], b.open()-a.open(), cmp.Compare(a.owner, b.owner))
	})
}

func (o *ownerProgress) open() int { return o.outcomes[audit.Outstanding] + o.outcomes[audit.Disputed] }

func (o *ownerProgress) phrase() string {
	s := fmt.Sprintf("%s: %d of %s decided", o.owner, o.rows-o.outcomes[audit.Undecided], text.Count(o.rows, "row"))
	for _, outcome := range [...]audit.Outcome{audit.Outstanding, audit.Disputed, audit.Unaudited} {
		if n := o.outcomes[outcome]; n > 0 {
			s += fmt.Sprintf(", %d %s", n, outcome)
		}
	}
	if o.notByOwner > 0 {
		s += fmt.Sprintf(", %d by somebody else", o.notByOwner)
	}
	return s + o.unreadNote()
}

func (o *ownerProgress) unreadNote() string {
	if len(o.unread) == 0 {
		return ""
	}
	return " (" + place.Count(o.unread) + " not read whole)"
}

func (t *terminal) owners(owners []*ownerProgress) {
	const most = 50 // so that it names everybody who is to be reminded
	var phrases []string
	for _, o := range owners {
		phrases = append(phrases, o.phrase())
	}
	if len(owners) > 0 {
		t.heading(neutral, "By owner")
	}
	for i, phrase := range capped(phrases, most, "on the sign-off") {
		t.line(warning.IfAny(owners[i].outcomes[audit.Undecided]+len(owners[i].unread)), "  %s", phrase)
	}
}

func (c *cover) owners(owners []*ownerProgress) {
	if len(owners) == 0 {
		return
	}
	c.Heading("By owner")
	c.TableHeader("Owner", "Rows", "Decided", "Undecided", "Outstanding", "Disputed", "Not by owner")
	for _, o := range owners {
		open := func(outcome audit.Outcome) xlsx.Cell { return flagged(o.outcomes[outcome], outcomeTones[outcome]) }
		c.TableRow(o.owner+o.unreadNote(), xlsx.Number(o.rows), xlsx.Number(o.rows-o.outcomes[audit.Undecided]),
			open(audit.Undecided), open(audit.Outstanding), open(audit.Disputed), flagged(o.notByOwner, warning))
	}
}
