package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A Worklist is what one owner reviews of a run.
type Worklist struct {
	// Owner is empty for the rows that have nobody.
	Owner string
	Rows  []WorkRow
	// Unread names their Pages that were not read whole, whose holders Rows may lack.
	Unread []Subject
}

// A WorkRow is a Row with its past.
type WorkRow struct {
	Row
	// Since is when the holder was first seen with these tasks, without a break. They may have had them for longer.
	Since time.Time
	// Last is the decision in the newest earlier review that has one, and Reviewed the start of the run that it was about.
	Last     Choice
	Reviewed time.Time
	// Changed is set if that decision was about other tasks, or an earlier grant.
	Changed bool
}

// Worklists shares out an audit's rows, each to one list, in the order of the
// owners and with nobody's last. It replays the whole history.
func Worklists(h History, r *Result) (lists []Worklist, warnings []string, err error) {
	var holders []timeline.Key
	for row := range r.Rows() {
		holders = append(holders, row.key())
	}
	last, err := wordsOn(h, r.Evidence.Database, holders, func(id RunID) bool { return id < r.Run.ID })
	if err != nil {
		return nil, nil, err
	}
	book, err := readJournal(h, &timeline.Timeline{Everyone: true})
	if err != nil {
		return nil, nil, err
	}
	runs, err := h.Runs()
	if err != nil {
		return nil, nil, err
	}
	gaps := replay{reads: func(run Run) bool { return run.ID <= r.Run.ID }}.into(book.timeline, h, runs, book.writes)
	owners, byOwner := ownersOf(r), map[string]*Worklist{}
	listOf := func(owner string) *Worklist {
		byOwner[owner] = cmp.Or(byOwner[owner], &Worklist{Owner: owner})
		return byOwner[owner]
	}
	for _, p := range r.Places() {
		if owner := owners.ofPlace(&p); p.Status != Complete && p.Status != Ignored {
			listOf(owner).Unread = append(listOf(owner).Unread, p.subject(nil))
		} else if owner != "" {
			listOf(owner)
		}
	}
	for row := range r.Rows() {
		w := WorkRow{Row: row}
		var from timeline.Sighting
		if since := book.timeline.Track(row.key()).Since(timeline.Run(r.Run.ID)); len(since) > 0 {
			from = since[0].From
		}
		w.Since = from.Time
		if word, said := last[row.key()]; said {
			w.Last, w.Reviewed, w.Changed = agreed(word.decisions), word.run.Started, RunID(from.Run) > word.run.ID
		}
		list := listOf(owners.of(row))
		list.Rows = append(list.Rows, w)
	}
	for _, owner := range slices.Sorted(maps.Keys(byOwner)) {
		if owner != "" {
			lists = append(lists, *byOwner[owner])
		}
	}
	warnings = slices.Concat(warnOfGaps(gaps).warnings, owners.doubts(lists), owners.barred(r))
	if nobodys := byOwner[""]; nobodys != nil {
		lists = append(lists, *nobodys)
	}
	return lists, warnings, nil
}

// doubts tells of the owners who may be among their own rows without being recognised.
func (o owners) doubts(lists []Worklist) []string {
	var unsure []string
	for _, l := range lists {
		if len(o.names[l.Owner]) == 0 && slices.ContainsFunc(l.Rows, func(r WorkRow) bool { return r.Access.Email == "" && mayBePerson(r.Access) }) {
			unsure = append(unsure, l.Owner)
		}
	}
	if len(unsure) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The workbook of %s may hold their own access: nobody in the run has that address, and Meta gives none for some holders. "+
		"Look at its rows without an Email before you send it", text.Some(unsure, 10))}
}

// barred tells of the owners whom the run found to be denied or to have left.
func (o owners) barred(r *Result) (warnings []string) {
	rules := map[string]policy.Rule{}
	for row := range r.Rows() {
		for _, f := range slices.Concat(row.Findings, row.Unchecked) {
			for _, address := range append([]string{strings.ToLower(row.Access.Email)}, o.renamed[row.key().Person()]...) {
				if _, owns := o.names[address]; owns && barring(f.Rule) {
					rules[address] = f.Rule
				}
			}
		}
	}
	for _, owner := range slices.Sorted(maps.Keys(rules)) {
		warnings = append(warnings, fmt.Sprintf("Do not send %s their workbook: they have a %s finding. Name another owner in the policy, and run a new audit", owner, rules[owner]))
	}
	return warnings
}
