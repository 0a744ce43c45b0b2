package audit

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/ledger"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A comparison is what tonight's judgement means beside the past.
type comparison struct {
	// These are the lists of a Result.
	findings, unchecked, accepted, resolved []Finding
	changes                                 []Change
	dropped                                 []Dropped
	unanswered                              []Unanswered
	// used holds the entries of accept that cover a finding.
	used map[*policy.Acceptance]bool
	// dormant holds the findings that this run neither shows nor ends.
	dormant []Finding
	placeNews
}

// A currentRun is what one audit has to compare with the past.
type currentRun struct {
	Run
	by grounds
	reading
	judged judgement
}

// A comparer is one call of compare. It puts each seat to the ledger, and files what that says.
type comparer struct {
	past   baseline
	run    currentRun
	failed findingsBySeat
	night  ledger.Night
	// limit, if not zero, is the time after which nothing stored can have happened.
	limit time.Time
	// leftOpen holds the findings that are dropped tonight, by the setting that they lack.
	leftOpen map[droppedKey][]Finding
	packer   findingPacker
	clocks   clockPool
	// room is lent to one seat after another, for its findings.
	room [2][4]ledger.Finding
	comparison
}

type droppedKey struct {
	at      place.Place
	setting string
}

// compare tells what is new, open, unchecked, resolved, dropped and changed. It does no I/O.
func compare(past baseline, previous, failed findingsBySeat, run currentRun) comparison {
	c := comparer{past: past, run: run, failed: failed, leftOpen: map[droppedKey][]Finding{}}
	c.night = ledger.Night{
		Run: int64(run.ID), Policy: run.by.pol, Started: run.Started.Add(run.skew), Now: run.now, ClockWrong: run.skew != 0,
	}
	if limit, known := run.latest(); known {
		c.limit = limit
	}
	c.findings, c.unchecked, c.accepted, c.resolved = make([]Finding, 0, run.judged.size(failed)), []Finding{}, []Finding{}, []Finding{}
	c.used, c.placeNews = maps.Clone(run.judged.used), comparePlaces(past, previous, run)
	for k := range failed.seats {
		c.settle(k, previous.of(k))
	}
	for k := range run.judged.doubts {
		if !failed.has(k) {
			c.settle(k, previous.of(k))
		}
	}
	for at := range c.gone {
		if k := (timeline.Key{Place: at}); !failed.has(k) && !previous.has(k) {
			c.settle(k, nil)
		}
	}
	for k := range previous.seats {
		if !failed.has(k) && run.judged.doubts[k] == nil {
			c.settle(k, previous.of(k))
		}
	}
	for _, list := range [][]Finding{c.findings, c.unchecked, c.accepted, c.resolved} {
		sortFindings(list)
	}
	c.changes, c.dropped, c.unanswered = past.changes(run.index), c.listDropped(), c.newlyUnanswered()
	return c.comparison
}

// settle puts one holder in one place, or one Page as a whole, to the ledger.
func (c *comparer) settle(k timeline.Key, previous []packedFinding) {
	p := cmp.Or(c.run.index[k.Place], &Page{})
	failed := c.failed.of(k)
	if i := slices.IndexFunc(failed, func(f packedFinding) bool { return f.ifGained }); i >= 0 && !c.gained(k, failed[i].Tasks) {
		failed = slices.Concat(failed[:i], failed[i+1:])
	}
	if gone := c.gone[k.Place]; gone != nil && k.Holder == "" {
		failed = append(failed, c.packer.pack(*gone))
		c.used[c.run.by.pol.Accepts(gone.Rule, gone.Page, policy.Holder{}, c.run.now)] = true
	}
	seat := c.seatOf(k, p, previous, failed)
	if doubts := seat.Undecided(c.run.judged.doubts[k]); doubts != nil {
		_, like := c.run.by.pol.Identify(k.Business, p.member(k).holder())
		f := c.packer.pack(p.undecided(k, doubts, like))
		failed, seat.Failed = append(failed, f), append(seat.Failed, f.forLedger())
		for _, d := range c.run.judged.doubts[k] {
			c.used[d.Accepted] = c.used[d.Accepted] || d.Accepted != nil && d.Accepted.Rule == policy.Undecided
		}
	}
	for _, e := range c.night.Settle(&seat) {
		var f, before Finding
		if e.Previous >= 0 {
			before = previous[e.Previous].unpack()
			f = before
		}
		if e.Failed >= 0 {
			f = failed[e.Failed].unpack()
			c.goOnFrom(&f, &before, e.New, p)
		}
		f.State, f.Worse, f.Fixed, f.Overdue, f.Resolution, f.WhyUnchecked = Open, e.Worse, false, false, Resolution(e.Resolution), ""
		f.FirstSeen, f.FirstRun, f.Since = e.FirstSeen, RunID(e.FirstRun), c.clocks.share(f.Holder, e.Since)
		f.AccessGone = e.State == ledger.Ended && k.Holder != "" && seat.Holder == nil
		if e.New {
			f.State = New
		}
		c.file(f, &before, e)
	}
}

