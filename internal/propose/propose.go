// Package propose works out what audit allow and audit link add to the policy, from what the
// audits have recorded. It asks Meta nothing and writes nothing; package amend makes the edit.
//
// Start at [Open]. The audits say what somebody holds, and today's policy says
// whether that still needs an entry. So a command that is run twice adds nothing.
package propose

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/amend"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A Proposal is what to add to the policy, and what is left to do by hand.
type Proposal struct {
	// Entries are all of one type.
	Entries []amend.Entry `json:"entries"`
	Skipped []Skipped     `json:"skipped"`
	// Check has the links that somebody must confirm first, and Unmatched the holders for whom there is none.
	Check     []Suggestion `json:"check,omitempty"`
	Unmatched []Suggestion `json:"unmatched,omitempty"`
	// Nothing says why there are no entries, where that is no mistake.
	Nothing string `json:"nothing_to_add,omitempty"`
	// about has those whom the entries name.
	about map[policy.ID]bool
}

// Skipped is access that gets no entry.
type Skipped struct {
	audit.Subject
	// Why is a sentence, and names the way out.
	Why string `json:"why"`
}

func newProposal() *Proposal {
	return &Proposal{Entries: []amend.Entry{}, Skipped: []Skipped{}, about: map[policy.ID]bool{}}
}

func (p *Proposal) skip(s audit.Subject, format string, args ...any) {
	if skipped := (Skipped{s, fmt.Sprintf(format, args...)}); len(p.Skipped) == 0 || p.Skipped[len(p.Skipped)-1] != skipped {
		p.Skipped = append(p.Skipped, skipped)
	}
}

// A Proposer knows a policy, and the latest that the audits have seen.
type Proposer struct {
	folder     query.Folder
	rosterPath string
	// pol knows its roster, unless badRoster is set.
	pol       *policy.Policy
	badRoster error
	now       time.Time

	// last is zero before the first audit.
	last audit.Run
	// places has the latest reading of each, which for one that the last audit left out is an earlier audit's.
	places []audit.Page
	// findings have not ended. They include those that are unchecked or accepted.
	findings []audit.Finding
	byKey    map[findingKey]*audit.Finding
	seats    map[identity.Key][]seat
}

// A seat is one holder in one place.
type seat struct {
	audit.Subject
	holder policy.Holder
}

func keyOf(s audit.Subject) timeline.Key { return timeline.Subject(s).Key() }

func nameOf(s audit.Subject) string { return text.Named(s.HolderName, s.Holder) }

// Open reads the data folder. rosterPath, if given, replaces the file of the policy's roster.
func Open(folder query.Folder, pol *policy.Policy, rosterPath string) (*Proposer, error) {
	p := &Proposer{folder: folder, rosterPath: rosterPath, now: folder.Now().In(folder.Zone), seats: map[identity.Key][]seat{}}
	err := folder.Read(func(st *store.Store, _ []audit.Run) error {
		last, carried, err := st.Recall()
		if err != nil {
			return fmt.Errorf("the last audit cannot be read: %w. Run an audit first, or: audit verify", err)
		}
		if last != nil {
			p.take(pol, last, carried)
		}
		return nil
	})
	if err != nil && !errors.Is(err, store.ErrEmpty) {
		return nil, err
	}
	p.pol, _, p.badRoster = folder.Inform(pol, rosterPath)
	return p, nil
}

func (p *Proposer) take(pol *policy.Policy, last *audit.Result, carried audit.Carried) {
	p.last = last.Run
	all, gone := slices.Concat(last.Findings, carried.Findings), map[place.Place]bool{}
	for _, f := range all {
		if f.Rule == policy.PageGone && f.State != notes.Dropped {
			gone[keyOf(f.Subject).Place] = true
		}
	}
	matters := func(at place.Place) bool { return at.AuditedBy(pol) && !gone[at] }
	read := map[place.Place]bool{}
	for _, page := range slices.Concat(last.Places(), carried.Pages) {
		at := place.Of(page.Business, page.ID)
		if read[at] || !matters(at) || page.Status != audit.Complete && len(page.Access) == 0 {
			continue
		}
		read[at], p.places = true, append(p.places, page)
		for _, a := range page.Access {
			s := audit.Subject{Business: page.Business, Page: page.ID, PageName: page.Name, Holder: a.ID, HolderName: a.Name, Kind: a.Kind}
			p.addSeat(s, a.Email, a.Tasks)
		}
	}
	for _, f := range all {
		k := keyOf(f.Subject)
		if f.State == notes.Dropped || !matters(k.Place) && f.Rule != policy.PageGone {
			continue
		}
		p.findings = append(p.findings, f)
		if f.Holder != "" && p.seats[k.Person()] == nil { // they were in the part of a list that was not read
			p.addSeat(f.Subject, givenAddress(f), f.Held)
		}
	}
	p.byKey = index(p.findings)
}

// findingOf returns a holder's finding of one rule in one place, or nil.
func (p *Proposer) findingOf(s audit.Subject, r policy.Rule) *audit.Finding {
	return p.byKey[findingKey{keyOf(s), r}]
}

func givenAddress(f audit.Finding) string {
	if f.EmailLastSeen {
		return ""
	}
	return f.Email
}

// addSeat gives a holder the same address everywhere: that of their newest reading, which comes first.
func (p *Proposer) addSeat(s audit.Subject, address string, tasks []policy.Task) {
	who := keyOf(s).Person()
	p.seats[who] = append(p.seats[who], p.seatOf(s, address, tasks))
}

// seatOf takes the address only for somebody who holds nothing else.
func (p *Proposer) seatOf(s audit.Subject, address string, tasks []policy.Task) seat {
	if others := p.seats[keyOf(s).Person()]; len(others) > 0 {
		address = others[0].holder.Email
	}
	return seat{s, policy.Holder{ID: s.Holder, Kind: s.Kind, Name: s.HolderName, Email: address, Tasks: tasks}}
}

// judge returns what today's policy says of one seat.
func (p *Proposer) judge(s seat) policy.Verdict {
	return keyOf(s.Subject).Judge(p.pol, []policy.Holder{s.holder}, false, p.now)
}

// ready fails where it cannot be told what somebody holds, or whether they have left.
func (p *Proposer) ready() error {
	switch {
	case len(p.places)+len(p.findings) == 0:
		return exit.BadInputf("no audit in %s has read a Page of this policy yet; check AUDIT_DATA_DIR, or first: audit run", p.folder.Dir)
	case p.badRoster != nil:
		return exit.BadInputf("without the roster, it cannot be told who has left: %w", p.badRoster)
	}
	return nil
}

func (p *Proposer) warnf(format string, args ...any) {
	p.folder.Tell(slog.LevelWarn, text.Line(fmt.Sprintf(format, args...)))
}
