package store

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// Salvage stands in for a Recall that has failed. It returns what is still sound, with sentences that
// say what is damaged and left out. It fails if the chain is broken.
//
// Only readings are taken from earlier audits. A finding never is: it may have ended in between, and
// would come back with its old clock, or be resolved a second time.
func (s *Store) Salvage() (last *audit.Result, carried audit.Carried, damage string, err error) {
	if err := s.sync(s.db); err != nil {
		return nil, carried, "", err
	}
	res := s.remembered()
	if res == nil {
		return nil, carried, "", nil
	}
	v := salvage{sifter: &sifter{s: s}, lists: res.body.Lists, last: &audit.Result{Run: res.body.Run}}
	findingsWhole, timelineWhole := v.takeFindings(), v.takeTimeline()
	v.takePlaces()
	if !findingsWhole {
		v.rediscover()
	}
	v.restartClocks(timelineWhole)
	v.takeNotes()
	if v.err != nil {
		return nil, carried, "", v.err
	}
	return v.last, v.carried, fmt.Sprintf("The history that run %d left is damaged. %s", res.Run,
		cmp.Or(strings.Join(v.leftOut, " "), "Nothing had to be left out.")), nil
}

// A salvage is one call of Salvage.
type salvage struct {
	*sifter
	// lists are those of the last audit.
	lists   map[listName]list
	last    *audit.Result
	carried audit.Carried
	leftOut []string
}

func (v *salvage) tell(format string, args ...any) {
	v.leftOut = append(v.leftOut, fmt.Sprintf(format, args...))
}

func (v *salvage) takeFindings() (whole bool) {
	raised, allRaised := siftPlaced(v.sifter, v.lists, listFindings, findingAt)
	carried, allCarried := siftPlaced(v.sifter, v.lists, listCarriedFindings, findingAt)
	v.last.Findings, v.carried.Findings = markNew(withCauses(raised), v.last.Run.ID), withCauses(carried)
	if whole = allRaised && allCarried; !whole {
		v.tell("Some findings are left out: those that still stand are told again as new, with a new grace period.")
	}
	return whole
}

func (v *salvage) takeTimeline() (whole bool) {
	if v.carried.Timeline, whole = siftValues[json.RawMessage](v.sifter, v.lists[listTimeline]); !whole {
		v.carried.Timeline = timeline.Incomplete(v.carried.Timeline)
		v.tell("Earlier writes and addresses are worked out again from all runs, which may miss an address that was on no Page.")
	}
	return whole
}

// takeNotes lays the sound notes over those that the stored policies give, as they do for a first release's audit.
func (v *salvage) takeNotes() {
	sound, whole := siftValues[json.RawMessage](v.sifter, v.lists[listNotes])
	if v.carried.Notes = sound; whole {
		v.s.mendBaseline(v.last, &v.carried)
		return
	}
	derived := audit.Carried{Pages: v.carried.Pages}
	v.s.mendBaseline(&audit.Result{Run: v.last.Run, Pages: v.last.Pages}, &derived)
	v.carried.Notes = slices.Concat(derived.Notes, sound)
	v.tell("What the policy covered, and whose token it was, is worked out again from the stored policies.")
}

// audits returns the lists of each audit that the next was to build on, newest first.
func (v *salvage) audits() (all []map[listName]list) {
	for _, run := range slices.Backward(v.s.runs) {
		if run.result != nil && run.result.body.Remembered {
			all = append(all, run.result.body.Lists)
		}
	}
	return all
}

func placeOf(p *audit.Page) place.Place { return place.Of(p.Business, p.ID) }