// gained reports whether the holder is new to the place, or to any of the tasks.
func (c *comparer) gained(k timeline.Key, tasks place.Tasks) bool {
	before := c.past.page(k.Place).find(k)
	return before == nil || !tasks.Within(before.Tasks) || len(c.past.timeline.Track(k).Lapsed(tasks)) > 0
}

func (c *comparer) seatOf(k timeline.Key, p *Page, previous, failed []packedFinding) ledger.Seat {
	seat := ledger.Seat{Place: k.Place, Lapsed: c.past.timeline.Track(k).Lapsed, Previous: c.room[0][:0], Failed: c.room[1][:0]}
	for _, f := range previous {
		before := f.forLedger()
		if !c.limit.IsZero() {
			before.Age = before.NotAfter(c.limit)
		}
		seat.Previous = append(seat.Previous, before)
		seat.JoinedWithFinding = seat.JoinedWithFinding || f.Rule == policy.Invitation && c.joinedWithFinding(p, f.Email)
	}
	for _, f := range failed {
		tonight := f.forLedger()
		tonight.Remembered = f.remembered
		seat.Failed, seat.Whole = append(seat.Failed, tonight), p.showsAll(f.Subject)
	}
	if a := p.find(k); a != nil {
		before := cmp.Or(c.past.page(k.Place).find(k), a).RosterGroups()
		joined := slices.ContainsFunc(a.RosterGroups(), func(g string) bool { return !slices.Contains(before, g) })
		seat.Holder, seat.Regrouped = new(a.holder()), joined && !c.run.PolicyChanged
	} else if k.Holder == "" {
		unknownAdmin := func(a Access) bool { return a.Kind == policy.UnknownKind && policy.IsAdmin(a.Tasks) }
		seat.Admins, seat.AdminsWereUnknown = p.countAdmins(), slices.ContainsFunc(c.past.page(k.Place).Access, unknownAdmin)
		for i := range p.Access { // an admin who had a task of an unknown name may have been one all along
			had := c.past.page(k.Place).tasksOf(p.subject(&p.Access[i]).key())
			unknown := func(t policy.Task) bool { return !c.run.by.pol.Knows(t) }
			if policy.IsAdmin(p.Access[i].Tasks) && !policy.IsAdmin(had) && slices.ContainsFunc(had, unknown) {
				seat.Admins, seat.AdminsWereUnknown = seat.Admins-1, true
			}
		}
	}
	seat.Outcome = func(i int) ledger.Outcome { return c.outcome(new(previous[i].unpack()), c.run.index[k.Place]) }
	return seat
}

// joinedWithFinding reports whether a member of the portfolio has an address, and a finding.
func (c *comparer) joinedWithFinding(portfolio *Page, address string) bool {
	return address != "" && slices.ContainsFunc(portfolio.Access, func(a Access) bool {
		return a.Kind.Assigned() && (strings.EqualFold(a.Email, address) || strings.EqualFold(a.LinkedEmail(), address)) &&
			c.failed.has(portfolio.subject(&a).key())
	})
}

// outcome says what tonight shows of a previous finding that it does not raise. p is nil if its place was not read.
func (c *comparer) outcome(f *Finding, p *Page) ledger.Outcome {
	gone := c.gone[f.place()]
	outOfScope := p == nil && c.cover.Of(f.place()).Has(cover.Place) && (gone == nil || gone.accepted())
	proves := p != nil && c.run.skew == 0 && c.sourcesWhole(f, p)
	blocks := func(d ledger.Doubt) bool { return d.Blocks(new(f.forLedger())) }
	switch {
	case outOfScope:
		return ledger.OutOfScope
	case proves && f.Holder != "" && p.find(f.key()) == nil:
		return ledger.Passed
	case c.lacking(f) != 0:
		return ledger.NotAsked
	case proves && !slices.ContainsFunc(c.run.judged.doubts[f.key()], blocks) && !c.newWordFor(f, p):
		return ledger.Passed
	}
	return ledger.Unknown
}

