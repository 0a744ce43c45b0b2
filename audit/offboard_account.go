package audit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// account says what became of each thing that the person has held since the last
// audit before they were first offboarded. res has tonight's reading and writes, and failed is set if any of them did.
func (l leaver) account(h History, past baseline, got reading, res *Result, failed bool) (*Offboarding, remarks) {
	invited := slices.ContainsFunc(l.IDs, func(p identity.Person) bool { return p.Edge == identity.Invitation })
	t := &timeline.Timeline{Everyone: true, Only: func(k timeline.Key) bool { return invited || l.has(k) }}
	theirs := past.journal.where(func(w *Action) bool { return l.has(w.key()) })
	// Tonight's run is among them only for the writes that it settled, since it has recorded no reading yet.
	gaps := replay{history: h, runs: append(slices.Clip(past.runs), res.Run), journal: theirs}.into(t)
	observePlaces(t, &res.Run, got.places)
	observeActions(t, res.Run, res.Actions)
	theirs = append(theirs, journal(res.Actions).where((*Action).sent)...)
	actions := map[timeline.Key]*Action{}
	for i := range res.Actions {
		actions[res.Actions[i].key()] = &res.Actions[i]
	}
	o := &Offboarding{Person: l.Name, Holdings: []Holding{}, PolicyLines: []int{}, NotFound: !l.Found()}
	began, showed := timeline.Run(l.began(past.runs)), map[place.Place]bool{}
	for k, track := range t.Tracks() {
		holding, had := l.holdingOf(track, got.index[k.Place], actions[k], theirs)
		had = had && l.has(k)
		now := track.Now()
		longOver := now.Gone && track.Stretches[max(len(track.Stretches)-2, 0)].Last.Run < began && now.From.Run <= began ||
			past.Marks[k.Place].Gone && now.Last.Run < began
		showed[k.Place] = showed[k.Place] || had && k.Edge == ""
		if had && !longOver {
			o.Holdings = append(o.Holdings, holding)
		}
	}
	rank := map[Outcome]int{Undecided: 1, Removed: 2}
	slices.SortFunc(o.Holdings, func(a, b Holding) int { return cmp.Or(rank[a.Outcome]-rank[b.Outcome], a.key().Compare(b.key())) })
	var names []string
	for _, p := range l.IDs {
		names = slices.Concat(names, []string{string(p.Holder)}, p.All(), review.OwnedBy(got.req.pol, l.among.People, p.Key))
	}
	o.PolicyLines = append(o.PolicyLines, got.req.pol.MentionsOf(names...)...)
	notes := warnOfGaps(gaps)
	doubts, suspects := l.among.Doubts(l.Match, directories(got, t, past.runs, showed))
	for _, doubt := range doubts {
		notes.problem(doubt, "%s", doubt)
	}
	o.Unseen = append(append([]string{}, notes.problems...), l.Remarks()...)
	switch notes.add(l.unseen(o, got)); {
	case suspects, o.Gap == period.GapSuspect:
		o.Gap = period.GapSuspect
	case failed, len(notes.faults) > 0:
		o.Gap = period.GapFault
	case !notes.complete():
		o.Gap = period.GapHidden
	}
	return o, notes
}

// directories says how far each business can show who its members are. showed has the places that have ever shown the person.
func directories(got reading, t *timeline.Timeline, runs []Run, showed map[place.Place]bool) (list []identity.Directory) {
	var showedAll []timeline.Run
	for _, r := range runs {
		if r.Kind == KindAudit && r.Counts.Portfolios[Complete] == len(got.readers) {
			showedAll = append(showedAll, timeline.Run(r.ID))
		}
	}
	for _, reader := range got.readers {
		b := got.businesses[reader.ID]
		list = append(list, identity.Directory{
			Business: identity.ID(b.ID), Name: text.Named(b.Name, b.ID),
			Answered: b.Directory.Fault == nil, Hides: b.HidesPeople(), Showed: showed[place.PortfolioOf(b.ID)],
			Lists:    func(id identity.ID) bool { return b.Directory.Lists(policy.ID(id)) },
			CameWith: func(invitation identity.Key) map[identity.Key]bool { return t.CameWith(invitation, showedAll) },
		})
	}
	return list
}

// began returns the last audit of the whole policy before the person's first offboarding, or else the first run.
func (l leaver) began(runs []Run) RunID {
	from := RunID(1)
	for _, r := range runs {
		if slices.ContainsFunc(r.Holders, func(s Subject) bool { return l.has(s.key()) }) {
			break
		}
		if r.Kind == KindAudit && r.Scope.IsZero() && r.Complete {
			from = r.ID
		}
	}
	return from
}

