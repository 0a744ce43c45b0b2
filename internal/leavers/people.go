package leavers

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A census has every holder whom the history knows.
type census map[identity.Key]*holder

// A holder is one ID. All IDs of one person lead, through same, to one holder.
type holder struct {
	// who has no Page, and no ID if an offboarding found none.
	who           audit.Subject
	email, linked string
	same          *holder
	record
}

// A record is what the history has about a holder, or about all IDs of a person.
type record struct {
	held []audit.Stretch
	// findings are those of leaver, denied and undecided.
	findings     []audit.PeriodFinding
	offboardings []offboarding
	// restores may have put access back, and no run has looked since.
	restores []audit.PeriodWrite
}

type offboarding struct {
	lastDay string
	at      audit.Sighting
	// departs is not set for a mere look at somebody whom nothing bars, which only serves as proof.
	departs, revokes    bool
	complete, pagesOnly bool
	// unseen counts what it says that it could not see or match.
	unseen int
	// gap is why it is not complete. It is empty too where the record does not say.
	gap string
	// listedPeople has the businesses whose list of people was read, though it may hide some.
	listedPeople []policy.ID
}

func (c census) holder(s audit.Subject) *holder {
	k := keyOf(s).Person()
	if c[k] == nil {
		c[k] = &holder{who: audit.Subject{Business: s.Business, Holder: s.Holder, HolderName: s.HolderName, Kind: s.Kind}}
	}
	return c[k]
}

func (c census) addStretches(stretches []audit.Stretch) {
	for _, s := range stretches {
		h, newest := c.holder(s.Subject), identity.Past{Names: s.Names, Addresses: s.Addresses}
		h.held, h.who.HolderName, h.email = append(h.held, s), newest.Name(), newest.Address()
		h.linked = s.LinkedEmail
	}
}

// untold stands for the tasks that such a group gives.
var untold = []policy.Task{""}

func (c census) addFindings(findings []audit.PeriodFinding) {
	for _, f := range findings {
		if !isBan(f) && f.Rule != policy.Undecided {
			continue
		}
		h := c.holder(f.Subject)
		if f.Barred != "" { // only the finding shows their place in a group that does not say what it gives
			h.email = cmp.Or(h.email, f.Email)
			h.held = append(h.held, audit.Stretch{Subject: f.Subject, Grouped: untold, From: f.Began, LastSeen: f.LastSeen, Until: f.Ended})
			f.Rule, f.Began = f.Barred, f.BarredSince
		}
		h.findings = append(h.findings, f)
	}
}

func (c census) addRestores(writes []audit.PeriodWrite) {
	for _, w := range writes {
		if w.Undoes != 0 && w.Status == audit.Unverified {
			h := c.holder(w.Subject)
			h.restores = append(h.restores, w)
		}
	}
}

func (c census) addOffboarding(res *audit.Result, revokes bool) {
	o := offboarding{at: audit.Sighting{Run: res.Run.ID, Time: res.Run.Started}, departs: revokes, revokes: revokes}
	o.complete = res.Run.Complete && slices.ContainsFunc(res.Run.Holders, isPerson)
	for _, p := range res.Portfolios {
		if slices.Contains(p.Whole, policy.Person) {
			o.listedPeople = append(o.listedPeople, p.Business)
		}
	}
	o.gap = gapOf(res)
	meant := slices.Clone(res.Run.Holders)
	for _, a := range res.Actions { // of a killed run, only these tell
		meant = append(meant, a.Subject)
	}
	var first *holder
	for _, s := range meant {
		first = cmp.Or(first, c.holder(s))
		first.join(c.holder(s))
	}
	if res.Offboard != nil {
		o.unseen, o.lastDay, o.pagesOnly = len(res.Offboard.Unseen), res.Offboard.LastDay, res.Offboard.PagesOnly
		o.departs = revokes || res.Offboard.Barred != ""
		if first == nil {
			first = c.unfound(res.Offboard.Person)
		}
	}
	if first != nil {
		first.offboardings = append(first.offboardings, o)
	}
}

// gapOf takes a run that was killed, or found nobody, for one that failed: it shows nothing for or against the person.
func gapOf(res *audit.Result) (gap string) {
	if res.Offboard != nil {
		gap = res.Offboard.Gap
	}
	foundNobody := !slices.ContainsFunc(res.Run.Holders, isPerson) && (res.Run.Complete || gap == period.GapHidden)
	if res.Run.Finished.IsZero() || foundNobody {
		return period.GapFault
	}
	return gap
}