// sourcesWhole reports whether each list that f rests on was read whole.
func (c *comparer) sourcesWhole(f *Finding, p *Page) bool {
	switch {
	case f.Rule == policy.PageGone:
		return c.run.Scope.IsZero()
	case f.Kind == policy.Invitee && !p.covers(policy.Person): // they may have joined
		return false
	}
	return p.showsAll(f.Subject) && (len(f.Via) == 0 && !slices.Contains(f.Checks, ledger.GroupTasks) || p.withGroups())
}

// newWordFor reports whether a task that f rested on may still be there, under a name that nobody knows.
func (c *comparer) newWordFor(f *Finding, p *Page) bool {
	return !p.place().IsPortfolio() && slices.ContainsFunc(p.Access, func(a Access) bool {
		had := place.Tasks(f.Held)
		if f.Holder == "" {
			had = c.past.page(p.place()).tasksOf(p.subject(&a).key())
		}
		unknown := func(t policy.Task) bool { return !c.run.by.pol.Knows(t) && !had.Has(t) }
		return (f.Holder == "" || a.is(f.key())) && !had.Within(a.Tasks) && slices.ContainsFunc(a.Tasks, unknown)
	})
}

// goOnFrom gives one of tonight's findings what only its previous version can tell.
func (c *comparer) goOnFrom(f, before *Finding, isNew bool, p *Page) {
	if isNew {
		// Its grace period begins late if the access was there before the last audit, which did not read the Page whole.
		hasGrace := f.revocable() && c.run.by.pol.Revoke.After > 0
		f.Belated = hasGrace && c.past.Marks[f.place()].Missed && c.past.page(f.place()).tasksOf(f.key()).Overlaps(f.Tasks)
		return
	}
	f.Belated, f.Due = before.Belated, before.Due
	if len(before.Via) == 0 || p.withGroups() && p.showsAll(f.Subject) {
		return
	}
	f.Via = before.Via // tonight cannot show that they have left the groups
	if c.lost(c.past, f.place()).Has(cover.Groups) && !place.Tasks(before.Tasks).Within(f.Tasks) {
		c.leaveOpen(*before, cover.Groups)
	}
}

// file puts a finding into the list for its state.
func (c *comparer) file(f Finding, before *Finding, e ledger.Entry) {
	if e.State == ledger.Unchecked && e.Failed < 0 {
		c.acceptAgain(&f)
	}
	if e.State != ledger.Ended && e.Failed < 0 {
		f.Held = c.stillHeld(&f)
	}
	switch {
	case e.State == ledger.Ended && before.accepted(): // it was no news any more
	case e.State == ledger.Ended:
		c.resolved = append(c.resolved, f)
	case e.State == ledger.Dropped:
		c.drop(f, before.State == notes.Dropped)
	case e.State == ledger.Carried:
		f.State = before.State
		c.dormant = append(c.dormant, f)
	case f.accepted():
		c.accepted = append(c.accepted, f)
	case e.State == ledger.Unchecked:
		f.WhyUnchecked = ledger.WhyUnchecked(c.run.judged.doubts[f.key()], new(f.forLedger()))
		c.unchecked = append(c.unchecked, f)
	default:
		c.findings = append(c.findings, f)
	}
}

// stillHeld is for a finding that tonight does not judge. It takes the offending tasks that were seen gone out of Held, so
// that a new grant is news however much later it is judged.
func (c *comparer) stillHeld(f *Finding) []policy.Task {
	gone := c.past.timeline.Track(f.key()).Lapsed(f.Tasks)
	if p := c.run.index[f.place()]; p != nil && c.sourcesWhole(f, p) && !c.newWordFor(f, p) {
		gone = gone.With(place.Tasks(f.Tasks).Without(p.tasksOf(f.key())))
	}
	if len(gone) == 0 || !f.aboutAccess() {
		return f.Held
	}
	return append([]policy.Task{}, place.Tasks(f.Held).Without(gone)...)
}

// acceptAgain asks the policy's accept about a finding that tonight could not check. It is new if its rest begins or ends.
func (c *comparer) acceptAgain(f *Finding) {
	var h policy.Holder
	if f.Holder != "" {
		h = policy.Holder{ID: f.Holder, Kind: f.Kind, Email: c.past.timeline.Person(f.person()).Address()}
	}
	by, wasAccepted := c.run.by.pol.AcceptsChecks(f.Rule, f.Checks, f.Page, h, c.run.now), f.accepted()
	f.markAccepted(by)
	c.used[by] = true
	if f.accepted() != wasAccepted {
		f.State = New
	}
	if wasAccepted && !f.accepted() {
		f.FirstSeen, f.FirstRun = c.night.Started, c.run.ID
	}
}

