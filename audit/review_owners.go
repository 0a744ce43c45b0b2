package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// owners says who reviews what in one run, by that run's own policy.
type owners struct {
	business map[policy.ID]string
	// names holds, by address, what the run calls each owner.
	names map[string][]string
	// renamed holds the owners' addresses that a holder had earlier.
	renamed map[identity.Key][]string
}

func ownersOf(r *Result) owners {
	if !r.Evidence.NamesOwners {
		return owners{}
	}
	o := owners{map[policy.ID]string{}, ownerAddresses(r), map[identity.Key][]string{}}
	for _, b := range r.Evidence.Businesses {
		o.business[b.ID] = b.Owner
	}
	for _, was := range r.Evidence.RenamedOwners {
		o.renamed[was.key()] = append(o.renamed[was.key()], was.Owner)
	}
	for _, p := range r.Places() {
		for i := range p.Access {
			a := &p.Access[i]
			address := strings.ToLower(a.Email)
			if names, owns := o.names[address]; owns && !slices.Contains(names, a.Name) {
				o.names[address] = append(names, a.Name)
			}
			for _, owner := range o.renamed[p.subject(a).key().Person()] {
				if !slices.Contains(o.names[owner], a.Email) {
					o.names[owner] = append(o.names[owner], a.Name, a.Email)
				}
			}
		}
	}
	return o
}

func (o owners) ofPlace(p *Page) string { return cmp.Or(p.Owner, o.business[p.Business]) }

// of returns who reviews a row, or "". Nobody is given their own access.
func (o owners) of(row Row) string {
	for _, owner := range [...]string{row.Page.Owner, o.business[row.Page.Business]} {
		if owner != "" && !o.holds(owner, row) {
			return owner
		}
	}
	return ""
}

// holds goes by the name where Meta gives no address, as for a direct role.
func (o owners) holds(owner string, row Row) bool {
	a := row.Access
	byName := a.Email == "" && a.mayBePerson() && o.goesBy(owner, a.Name)
	return byName || strings.EqualFold(a.Email, owner) || slices.Contains(o.renamed[row.key().Person()], owner)
}

// isHolder reports whether a reviewer goes by the holder's name, address or ID.
func (o owners) isHolder(reviewer string, row Row) bool {
	a := row.Access
	return identity.GoesBy(reviewer, a.Name, a.Email, string(a.ID)) || identity.GoesBy(reviewer, o.renamed[row.key().Person()]...)
}

// goesBy reports whether somebody is the owner: by address, by the name that the run
// has for it, or by the name that it spells, as ada.moss@example.com does.
func (o owners) goesBy(owner, name string) bool {
	mailbox, _, _ := strings.Cut(owner, "@")
	return identity.GoesBy(name, owner, strings.NewReplacer(".", " ", "_", " ").Replace(mailbox)) || identity.GoesBy(name, o.names[owner]...)
}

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
	last, err := decisionsOn(h, r.Evidence.Database, holders, func(id RunID) bool { return id < r.Run.ID })
	if err != nil {
		return nil, nil, err
	}
	history, err := replayOf(h)
	if err != nil {
		return nil, nil, err
	}
	history.reads = func(run Run) bool { return run.ID <= r.Run.ID }
	t := &timeline.Timeline{Everyone: true}
	gaps := history.into(t)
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
		if since := t.Track(row.key()).Since(timeline.Run(r.Run.ID)); len(since) > 0 {
			from = since[0].From
		}
		w.Since = from.Time
		if other, said := last[row.key()]; said {
			w.Last, w.Reviewed, w.Changed = agreed(other.decisions), other.run.Started, RunID(from.Run) > other.run.ID
		}
		list := listOf(owners.of(row))
		list.Rows = append(list.Rows, w)
	}
	for _, owner := range slices.Sorted(maps.Keys(byOwner)) {
		if owner != "" {
			lists = append(lists, *byOwner[owner])
		}
	}
	warnings = slices.Concat(warnOfGaps(gaps).warnings, owners.doubts(lists), owners.banned(r))
	if nobodys := byOwner[""]; nobodys != nil {
		lists = append(lists, *nobodys)
	}
	return lists, warnings, nil
}

// doubts tells of the owners who may be among their own rows without being recognised.
func (o owners) doubts(lists []Worklist) []string {
	var unsure []string
	for _, l := range lists {
		anonymous := func(r WorkRow) bool { return r.Access.Email == "" && r.Access.mayBePerson() }
		if len(o.names[l.Owner]) == 0 && slices.ContainsFunc(l.Rows, anonymous) {
			unsure = append(unsure, l.Owner)
		}
	}
	if len(unsure) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The workbook of %s may hold their own access: nobody in the run has that address, "+
		"and Meta gives none for some holders. Look at its rows without an Email before you send it", text.Some(unsure, 10))}
}

// banned tells of the owners whom the run found to be denied or to have left.
func (o owners) banned(r *Result) (warnings []string) {
	rules := map[string]policy.Rule{}
	for row := range r.Rows() {
		for _, f := range slices.Concat(row.Findings, row.Unchecked) {
			for _, address := range append([]string{strings.ToLower(row.Access.Email)}, o.renamed[row.key().Person()]...) {
				if _, owns := o.names[address]; owns && f.forbidsAllAccess() {
					rules[address] = f.Rule
				}
			}
		}
	}
	for _, owner := range slices.Sorted(maps.Keys(rules)) {
		warnings = append(warnings, fmt.Sprintf("Do not send %s their workbook: they have a %s finding. "+
			"Name another owner in the policy, and run a new audit", owner, rules[owner]))
	}
	return warnings
}
