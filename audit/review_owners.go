package audit

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// peopleOf goes by the run alone, so that a later edit of the policy moves no row to another owner.
func peopleOf(r *Result) *review.People {
	holders := map[identity.Key]review.Holder{}
	for _, p := range r.Places() {
		for i := range p.Access {
			a := &p.Access[i]
			if k := p.subject(a).person(); a.Kind != policy.Invitee && len(holders[k].Addresses) == 0 {
				holders[k] = review.Holder{Name: a.Name, Addresses: text.AppendNew(nil, a.Email, a.LinkedEmail()), Person: a.mayBePerson()}
			}
		}
	}
	for _, was := range r.Evidence.RenamedOwners {
		if h, holds := holders[was.key()]; holds {
			h.Addresses = append(h.Addresses, was.Owner)
			holders[was.key()] = h
		}
	}
	owners := ownerAddresses(r)
	maps.Copy(owners, r.Evidence.OwnerNames)
	return review.NewPeople(owners, holders)
}

func formOf(r *Result) *review.Form {
	rows := make([]review.Row, 0, r.Run.Counts.Assignments)
	for row := range r.Rows() {
		rows = append(rows, review.Row{
			Ref: row.Ref, Holder: row.key().Person(), Owners: [...]string{row.Page.Owner, r.ownerOf(&Page{Business: row.Page.Business})},
			Request: row.Access.IsRequest(), Tasks: row.Access.Tasks, Remaining: row.Remaining, Recommendation: row.Recommendation,
		})
	}
	return review.NewForm(peopleOf(r), rows)
}

// ownerOf returns a place's owner, or else its business's.
func (r *Result) ownerOf(p *Page) string {
	if i := slices.IndexFunc(r.Evidence.Businesses, func(b Business) bool { return b.ID == p.Business }); i >= 0 {
		return cmp.Or(p.Owner, r.Evidence.Businesses[i].Owner)
	}
	return p.Owner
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
	// Line is the Ref that stands for all of the holder's rows in the list that have the same Tasks, Recommendation and Remaining.
	Line string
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
	form, byOwner := formOf(r), map[string]*Worklist{}
	listOf := func(owner string) *Worklist {
		byOwner[owner] = cmp.Or(byOwner[owner], &Worklist{Owner: owner})
		return byOwner[owner]
	}
	for _, p := range r.Places() {
		if owner := r.ownerOf(&p); p.Status != Complete && p.Status != Ignored {
			listOf(owner).Unread = append(listOf(owner).Unread, p.subject(nil))
		} else if owner != "" {
			listOf(owner)
		}
	}
	for row := range r.Rows() {
		w := WorkRow{Row: row, Line: form.Line(row.Ref)}
		var from timeline.Sighting
		if since := t.Track(row.key()).Since(timeline.Run(r.Run.ID)); len(since) > 0 {
			from = since[0].From
		}
		w.Since = from.Time
		if other, said := last[row.key()]; said {
			w.Last, w.Reviewed, w.Changed = agreed(other.decisions), other.run.Started, RunID(from.Run) > other.run.ID
		}
		list := listOf(form.Owner(row.Ref))
		list.Rows = append(list.Rows, w)
	}
	for _, owner := range slices.Sorted(maps.Keys(byOwner)) {
		if owner != "" {
			lists = append(lists, *byOwner[owner])
		}
	}
	ofOwners := review.Warnings(barredOwners(r, form.People), unrecognisedOwners(lists, form.People))
	warnings = slices.Concat(warnOfGaps(gaps).warnings, ofOwners)
	if nobodys := byOwner[""]; nobodys != nil {
		lists = append(lists, *nobodys)
	}
	return lists, warnings, nil
}

// unrecognisedOwners returns the owners who may be among their own rows without being recognised.
func unrecognisedOwners(lists []Worklist, people *review.People) (unsure []string) {
	for _, l := range lists {
		anonymous := func(r WorkRow) bool { return r.Access.Email+r.Access.LinkedEmail() == "" && r.Access.mayBePerson() }
		if !people.Knows(l.Owner) && slices.ContainsFunc(l.Rows, anonymous) {
			unsure = append(unsure, l.Owner)
		}
	}
	return unsure
}

// barredOwners adds those with a finding to the run's own list, which an older run lacks.
func barredOwners(r *Result, people *review.People) map[string]policy.Rule {
	owners, rules := ownerAddresses(r), map[string]policy.Rule{}
	maps.Copy(rules, r.Evidence.BarredOwners)
	for row := range r.Rows() {
		for _, f := range slices.Concat(row.Findings, row.Unchecked) {
			for _, address := range people.Addresses(row.key().Person()) {
				if _, owns := owners[address]; owns && f.forbidsAllAccess() {
					rules[address] = f.Rule
				}
			}
		}
	}
	return rules
}
