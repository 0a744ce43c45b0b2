package timeline

import (
	"encoding/json"
	"slices"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// version is raised when a Timeline that was carried by an earlier release lacks
// something that a night needs. Resume then fails, and the past is replayed once.
const version = 1

// A note is one carried value. Notes are a released format: fields may be added, never renamed.
type note struct {
	Version int `json:"version,omitempty"`
	place.Place
	Holder  policy.ID      `json:"holder,omitempty"`
	Edge    policy.Kind    `json:"edge,omitempty"`
	Track   *Track         `json:"track,omitempty"`
	Person  *identity.Past `json:"person,omitempty"`
	HadRows bool           `json:"had_rows,omitempty"`
}

// Carry returns what a later night can still ask about, as small JSON values
// that stay the same for as long as nothing happens.
func (t *Timeline) Carry() []json.RawMessage {
	var notes []note
	for k, p := range t.people {
		if business := (place.Place{Business: policy.ID(k.Business)}); len(p.Names)+len(p.Addresses)+len(p.Groups) > 0 {
			notes = append(notes, note{Place: business, Holder: policy.ID(k.Holder), Edge: policy.Kind(k.Edge), Person: &p})
		}
	}
	for k, p := range t.pages {
		if p.hadRows && !p.hasRows {
			notes = append(notes, note{Place: k, HadRows: true})
		}
	}
	for k, track := range t.Tracks() {
		if from := track.firstNeeded(); from < len(track.Stretches) {
			needed := &Track{track.Stretches[from:], track.Audited - from}
			notes = append(notes, note{Place: k.Place, Holder: k.Holder, Edge: k.Edge, Track: needed})
		}
	}
	slices.SortFunc(notes, func(a, b note) int { return a.key().Compare(b.key()) })
	carried := make([]json.RawMessage, 0, len(notes)+1)
	for _, n := range slices.Insert(notes, 0, note{Version: version}) {
		raw, _ := json.Marshal(n) // its times came from the journal's JSON
		carried = append(carried, raw)
	}
	return carried
}

func (n note) key() Key { return Key{n.Place, n.Holder, n.Edge} }

// firstNeeded returns the oldest Stretch that a guard or the next audit can ask about.
func (t *Track) firstNeeded() int {
	first := t.Audited
	for i, s := range t.Stretches {
		matters := func(w Write) bool { return w.Outcome == Unsettled || w.Outcome == NoEffect && i == len(t.Stretches)-1 }
		if slices.ContainsFunc(s.Writes, matters) {
			first = min(first, i)
		}
	}
	for _, task := range t.Now().Tasks {
		if _, at := t.restoreOf(task); at >= 0 {
			first = min(first, at)
		}
	}
	return first
}

// Resume returns the Timeline that Carry described, or false and an empty one
// if this release cannot go on from it.
func Resume(carried []json.RawMessage) (*Timeline, bool) {
	t := &Timeline{}
	for i, raw := range carried {
		var n note
		switch {
		case json.Unmarshal(raw, &n) != nil, i == 0 && n.Version != version:
			return &Timeline{}, false
		case n.HadRows:
			t.page(n.Place).hadRows = true
		case n.Person != nil:
			t.SetPerson(n.key().Person(), *n.Person)
		case n.Track != nil:
			if n.Track.Audited < 0 || n.Track.Audited > len(n.Track.Stretches) {
				return &Timeline{}, false
			}
			*t.Follow(n.key()) = *n.Track
		}
	}
	return t, len(carried) > 0
}
