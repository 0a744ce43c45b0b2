package audit

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// changes compares each Page with its last complete reading. That misses access
// which was taken away and granted again in between, so the timeline adds it.
func (b baseline) changes(index map[place.Place]*Page) []Change {
	changes, at := []Change{}, map[timeline.Key]int{}
	for k, p := range index {
		if before, known := b.pages[k], b.bestKnown(p); before != nil && known != nil {
			changes = append(changes, known.ChangesSince(before)...)
		}
	}
	for i, c := range changes {
		at[c.key()] = i
	}
	// The timeline forgets a removal once an audit has seen it. What an audit took comes back as a finding, but what
	// a review or an offboarding took may well be allowed. The journal is oldest first, so a restore has the last word.
	for _, w := range b.journal {
		if i, shown := at[w.key()]; shown && w.mayHaveChanged() {
			c, regained := &changes[i], w.taken().Without(changes[i].Before).Overlaps(changes[i].After)
			if w.restores() {
				c.RevokedBy = 0
			} else if regained && w.Status == Done && b.runs[w.Run-1].Kind != KindAudit {
				c.RevokedBy = w.Run
			}
		}
	}
	for k, track := range b.timeline.Tracks() {
		p := index[k.Place]
		if i, shown := at[k]; shown {
			changes[i].MadeBy = RunID(track.MadeBy(changes[i].Before, changes[i].After))
		}
		if before := b.pages[k.Place]; p != nil && before != nil {
			p = p.comparableWith(before)
		}
		if p == nil || p.find(k) == nil {
			continue
		}
		holder := p.find(k)
		revoked, back := track.CameBack(holder.Tasks)
		if i, shown := at[k]; back && shown {
			changes[i].RevokedBy = RunID(revoked.Cause.Run)
		} else if back {
			before, by := append([]policy.Task{}, revoked.Tasks...), RunID(revoked.Cause.Run)
			changes = append(changes, Change{Subject: p.subject(holder), Before: before, After: holder.Tasks, RevokedBy: by})
		}
	}
	slices.SortFunc(changes, func(a, b Change) int { return a.key().Compare(b.key()) })
	return changes
}

// ChangesSince compares two readings of a Page, on the edges that both read whole.
// A partner's request is no access, so it is its acceptance that is a change.
func (p *Page) ChangesSince(before *Page) []Change {
	if slices.EqualFunc(p.Access, before.Access, func(a, b Access) bool {
		return a.ID == b.ID && a.Kind == b.Kind && a.Status == b.Status && slices.Equal(a.Tasks, b.Tasks)
	}) {
		return nil
	}
	var changes []Change
	before, p = before.comparableWith(p), p.comparableWith(before)
	for _, c := range timeline.Compare(before.reading(), p.reading()) {
		via := p.groupsGiving(c.Key(), c.After.Without(c.Before))
		if via == nil {
			via = before.groupsGiving(c.Key(), c.Before.Without(c.After))
		}
		changes = append(changes, Change{Subject: Subject(c.Subject), Before: c.Before, After: c.After, Via: via})
	}
	return changes
}

// comparableWith returns a copy of p without the rows that are no access, and
// what the other reading could not have shown.
func (p *Page) comparableWith(other *Page) *Page {
	if !p.withGroups() || !other.withGroups() {
		p = p.withoutGroups()
	}
	kept := *p
	kept.Access = slices.DeleteFunc(slices.Clone(p.Access), func(a Access) bool {
		s := p.subject(&a)
		hiddenFromOther := a.deactivated() && !other.WithDeactivated && other.find(s.key()) == nil
		keyless := len(p.keylessGroups(s.key()))+len(other.keylessGroups(s.key())) > 0
		return a.IsRequest() || s.ownPartner() || hiddenFromOther || keyless
	})
	return &kept
}

// bestKnown returns what tonight adds up to, for changes and for the next night, or nil. A place can stay
// incomplete for weeks over one refused list, and a planted admin must not wait for that. So what tonight
// proves is laid over what was known, with any member whom a portfolio shows.
func (b baseline) bestKnown(tonight *Page) *Page {
	before := b.page(tonight.place())
	showsMembers := tonight.covers(policy.UnknownKind) ||
		slices.Contains(tonight.AlsoRead, policy.Person) && slices.Contains(tonight.AlsoRead, policy.SystemUser) && len(tonight.Access) > 0
	switch {
	case tonight.showsAll(Subject{}):
		return tonight
	case tonight.Status != Complete && tonight.Status != Incomplete:
		return nil
	case before.Status != Complete && !showsMembers: // those whom it hides would later seem new
		return nil
	}
	known := *tonight
	known.Status, known.Problem, known.TasksMissing, known.Proven, known.Keyless, known.Access = Complete, "", false, nil, nil, nil
	if before.Status == Complete && tonight.Status != Complete {
		known.AlsoRead = before.AlsoRead
	}
	for _, a := range tonight.Access {
		s := tonight.subject(&a)
		unknownBefore := tonight.covers(a.Kind) && before.find(s.key()) == nil
		if tonight.showsAll(s) || unknownBefore || s.place().IsPortfolio() && len(a.Tasks) > 0 {
			known.Access = append(known.Access, a)
		}
	}
	shown := known
	for _, a := range before.Access {
		if s := before.subject(&a); !tonight.showsAll(s) && shown.find(s.key()) == nil {
			known.Access = append(known.Access, a)
		}
	}
	return &known
}

