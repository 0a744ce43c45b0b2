package timeline

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Person returns what is known of a holder's names and addresses. Unlike tracks, these are kept for everyone.
func (t *Timeline) Person(k identity.Key) identity.Past { return t.people[k] }

// SetPerson takes in what a holder was called before anything that is read after it.
func (t *Timeline) SetPerson(k identity.Key, p identity.Past) {
	if t.people == nil {
		t.people = map[identity.Key]identity.Past{}
	}
	t.people[k] = p
}

func (t *Timeline) recordIdentity(s Subject, address string, groups ...string) {
	k := s.Key().Person()
	t.SetPerson(k, t.people[k].With(s.HolderName, address, groups...))
}

// People yields each holder who was ever seen, in no order.
func (t *Timeline) People() iter.Seq2[identity.Key, identity.Past] { return maps.All(t.people) }

// recordLink lets only an audit end a link, since a restore reads without a policy.
func (t *Timeline) recordLink(at Sighting, k identity.Key, link string) {
	if t.links == nil {
		t.links = map[identity.Key]string{}
	}
	if link != "" || at.Source == Audit {
		t.links[k] = link
	}
}

// Link returns the address that the policy gave a holder when they were last read. It needs Everyone.
func (t *Timeline) Link(k identity.Key) string { return t.links[k] }

// Knows reports whether a holder was ever seen.
func (t *Timeline) Knows(k identity.Key) bool {
	_, seen := t.people[k]
	return seen
}

// Census returns everyone whom t or the readings know, with the policy's links. It leaves t as it is.
func (t *Timeline) Census(pol *policy.Policy, earlier, tonight []*Reading) identity.Census {
	all := &Timeline{people: maps.Clone(t.people)}
	c, given := identity.Census{Present: map[identity.Key]bool{}, Programs: map[identity.Key]bool{}}, map[identity.Key]string{}
	c.Staff = pol.Registry().Staff
	for i, r := range slices.Concat(earlier, tonight) {
		all.RecordIdentities(r)
		for row := range r.Rows {
			k := r.subject(row).Key().Person()
			if c.Programs[k] = row.Kind == policy.SystemUser; i >= len(earlier) {
				c.Present[k], given[k] = true, cmp.Or(text.Fold(row.Email), given[k])
			}
		}
	}
	for _, k := range slices.SortedFunc(maps.Keys(all.people), identity.Key.Compare) {
		p := identity.Person{Key: k, Past: all.people[k], Given: given[k]}
		if k.Edge != identity.Invitation && !c.Programs[k] {
			p.Link = pol.Link(policy.ID(k.Holder))
		}
		if k.Edge != identity.Partner {
			c.People = append(c.People, p)
		}
	}
	return c
}

// CameWith returns the members who were first seen while an invitation may have been accepted. That is after it was first seen,
// and no later than the first run after its last sighting that showed all members. t must follow them all.
func (t *Timeline) CameWith(invitation identity.Key, showedAll []Run) map[identity.Key]bool {
	first, came := map[identity.Key]Run{}, map[identity.Key]bool{}
	var lastOpen Run
	for k, track := range t.Tracks() {
		for _, s := range track.Stretches {
			if who := k.Person(); !s.Gone && who.Business == invitation.Business {
				first[who] = min(cmp.Or(first[who], s.From.Run), s.From.Run)
				if who == invitation {
					lastOpen = s.Last.Run
				}
			}
		}
	}
	closed := slices.IndexFunc(showedAll, func(r Run) bool { return r > lastOpen })
	for who, run := range first {
		came[who] = who.Edge == identity.Member && run > first[invitation] && (closed < 0 || run <= showedAll[closed])
	}
	return came
}