// takePlaces keeps the last audit's sound places, and carries the last sound reading of each of the others.
// Every audit has or carries all places that were known by then, so it need only go back until none is lacking.
func (v *salvage) takePlaces() {
	v.last.Portfolios, _ = siftValues[audit.Portfolio](v.sifter, v.lists[listPortfolios])
	v.last.Pages = slices.Collect(mapped(v.places(v.lists, listPages).sound, deref))
	v.carried.Pages = slices.Collect(mapped(v.places(v.lists, listCarriedPages).sound, deref))

	names, settled := map[place.Place]*audit.Page{}, map[place.Place]bool{}
	var older []audit.Page
	allNamed := false
	for age, lists := range v.audits() {
		read, carried := v.places(lists, listPortfolios, listPages), v.places(lists, listCarriedPages)
		for _, p := range slices.Concat(read.sound, read.damaged, carried.sound, carried.damaged) {
			names[placeOf(p)] = cmp.Or(names[placeOf(p)], p)
		}
		complete := slices.DeleteFunc(read.sound, func(p *audit.Page) bool { return p.Status != audit.Complete })
		for _, p := range slices.Concat(complete, carried.sound) {
			if at := placeOf(p); !settled[at] && age > 0 {
				older = append(older, *p)
				older[len(older)-1].Name, older[len(older)-1].Discovered = names[at].Name, names[at].Discovered
			}
			settled[placeOf(p)] = true
		}
		if age == 0 && (read.unnamed || carried.unnamed) {
			v.tell("Some Pages cannot be named. If no earlier audit has them, their going is not noticed: "+
				"compare the Pages with the workbook of run %d.", v.last.Run.ID)
		}
		if allNamed = allNamed || !read.unnamed && !carried.unnamed; allNamed && len(settled) == len(names) {
			break
		}
	}
	var lost []audit.Page
	for _, at := range slices.SortedFunc(maps.Keys(names), place.Place.Compare) {
		if !settled[at] {
			lost = append(lost, *nameOf(names[at]))
		}
	}
	v.standIn(older, "The last sound reading stands in for %s, so a change may be told again or missed.")
	v.standIn(lost, "No sound reading is left of %s, so changes there cannot be told.")
}

func deref(p *audit.Page) audit.Page { return *p }

// standIn carries these in place of damaged readings. Those may have had
// rows, and without knowing that, a Page that has moved away would pass for an emptied one.
func (v *salvage) standIn(pages []audit.Page, sentence string) {
	if len(pages) == 0 {
		return
	}
	v.carried.Pages = append(v.carried.Pages, pages...)
	var names []audit.Subject
	for i := range pages {
		v.carried.Timeline = append(v.carried.Timeline, timeline.HadRowsNote(placeOf(&pages[i])))
		names = append(names, subjectOf(&pages[i]))
	}
	v.tell(sentence, NamePlaces(names))
}

// rediscover is for when findings are lost. That a Page is gone is known only by its page_gone. So each Page
// without one that was ever discovered counts as discovered again, and is missed anew if the listings lack it.
func (v *salvage) rediscover() {
	doubtful := map[place.Place]bool{}
	v.eachPage(func(p *audit.Page) {
		if !p.Discovered && !placeOf(p).IsPortfolio() {
			doubtful[placeOf(p)] = true
		}
	})
	for _, f := range slices.Concat(v.last.Findings, v.carried.Findings) {
		if f.Rule == policy.PageGone {
			delete(doubtful, place.Of(f.Business, f.Page))
		}
	}
	discovered := map[place.Place]bool{}
	for _, lists := range v.audits() {
		if len(discovered) == len(doubtful) {
			break
		}
		known := v.places(lists, listPages, listCarriedPages)
		for _, p := range slices.Concat(known.sound, known.damaged) {
			if p.Discovered && doubtful[placeOf(p)] {
				discovered[placeOf(p)] = true
			}
		}
	}
	v.eachPage(func(p *audit.Page) { p.Discovered = p.Discovered || discovered[placeOf(p)] })
}

func (v *salvage) eachPage(visit func(*audit.Page)) {
	for _, pages := range [][]audit.Page{v.last.Pages, v.carried.Pages} {
		for i := range pages {
			visit(&pages[i])
		}
	}
}