// placeNews is what tonight changes about the places themselves, and what the next run must be told of them.
type placeNews struct {
	// first is set if there was no earlier reading to compare with.
	first bool
	// gone has a finding for each Page in scope that the listings have lost, tonight or earlier.
	gone map[place.Place]*Finding
	// carriedPages is what is known of the places that tonight did not read whole.
	carriedPages []Page
	cover        cover.Map
	marks        map[place.Place]notes.Marks
	remarks
}

func comparePlaces(past baseline, previous findingsBySeat, run currentRun) placeNews {
	n := placeNews{first: true, gone: map[place.Place]*Finding{}, marks: map[place.Place]notes.Marks{}}
	covers, pol := map[place.Place]cover.Set{}, run.by.pol
	all := slices.AppendSeq(slices.Collect(maps.Keys(past.pages)), maps.Keys(run.index))
	slices.SortFunc(all, place.Place.Compare)
	saysGone := func(f packedFinding) bool { return f.Rule == policy.PageGone }
	for _, at := range slices.Compact(all) {
		tonight, b := run.index[at], cmp.Or(run.businesses[at.Business], &collect.Business{})
		hasGoneFinding := slices.ContainsFunc(previous.of(timeline.Key{Place: at}), saysGone)
		lost := past.discovered(at) && b.ListedWhole() && !b.Lists(at.Page)
		isGone := lost || hasGoneFinding && !b.Lists(at.Page)
		inScope := place.Scope(run.Scope).Selects(pol, at)
		if isGone && inScope && at.WatchedBy(pol) {
			n.gone[at] = past.page(at).goneFinding(pol, run.now)
		}

		// A scoped run tells only of the Pages that it has, and never of one that is gone.
		_, listed := pol.Page(at.Business, at.Page)
		exists := listed || at.IsPortfolio() || tonight != nil || past.discovered(at) || hasGoneFinding
		if covers[at] = 0; !run.Scope.IsZero() && (tonight == nil || hasGoneFinding) {
			covers[at] = past.Cover.Of(at)
		} else if exists && at.AuditedBy(pol) {
			covers[at] = cover.By(pol, at)
		}

		marks := past.Marks[at]
		if marks.Gone && b.Lists(at.Page) && !hasGoneFinding {
			n.tellReturn(tonight)
		}
		marks.Gone = (marks.Gone || isGone) && !b.Lists(at.Page)
		sought := tonight != nil && tonight.Status != Unreadable && slices.Contains(run.req.Sought[at.Business], at.Page)
		marks.Sought = (marks.Sought || sought) && !b.ListedWhole()
		if inScope {
			marks.Missed = tonight == nil || tonight.Status != Complete
		}
		if marks != (notes.Marks{}) {
			n.marks[at] = marks
		}

		n.first = n.first && past.page(at).Status != Complete
		n.carry(past, at, tonight, lost)
	}
	n.cover = cover.MapOf(covers)
	return n
}

// lost returns what the policy no longer asks of a place.
func (n *placeNews) lost(past baseline, at place.Place) cover.Set {
	return past.Cover.Of(at) &^ n.cover.Of(at)
}

func (p *Page) goneFinding(pol *policy.Policy, now time.Time) *Finding {
	const cause = "was discovered before and is no longer among the business's Pages"
	return new(p.finding(pol, policy.Violation{
		Rule: policy.PageGone, Severity: policy.Severity(rule.Of(policy.PageGone).Severity), Holder: -1, Message: cause, Cause: cause,
		Acceptance: pol.Accepts(policy.PageGone, p.ID, policy.Holder{}, now),
	}))
}

func (n *placeNews) tellReturn(p *Page) {
	cure := "It is audited again"
	if p.Status == Ignored {
		cure = "The policy ignores it, so nobody on it is checked. Take ignore off it"
	}
	n.notice("Page %s was gone, and is among the business's Pages again. %s", text.Named(p.Name, p.ID), cure)
}

// carry keeps what is known of a place, unless that is just tonight's reading.
func (n *placeNews) carry(past baseline, at place.Place, tonight *Page, lost bool) {
	p := Page{ID: at.Page, Business: at.Business, Status: Unreadable}
	if before := past.pages[at]; before != nil {
		p = *before
	}
	if tonight == nil {
		p.Discovered = p.Discovered && !lost
	} else if known := past.bestKnown(tonight); known == tonight {
		return
	} else if known != nil {
		p = *known
	} else {
		p.Name, p.Discovered = tonight.Name, tonight.Discovered
	}
	n.carriedPages = append(n.carriedPages, p)
}