// lacking returns the settings that f needs and the policy no longer has.
func (c *comparer) lacking(f *Finding) cover.Set {
	has := c.cover.Of(f.place())
	return f.needs()&^has | has.LacksForAll(f.Checks) | c.uncounted(f)
}

// uncounted returns the settings, lost tonight, by which some of too many admins came. Without them a lower count proves nothing.
func (c *comparer) uncounted(f *Finding) (settings cover.Set) {
	if f.Rule != policy.TooManyAdmins {
		return 0
	}
	for _, a := range c.past.page(f.place()).Access {
		if a.Kind == policy.Direct && policy.IsAdmin(a.Tasks) && !a.deactivated() {
			settings |= cover.Direct
		} else if policy.IsAdmin(a.grouped()) {
			settings |= cover.Groups
		}
	}
	return settings & c.lost(c.past, f.place())
}

// drop tells once of a finding that the policy no longer asks about, and keeps it for when it does again.
func (c *comparer) drop(f Finding, told bool) {
	// A look since the last audit may have shown it to be over. Other offending tasks in place of its own do not end it.
	track := c.past.timeline.Track(f.key())
	now, lapsed := track.Now(), f.aboutAccess() && len(f.Tasks) > 0 && place.Tasks(f.Tasks).Within(track.Lapsed(f.Tasks))
	over := lapsed && (now.Gone || !f.forbidsAllAccess() && (f.place().IsPortfolio() || now.Tasks.Within(f.Allowed)))
	if !told && !over && !f.accepted() {
		c.leaveOpen(f, c.lacking(&f))
	}
	// To ignore a gone Page is its remedy.
	p := c.run.index[f.place()]
	if settled := f.Rule == policy.PageGone && p != nil && p.Status == Ignored; !settled && c.uncounted(&f) == 0 {
		f.State = notes.Dropped
		c.dormant = append(c.dormant, f)
	}
}

func (c *comparer) leaveOpen(f Finding, lacking cover.Set) {
	f.State, f.Worse, f.Fixed = Open, false, false
	for _, setting := range lacking.Widest().Names() {
		k := droppedKey{f.place(), setting}
		c.leftOpen[k] = append(c.leftOpen[k], f)
	}
}

// listDropped returns each setting that the cover has lost in each place, with the findings that it leaves open.
func (c *comparer) listDropped() []Dropped {
	dropped := []Dropped{}
	for at, p := range c.past.pages {
		lost := c.lost(c.past, at).Widest() &^ cover.Listing
		if lost == 0 && len(c.leftOpen) == 0 {
			continue
		}
		for _, setting := range cover.All.Names() {
			d := Dropped{Business: p.Business, Page: p.ID, PageName: p.Name, What: setting}
			d.Findings = sortFindings(append([]Finding{}, c.leftOpen[droppedKey{at, setting}]...))
			if (cover.Place | cover.Listing).Has(cover.Named(setting)) {
				d.What = strings.ToLower(at.Noun())
			}
			if lost.Has(cover.Named(setting)) || len(d.Findings) > 0 {
				dropped = append(dropped, d)
			}
		}
	}
	slices.SortStableFunc(dropped, func(a, b Dropped) int { return a.place().Compare(b.place()) })
	return dropped
}

// newlyUnanswered returns the checks that the directory answered at the last whole reading, and tonight does not.
func (c *comparer) newlyUnanswered() []Unanswered {
	list := []Unanswered{}
	for k, doubts := range c.run.judged.doubts {
		p, before := c.run.index[k.Place], c.past.page(k.Place).find(k)
		if p.Status != Complete || before == nil {
			continue
		}
		hadTwoFactor := before.TwoFactor == policy.TwoFactorOn || before.TwoFactor == policy.TwoFactorOff
		for _, d := range doubts {
			if r := policy.Rule(d.Check); r == policy.OutsideEmail && before.Email != "" || r == policy.NoTwoFactor && hadTwoFactor {
				list = append(list, Unanswered{r, p.subject(p.find(k))})
			}
		}
	}
	slices.SortFunc(list, func(a, b Unanswered) int { return cmp.Or(a.key().Compare(b.key()), cmp.Compare(a.Rule, b.Rule)) })
	return list
}
