package audit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A leaver is the person whom an offboarding is about.
type leaver struct{ identity.Match }

func (l leaver) Has(k timeline.Key) bool { return l.Match.Has(k.Person()) }

// account says what became of each thing that the person has held since the last
// audit before they were first offboarded. res has tonight's reading and writes.
func (l leaver) account(h History, past baseline, got reading, res *Result) (*Offboarding, []gap) {
	t := &timeline.Timeline{Everyone: true, Only: l.Has}
	theirs := past.journal.where(func(w *Action) bool { return l.Has(w.key()) })
	// Tonight's run is among them only for the writes that it settled, since it has recorded no reading yet.
	gaps := replay{history: h, runs: append(slices.Clip(past.runs), res.Run), journal: theirs, from: l.began(past.runs)}.into(t)
	observePlaces(t, &res.Run, res.Places())
	observeActions(t, res.Run, res.Actions)
	theirs = append(theirs, journal(res.Actions).where((*Action).sent)...)
	actions := map[timeline.Key]*Action{}
	for i := range res.Actions {
		actions[res.Actions[i].key()] = &res.Actions[i]
	}
	o := &Offboarding{Person: l.Name, Holdings: []Holding{}, Unseen: l.unseen(got), PolicyLines: []int{}}
	for k, track := range t.Tracks() {
		if holding, had := holdingOf(track, got.index[k.Place], actions[k], theirs); had {
			o.Holdings = append(o.Holdings, holding)
		}
	}
	rank := map[Outcome]int{Undecided: 1, Removed: 2}
	slices.SortFunc(o.Holdings, func(a, b Holding) int { return cmp.Or(rank[a.Outcome]-rank[b.Outcome], a.key().Compare(b.key())) })
	for k, p := range l.IDs {
		o.PolicyLines = append(o.PolicyLines, mentions(got.req.pol, policy.ID(k.Holder), p.Addresses...)...)
	}
	slices.Sort(o.PolicyLines)
	o.PolicyLines = slices.Compact(o.PolicyLines)
	return o, gaps
}

// began returns the last audit of the whole policy before the person's first offboarding, or else the first run.
func (l leaver) began(runs []Run) RunID {
	from := RunID(1)
	for _, r := range runs {
		if slices.ContainsFunc(r.Holders, func(s Subject) bool { return l.Has(s.key()) }) {
			break
		}
		if r.Kind == KindAudit && r.Scope.IsZero() && r.Complete {
			from = r.ID
		}
	}
	return from
}

// holdingOf goes by a holder's track on one place, which is nil if it was not read tonight.
func holdingOf(track *timeline.Track, page *Page, action *Action, writes journal) (h Holding, had bool) {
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
		h.Via, h.Proof = row.Via, leftToDo(h.Subject, row, action)
	}
	return h, true
}

func leftToDo(s Subject, row *Access, a *Action) string {
	switch {
	case s.Kind == policy.Invitee:
		return "Cancel the invitation by hand."
	case s.place().IsPortfolio():
		return removeMember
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

// unseen lists what may hold more of the person's access, beyond the run's problems.
func (l leaver) unseen(got reading) []string {
	unseen := []string{}
	add := func(format string, args ...any) { unseen = append(unseen, fmt.Sprintf(format, args...)) }
	for _, p := range l.Lookalikes {
		what := "a member"
		if p.Edge == identity.Direct {
			what = "a direct role, for which Meta gives no address,"
		}
		add("%s is %s in business %s and may be the same person. If so, run: audit offboard %s", p, what, p.Business, p.Holder)
	}
	if len(l.Unmatched) > 0 {
		add("Meta gives no address for %s, so the person may be among them. If so, offboard that ID", identity.List(l.Unmatched))
	}
	for _, p := range got.portfolios {
		if p.Status != Complete {
			add("The %s could not be read whole: %s", p.Name, p.Problem)
		}
	}
	var ignored, direct []string
	for _, p := range got.pages {
		for _, m := range p.Keyless {
			if l.Has(timeline.Key{Place: p.place(), Holder: m.ID}) {
				add("Meta does not say what the asset group %s gives them on %s", m.Group, text.Named(p.Name, p.ID))
			}
		}
		if p.Status == Ignored {
			ignored = append(ignored, text.Named(p.Name, p.ID))
		} else if p.Status == Complete && !p.covers(policy.Direct) {
			direct = append(direct, text.Named(p.Name, p.ID))
		}
	}
	if len(direct) > 0 {
		add("The direct roles on %s could not be read: %s", text.Count(len(direct), "Page"), text.Some(direct, 5))
	}
	if len(ignored) > 0 {
		add("The policy ignores %s, not read here either: %s", text.Count(len(ignored), "Page"), text.Some(ignored, 5))
	}
	for _, reader := range got.readers {
		b, name := got.businesses[reader.ID], text.Named(reader.Name, reader.ID)
		if b.Groups.Fault != nil {
			add("The asset groups of business %s could not be read whole: %v", name, b.Groups.Fault)
		}
		if b.Directory.Fault != nil {
			add("The addresses in business %s could not be read, so the person may be there under another ID", name)
		}
		if !b.Discover {
			add("Only the listed Pages of business %s were read. Set discover to read all", name)
		}
	}
	return unseen
}

// unconfirmed makes the run partial where it tried a place in which the person was last seen, and could not tell.
func (o *Offboarding) unconfirmed(tried map[place.Place]*Page) (notes remarks) {
	for _, h := range o.Holdings {
		if p := tried[h.place()]; h.Outcome == Undecided && p != nil && (h.place().IsPortfolio() || p.Status == Complete) {
			notes.problem(fmt.Sprint("holding", h.key()), "Whether they still have access to %s could not be read. "+
				"Cure what is listed as not seen, and run this again", text.Named(p.Name, p.ID))
		}
	}
	return notes
}