// restartClocks ends the grace periods wherever a look since the last audit's reading is lost. It may have shown the access gone.
func (v *salvage) restartClocks(timelineWhole bool) {
	unseen, anywhere := map[place.Place]bool{}, false
	for _, run := range v.s.runs[v.last.Run.ID-1:] {
		isLast := run.start.Run == v.last.Run.ID
		if run.result == nil || isLast && timelineWhole { // the timeline has the last audit's own looks
			continue
		}
		if run.result.body.Run.Counts.Overtaken > 0 {
			_, whole := siftPlaced(v.sifter, run.result.body.Lists, listActions, actionAt)
			anywhere = anywhere || !whole
		}
		if !isLast {
			read := v.places(run.result.body.Lists, listPortfolios, listPages)
			anywhere = anywhere || read.unnamed
			for _, p := range read.damaged {
				unseen[placeOf(p)] = true
			}
		}
	}
	if !anywhere && len(unseen) == 0 {
		return
	}
	for _, findings := range [][]audit.Finding{v.last.Findings, v.carried.Findings} {
		for i := range findings {
			if f := &findings[i]; anywhere || unseen[place.Of(f.Business, f.Page)] {
				f.Since = nil
			}
		}
	}
	v.tell("Some of what was read since is left out, so the grace periods there start again.")
}

// checkSince fails if anything is damaged that runs after the last audit saw, since that can end a grace period.
func (s *Store) checkSince(last audit.RunID) error {
	for _, run := range s.runs[last:] {
		if run.result == nil {
			continue
		}
		u := s.unpackResult(run.result)
		u.check(listPages)
		u.check(listPortfolios)
		if run.result.body.Run.Counts.Overtaken > 0 {
			u.check(listActions)
			u.check(shapesOf(listActions))
		}
		if u.err != nil {
			return u.err
		}
	}
	return nil
}

// A Gap is the error for a run of which only a part could be loaded. That part is returned beside it.
type Gap struct {
	Run audit.RunID `json:"run"`
	// Pages are those whose reading is left out. More is set if something is left out that cannot be named.
	Pages []audit.Subject `json:"pages"`
	More  bool            `json:"more"`
	cause error
}

func (g *Gap) Error() string { return g.cause.Error() }

// soundPlaces is for a run whose places could not be read. A damaged one comes as unread.
func (f *sifter) soundPlaces(u *unpacker) ([]*audit.Page, error) {
	read := f.places(u.lists, listPages, listPortfolios)
	if f.err != nil {
		return nil, f.err
	} else if read.whole() {
		return read.sound, nil
	}
	names := slices.AppendSeq([]audit.Subject{}, mapped(read.damaged, subjectOf))
	return append(read.sound, read.damaged...), &Gap{u.from.Run, names, read.unnamed, u.err}
}

// Actions loads just those of a run that has ended. If some are damaged, it returns the others and a [Gap].
func (s *Store) Actions(id audit.RunID) ([]audit.Action, error) {
	u, err := s.open(id)
	if err != nil {
		return nil, err
	}
	f := &sifter{s: s}
	actions, whole := siftPlaced(f, u.lists, listActions, actionAt)
	for i := range actions {
		actions[i].Run = id
	}
	if f.err != nil || whole {
		return actions, f.err
	}
	return actions, &Gap{id, []audit.Subject{}, true, u.differs(listActions)}
}

func subjectOf(p *audit.Page) audit.Subject {
	return audit.Subject{Business: p.Business, Page: p.ID, PageName: p.Name}
}

// NamePlaces names the first few, and counts the others.
func NamePlaces(places []audit.Subject) string {
	const most = 5
	var names []string
	for _, p := range places[:min(len(places), most)] {
		names = append(names, text.Named(p.PageName, cmp.Or(p.Page, p.Business)))
	}
	if len(places) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(places)-most)
	}
	return strings.Join(names, ", ")
}
