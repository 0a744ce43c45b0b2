package propose

import (
	"fmt"
	"log/slog"
	"slices"

	"github.com/pageaudit/pageaudit/internal/amend"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A Suggestion is a link with what speaks against it, or a holder and why there is no address for them.
type Suggestion struct {
	ID policy.ID `json:"id"`
	amend.Holder
	Address string `json:"address,omitempty"`
	Why     string `json:"why"`
}

// Link proposes to know the holder of an ID by an address.
func (p *Proposer) Link(id policy.ID, typed string) (*Proposal, error) {
	address, ok := amend.ParseAddress(typed)
	proposal, link := newProposal(), amend.Link{ID: id, Address: address}
	switch linked := p.pol.Link(id); {
	case !ok:
		return nil, exit.BadInputf("ADDRESS is not one e-mail address; give the one that the policy and the roster know them by")
	case linked == address:
		proposal.Nothing = fmt.Sprintf("The policy already links %s to %s.", id, address)
		return proposal, nil
	case linked != "":
		return nil, exit.BadInputf("%s:%d: %s is linked to %s already, and this command changes no line. "+
			"If that address is wrong, correct it there", p.pol.Name, amend.LineOfLink(p.pol, id), id, text.Line(linked))
	}
	people := p.people()
	q := identity.Query{Text: string(id), ID: identity.ID(id)}
	found := q.Find(people)
	for _, who := range found {
		s := p.seats[who.Key][0]
		if what := noPerson[s.Kind]; what != "" {
			return nil, exit.BadInputf("%s is %s, and only a person or a direct role can be linked. Name it by its ID in the policy",
				text.Line(nameOf(s.Subject)), what)
		}
		link.Holder = holderOf(s.Subject)
	}
	if len(found) == 0 {
		p.warnOfStranger(q, people)
	}
	p.warnOfAddress(address, found, people)
	proposal.Entries, proposal.about[id] = append(proposal.Entries, link), true
	return proposal, nil
}

var noPerson = map[policy.Kind]string{policy.SystemUser: "a system user", policy.Partner: "a partner", policy.Invitee: "an invitation"}

// warnOfStranger is for an ID that holds nothing now.
func (p *Proposer) warnOfStranger(q identity.Query, people []identity.Person) {
	if p.last.ID == 0 {
		p.warnf("no audit has seen the ID %s, since %s has none yet", q.ID, p.folder.Dir)
		return
	}
	quiet := p.folder
	quiet.Tell = func(slog.Level, string) {}
	if past, _ := quiet.History(query.HistoryFilter{Users: []identity.Query{q}}); len(past.Access) == 0 {
		p.warnf("no audit has seen the ID %s, so check it: %s", q.ID, q.Nobody(people))
	}
}

func (p *Proposer) warnOfAddress(address string, linked, people []identity.Person) {
	for _, who := range linked {
		if who.Given != "" && who.Given != address {
			p.warnf("Meta knows %s as %s. Both addresses will count", who.Holder, who.Given)
		}
		for _, other := range people {
			sameList := other.Business == who.Business && other.Edge == who.Edge
			if sameList && other.Holder != who.Holder && slices.Contains(other.Counted(), address) {
				p.warnf("that is also the address of %s, in the same business. Check that both are one person", other)
			}
		}
	}
	if e, asked := p.pol.Employment(address); p.badRoster != nil {
		p.warnf("the effect leaves out the roster: %v", p.badRoster)
	} else if asked && !e.Listed {
		p.warnf("the roster has no row for %s, so it cannot tell when they leave. Check the spelling", address)
	}
	if why := p.ban(address); why != "" {
		p.warnf("%s, so with this link a run with --revoke may remove this ID from every Page", why)
	}
	if p.pol.Privileged(address) {
		p.warnf("the policy gives %s full control or protects it, and that will hold for this ID too", address)
	}
}

// ban says why whoever has an address may have no access, or returns "".
func (p *Proposer) ban(address string) string {
	for _, v := range p.pol.Judge("", "", []policy.Holder{{Kind: policy.Person, Email: address}}, false, p.now).Violations {
		if rule.Of(v.Rule).ForbidsAllAccess() {
			return address + " " + v.Cause
		}
	}
	return ""
}

// SuggestLinks proposes the links that are safe, and lists the other holders who have no address.
func (p *Proposer) SuggestLinks() (*Proposal, error) {
	if err := p.ready(); err != nil {
		return nil, err
	}
	staff, err := roster.Of(p.pol, p.rosterPath, roster.Shape{}, p.now)
	if err != nil {
		return nil, exit.BadInput(err)
	}
	var holders []identity.Candidate
	labels := map[identity.ID]amend.Holder{}
	for _, who := range p.people() {
		seats := p.seats[who.Key]
		isAdmin := func(s seat) bool { return keyOf(s.Subject).IsAdmin(s.holder.Tasks) }
		holders = append(holders, identity.Candidate{
			Key: who.Key, Name: who.Name(), Given: who.Given, Link: who.Link, LastSeen: who.LastSeen(),
			Admin: slices.ContainsFunc(seats, isAdmin), SystemUser: seats[0].Kind == policy.SystemUser,
			Unlisted: staff != nil && staff.Lookup(who.Given).State == roster.Absent,
		})
		labels[who.Holder] = holderOf(seats[0].Subject)
	}
	found, proposal := identity.Suggest(holders, rowsOf(staff), p.pol.Privileged), newProposal()
	convert := func(s identity.Suggestion) Suggestion {
		return Suggestion{policy.ID(s.ID), labels[s.ID], s.Address, s.Why}
	}
	for _, s := range found.Safe {
		if why := p.ban(s.Address); why != "" { // a link backs a removal, which neither a name nor a last address does
			s.Why += ", but " + why
			found.Check = append(found.Check, s)
		} else if address, ok := amend.ParseAddress(s.Address); ok {
			proposal.Entries = append(proposal.Entries, amend.Link{ID: policy.ID(s.ID), Holder: labels[s.ID], Address: address})
			proposal.about[policy.ID(s.ID)] = true
		} else {
			why := text.Quote(s.Address) + " is no address that a policy takes"
			found.Unmatched = append(found.Unmatched, identity.Suggestion{ID: s.ID, Why: why})
		}
	}
	for _, s := range found.Check {
		proposal.Check = append(proposal.Check, convert(s))
	}
	for _, s := range found.Unmatched {
		proposal.Unmatched = append(proposal.Unmatched, convert(s))
	}
	switch {
	case len(proposal.Entries) == 0 && len(found.Check)+len(found.Unmatched) == 0:
		proposal.Nothing = fmt.Sprintf("Every person in run %d has an address.", p.last.ID)
	case len(proposal.Entries) == 0:
		proposal.Nothing = "No link is safe without a look."
	case !p.last.Complete && !p.last.ReadWhole:
		p.warnf("run %d was not complete. If Meta's directory was only down that night, these links are not needed", p.last.ID)
	}
	return proposal, nil
}

func rowsOf(staff *roster.Roster) (rows []identity.Row) {
	if staff == nil {
		return nil
	}
	for p := range staff.People() {
		rows = append(rows, p.Identity())
	}
	return rows
}
