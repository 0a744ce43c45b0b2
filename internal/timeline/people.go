package timeline

import (
	"iter"
	"maps"

	"github.com/pageaudit/pageaudit/internal/identity"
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

func (t *Timeline) recordIdentity(s Subject, address string) {
	k := s.Key().Person()
	t.SetPerson(k, t.people[k].With(s.HolderName, address))
}

// People yields each holder who was ever seen, in no order.
func (t *Timeline) People() iter.Seq2[identity.Key, identity.Past] { return maps.All(t.people) }