// takeUnlisted ends each membership of a portfolio that only offboardings saw, while Meta was hiding
// people, and that a later one no longer lists. No run can do better, and audits alone would not know of it.
func (p *person) takeUnlisted() {
	for i := range p.held {
		s, k := &p.held[i], keyOf(p.held[i].Subject)
		hasFinding := slices.ContainsFunc(p.findings, func(f audit.PeriodFinding) bool { return keyOf(f.Subject) == k })
		sawLast := slices.IndexFunc(p.offboardings, func(o offboarding) bool { return o.at.Run == s.LastSeen.Run && o.pagesOnly })
		if s.Until.Run != 0 || !k.IsPortfolio() || s.Kind != policy.Person || hasFinding || sawLast < 0 {
			continue
		}
		lists := func(o offboarding) bool {
			return o.gap == period.GapHidden && slices.Contains(o.listedPeople, s.Business)
		}
		if next := slices.IndexFunc(p.offboardings[sawLast+1:], lists); next >= 0 {
			s.Until = p.offboardings[sawLast+1+next].at
			p.unlisted = append(p.unlisted, *s)
		}
	}
}

func isPerson(s audit.Subject) bool { return s.Kind != policy.Invitee }

// unfound stands for somebody who is known only by what was typed.
func (c census) unfound(typed string) *holder {
	k := identity.Key{Holder: identity.ID(text.Fold(typed))} // no holder lacks a business
	if c[k] == nil {
		query, _ := identity.Parse(typed) // what does not parse has no address
		c[k] = &holder{who: audit.Subject{HolderName: typed}, email: query.Address}
	}
	return c[k]
}

func (h *holder) root() *holder {
	for h.same != nil {
		h = h.same
	}
	return h
}

func (h *holder) join(other *holder) {
	if other.root() != h.root() {
		other.root().same = h.root()
	}
}

func (h *holder) isMember() bool { return h.who.Holder != "" && keyOf(h.who).Edge == "" }

func (h *holder) isNamesake(other *holder) bool {
	return text.Fold(h.who.HolderName) == text.Fold(other.who.HolderName)
}

// joinByAddress takes holders with one address for one person. If two members of
// a business have it under different names, it is shared or was handed on, and the name decides.
func joinByAddress(holders []*holder) {
	byAddress := map[string][]*holder{}
	for _, h := range holders {
		for _, address := range text.AppendNew(nil, text.Fold(h.email), text.Fold(h.linked)) {
			byAddress[address] = append(byAddress[address], h)
		}
	}
	for _, group := range byAddress {
		shared := slices.ContainsFunc(group, func(a *holder) bool {
			return slices.ContainsFunc(group, func(b *holder) bool {
				return a.isMember() && b.isMember() && a.who.Business == b.who.Business && !a.isNamesake(b)
			})
		})
		for _, h := range group {
			h.join(group[slices.IndexFunc(group, func(o *holder) bool { return !shared || h.isNamesake(o) })])
		}
	}
}

// A person is all the IDs that are taken to be one's.
type person struct {
	name, email string
	ids         []audit.Subject
	// traits are what another holder may share with them: the keys of their names, and the marks of their addresses.
	traits []string
	// unlisted are those of held that ended without proof.
	unlisted []audit.Stretch
	record
}

// people returns everyone, in the order of their IDs.
func (c census) people() (people []*person) {
	var holders []*holder
	for _, k := range slices.SortedFunc(maps.Keys(c), identity.Key.Compare) {
		holders = append(holders, c[k])
	}
	joinByAddress(holders)
	byRoot := map[*holder]*person{}
	for _, h := range holders {
		p := byRoot[h.root()]
		if p == nil {
			p = &person{ids: []audit.Subject{}}
			byRoot[h.root()], people = p, append(people, p)
		}
		p.add(h)
	}
	return people
}

func (p *person) add(h *holder) {
	// What was typed, and the name of an invitation, only stand in for a member's.
	if h.isMember() && !slices.ContainsFunc(p.ids, func(s audit.Subject) bool { return keyOf(s).Edge == "" }) {
		p.name = cmp.Or(h.who.HolderName, p.name)
	}
	p.name, p.email = cmp.Or(p.name, h.who.HolderName), cmp.Or(p.email, h.email, h.linked)
	p.traits = text.AppendNew(p.traits, identity.NameKey(h.who.HolderName),
		identity.Mark(text.Fold(h.email)), identity.Mark(text.Fold(h.linked)))
	if h.who.Holder != "" {
		p.ids = append(p.ids, h.who)
	}
	p.held, p.findings = append(p.held, h.held...), append(p.findings, h.findings...)
	p.offboardings, p.restores = append(p.offboardings, h.offboardings...), append(p.restores, h.restores...)
}