// holdingOf goes by a holder's track on one place, which is nil if it was not read tonight.
func (l leaver) holdingOf(track *timeline.Track, page *Page, action *Action, writes journal) (h Holding, had bool) {
	now := track.Now()
	held := now
	if now.Gone {
		if len(track.Stretches) < 2 {
			return h, false
		}
		held = track.Stretches[len(track.Stretches)-2]
	}
	h = Holding{Subject: Subject(held.Subject), Tasks: append([]policy.Task{}, held.Tasks...), Via: []string{}, Outcome: Outstanding}
	h.Link = h.place().SettingsURL(h.Kind)
	var row *Access
	if page != nil {
		row = page.find(h.key())
	}
	switch {
	case now.Gone && now.Cause != nil:
		w := writes.entry(now.Cause.Entry)
		h.Outcome, h.Gone = Removed, w.ReadBack
		h.Proof = fmt.Sprintf("Removed by run %d; the read-back at %s no longer showed them.", w.Run, w.ReadBack.Format(time.RFC3339))
	case now.Gone:
		h.Outcome, h.Gone = Removed, now.From.Time
		h.Proof = fmt.Sprintf("Removed by hand. Run %d at %s read the list whole, and they were not on it.",
			now.From.Run, h.Gone.Format(time.RFC3339))
	case row == nil:
		h.Outcome = Undecided
		h.Proof = fmt.Sprintf("Run %d was the last to see this, and it could not be read again now. Look at it by hand.", now.Last.Run)
	default:
		h.Via, h.Proof = row.Via, l.leftToDo(h.Subject, row, action)
	}
	return h, true
}

func (l leaver) leftToDo(s Subject, row *Access, a *Action) string {
	switch {
	case s.Kind == policy.Invitee:
		return "Cancel the invitation by hand."
	case !l.Sure[s.person()]:
		return fmt.Sprintf("Only an address that was seen earlier makes %s the person. If that is right, run: audit offboard %s",
			text.Named(s.HolderName, s.Holder), s.Holder)
	case s.place().IsPortfolio():
		return rule.RemoveMember
	case s.Kind == policy.Direct:
		return "Remove the direct role by hand, in the Page's own settings."
	case len(row.Via) > 0:
		return "Take them out of " + text.Groups(row.Via) + " by hand, then run this again."
	case a == nil:
		return "Remove them by hand, or set revoke.enabled and run this again with --revoke."
	case a.Status == Planned:
		return "Run this again with --revoke."
	}
	return fmt.Sprintf("The removal is %s: %s", a.Status, a.Reason)
}

// unseen lists in o what else may hold more of the person's access. It is a problem if a
// passing fault hid it, or if they were last seen there.
func (l leaver) unseen(o *Offboarding, got reading) (notes remarks) {
	add := func(format string, args ...any) { o.Unseen = append(o.Unseen, fmt.Sprintf(format, args...)) }
	var ignored []string
	for _, p := range got.pages {
		for _, m := range p.Keyless {
			if l.has(timeline.Key{Place: p.place(), Holder: m.ID}) {
				o.Gap = period.GapSuspect
				notes.problem("keyless "+m.Group, "Meta does not say what the asset group %s gives them on %s. Take them out of it by hand",
					m.Group, text.Named(p.Name, p.ID))
			}
		}
		if p.Status == Ignored {
			ignored = append(ignored, text.Named(p.Name, p.ID))
		}
	}
	if len(ignored) > 0 {
		add("The policy ignores %s, not read here either: %s", text.Count(len(ignored), "Page"), text.Some(ignored, 5))
	}
	for _, reader := range got.readers {
		b, name := got.businesses[reader.ID], text.Named(reader.Name, reader.ID)
		lasting, transient := b.Unread()
		o.PagesOnly = o.PagesOnly || len(lasting)+len(transient) > 0 || b.HidesPeople()
		for _, f := range lasting {
			add("In business %s, %v", name, f)
		}
		for _, f := range transient {
			if !slices.ContainsFunc(got.faults, f.Repeats) {
				notes.faults = append(notes.faults, f)
				notes.problem(fmt.Sprint("unread", b.ID, f.Cause), "In business %s, %v", name, f)
			}
		}
		if !b.Discover {
			add("Only the listed Pages of business %s were read. Set discover to read all", name)
		}
	}
	for _, h := range o.Holdings {
		p := cmp.Or(got.index[h.place()], &Page{})
		if told := !h.place().IsPortfolio() && (p.Status == Unreadable || p.Status == Incomplete); h.Outcome == Undecided && !told {
			notes.problem(fmt.Sprint("holding", h.key()), "Whether they still have access to %s could not be read. %s",
				text.Named(h.PageName, h.Page), rule.ReadAgain(h.place().IsPortfolio()))
		}
	}
	return notes
}
