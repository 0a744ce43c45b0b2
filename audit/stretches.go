package audit

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A Stretch is a time in which a holder was seen with the same tasks. The access
// began before From and, if it ended, did so between LastSeen and Until.
type Stretch struct {
	Subject
	Email string `json:"email"`
	// LinkedEmail is the holder's address in the policy's people, when they were last read.
	LinkedEmail string        `json:"linked_email,omitempty"`
	Tasks       []policy.Task `json:"tasks"`
	// Grouped are those of them that asset groups give. Only a run that reads groups sees them begin or end.
	Grouped  []policy.Task `json:"grouped,omitempty"`
	From     Sighting      `json:"from"`
	LastSeen Sighting      `json:"last_seen"`
	Until    Sighting      `json:"until,omitzero"`
	// Names and Addresses are all that the holder has had in the business, oldest first.
	Names     []string `json:"-"`
	Addresses []string `json:"-"`
}

// Stretches returns the access that h saw on the businesses and Pages of scope,
// by Page, holder and time. With until, it returns what was known then. Unread
// are the Pages that the last audit did not read whole, or no longer audited.
// If some runs cannot be loaded whole, it returns what the rest shows, and their errors joined.
func Stretches(h History, scope Scope, until time.Time) (stretches []Stretch, unread []Subject, err error) {
	past, err := replayOf(h)
	if err != nil {
		return nil, nil, err
	}
	past.until, past.scope = until, place.Scope(scope)
	if stored, ok := h.(archive); ok {
		past.reads = stored.InHistory
	}
	t := &timeline.Timeline{Everyone: true}
	var damage []error
	for _, g := range past.into(t) {
		damage = append(damage, g.cause)
	}
	var full RunID
	for _, r := range past.runs {
		if r.Kind == KindAudit && r.HasReading() && r.Scope.IsZero() && past.includes(r.Started) {
			full = r.ID
		}
	}
	unread = []Subject{}
	for _, p := range t.Unread(timeline.Run(full)) {
		unread = append(unread, Subject(p))
	}
	slices.SortFunc(unread, Subject.compareText)
	return stretchesOf(t), unread, errors.Join(damage...)
}

func stretchesOf(t *timeline.Timeline) []Stretch {
	public := func(s timeline.Sighting) Sighting {
		return Sighting{RunID(s.Run), s.Time, s.Source == timeline.ReadBack}
	}
	stretches := []Stretch{}
	for k, track := range t.Tracks() {
		person := t.Person(k.Person())
		for i, s := range track.Stretches {
			if s.Gone || s.Request || Subject(s.Subject).ownPartner() {
				continue
			}
			held := Stretch{
				Subject: Subject(s.Subject), Email: s.Email, LinkedEmail: t.Link(k.Person()), Tasks: s.Tasks, Grouped: s.Grouped,
				From: public(s.From), LastSeen: public(s.Last), Names: person.Names, Addresses: person.Addresses,
			}
			if i+1 < len(track.Stretches) {
				held.Until = public(track.Stretches[i+1].From)
			}
			stretches = append(stretches, held)
		}
	}
	slices.SortStableFunc(stretches, func(a, b Stretch) int {
		return cmp.Or(a.compareText(b.Subject), cmp.Compare(a.From.Run, b.From.Run), cmp.Compare(a.key().Edge, b.key().Edge))
	})
	return stretches
}

// compareText is the released order of a history, in which IDs are text.
func (s Subject) compareText(o Subject) int {
	return cmp.Or(cmp.Compare(s.Business, o.Business), cmp.Compare(s.Page, o.Page), cmp.Compare(s.Holder, o.Holder))
}
