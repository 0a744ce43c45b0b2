// Package timeline is the one account of who held what, and when. It is fed
// every observation in the order in which it was made: readings of Pages, and
// the reads before and after each write. Whatever asks about the past asks here.
//
// Start at [Timeline.Read] and [Timeline.Track]. A Timeline that follows
// everyone is the whole history. A night needs only the holders who were written
// to, and [Timeline.Carry] hands that much on to the next night.
//
// A holder's track on a Page is a row of stretches, each a time with the same tasks or with the holder gone. A write
// belongs to the stretch in which it was sent, so a guard's memory ends with the access that it was about.
package timeline

import (
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A Run is the number of a run.
type Run int64

// A Source is the way in which something was observed.
type Source string

// The sources, in the order that they have within a run.
const (
	Settling    Source = "settling" // the outcome of an earlier run's write
	Audit       Source = "audit"
	Review      Source = "review" // the reading of a review, a restore or an offboarding
	BeforeWrite Source = "before_write"
	ReadBack    Source = "read_back"
)

// A Sighting is the occasion of an observation.
type Sighting struct {
	Run    Run
	Time   time.Time
	Source Source
	// Entry is the write that it belongs to, if any.
	Entry int64
}

// A Timeline holds the observations so far. Its zero value follows only those
// who are written to or given to Follow.
type Timeline struct {
	// Everyone makes it follow each holder that a reading shows.
	Everyone bool
	// Only, if set, narrows that down.
	Only func(Key) bool

	pages  map[place.Place]*page
	people map[identity.Key]identity.Past
	// links has each holder's link at their last reading, where Everyone is set.
	links map[identity.Key]string
}

type page struct {
	tracks map[Key]*Track
	// last is the reading that the tracks stand at. While it repeats, only
	// repeated moves, so that a year of quiet nights costs nothing for each holder.
	last     *Reading
	repeated Sighting
	// name, audited and whole are from the last audit that had the Page in scope.
	name    string
	audited Run
	whole   bool
	// hadRows is set once a person or system user was seen, and hasRows while the last whole audit shows one.
	hadRows, hasRows bool
}

func (t *Timeline) page(k place.Place) *page {
	if t.pages == nil {
		t.pages = map[place.Place]*page{}
	}
	if t.pages[k] == nil {
		t.pages[k] = &page{}
	}
	return t.pages[k]
}

// Clone returns a Timeline that can be told more without changing t.
func (t *Timeline) Clone() *Timeline {
	c := *t
	c.pages, c.people = make(map[place.Place]*page, len(t.pages)), maps.Clone(t.people) // their lists are replaced, never changed
	c.links = maps.Clone(t.links)
	for at, p := range t.pages {
		own := *p
		own.tracks = nil
		for k, track := range p.tracks {
			*own.follow(k) = track.clone()
		}
		c.pages[at] = &own
	}
	return &c
}

// Read takes in a reading. Hand in the same pointer for one that has not changed.
func (t *Timeline) Read(at Sighting, r *Reading) {
	p := t.page(r.Place)
	if at.Source == Audit {
		p.name, p.audited, p.whole = r.Name, at.Run, r.Whole
	}
	if p.last == r && at.Source == Audit {
		p.repeated = at
		return
	}
	p.catchUp()
	hasHolders := false
	for row := range r.Rows {
		s := r.subject(row)
		t.recordIdentity(s, row.Email, row.RosterGroups...)
		if t.Everyone && (t.Only == nil || t.Only(s.Key())) {
			p.follow(s.Key())
			t.recordLink(at, s.Key().Person(), row.Link)
		}
		hasHolders = hasHolders || EdgeOf(row.Kind) == ""
	}
	p.hadRows = p.hadRows || hasHolders
	if at.Source == Audit && r.Whole {
		p.hasRows = hasHolders
	}
	p.apply(at, r)
	if at.Source == Audit && t.Everyone {
		p.last = r
	}
}

// apply takes each row for the truth about its holder, but absence only from an edge that was read whole.
func (p *page) apply(at Sighting, r *Reading) {
	if len(p.tracks) == 0 {
		return
	}
	withGroups := slices.Contains(r.Also, policy.AssetGroup)
	shown := make(map[*Track]bool, len(p.tracks))
	for row := range r.Rows {
		s := r.subject(row)
		if track := p.tracks[s.Key()]; track != nil {
			shown[track] = true
			if r.Short || row.Short || !r.Whole && len(row.Tasks) == 0 { // it cannot show that a task is gone
				row.Tasks = append(slices.Clip(row.Tasks), track.Now().Tasks.Without(row.Tasks)...)
			}
			seen := Stretch{Subject: s, Email: row.Email, Tasks: row.Tasks, Grouped: row.Grouped, Request: row.Request}
			seen.withGroups = withGroups && !row.Keyless
			track.read(at, seen, r.Whole || r.covers(EdgeOf(row.Kind)))
		}
	}
	for k, track := range p.tracks {
		if !shown[track] && r.covers(k.Edge) && (r.Only == nil || r.Only(k)) {
			track.read(at, Stretch{Gone: true, withGroups: withGroups}, true)
		}
	}
}

func (p *page) catchUp() {
	if p.repeated.Source != "" {
		p.apply(p.repeated, p.last)
	}
	p.last, p.repeated = nil, Sighting{}
}

func (p *page) follow(k Key) *Track {
	if p.tracks == nil {
		p.tracks = map[Key]*Track{}
	}
	if p.tracks[k] == nil {
		p.tracks[k] = &Track{}
	}
	return p.tracks[k]
}

// Follow returns a holder's Track, which from now on gets every observation.
func (t *Timeline) Follow(k Key) *Track {
	p := t.page(k.Place)
	p.catchUp()
	return p.follow(k)
}

// Track returns what was observed of a holder: nothing, if they are not followed.
func (t *Timeline) Track(k Key) *Track {
	if p := t.pages[k.Place]; p != nil && p.tracks[k] != nil {
		p.catchUp()
		return p.tracks[k]
	}
	return &Track{}
}

// Tracks yields the holders who are followed, in no order.
func (t *Timeline) Tracks() iter.Seq2[Key, *Track] {
	return func(yield func(Key, *Track) bool) {
		for _, p := range t.pages {
			p.catchUp()
			for k, track := range p.tracks {
				if !yield(k, track) {
					return
				}
			}
		}
	}
}

// MarkHadHolders says that the last whole audit of a Page had people or system users on
// it. Carry leaves that out, since it travels with the audit's reading.
func (t *Timeline) MarkHadHolders(k place.Place) {
	p := t.page(k)
	p.hadRows, p.hasRows = true, true
}

// WrittenTo says that the journal has a write to the Page. So it had rows, even
// if the reading that showed them was never recorded.
func (t *Timeline) WrittenTo(k place.Place) { t.page(k).hadRows = true }

// HadRows reports whether a person or system user was ever seen on the Page.
func (t *Timeline) HadRows(k place.Place) bool { return t.pages[k] != nil && t.pages[k].hadRows }

// RecordIdentities takes in only the names and addresses of a reading.
func (t *Timeline) RecordIdentities(r *Reading) {
	for row := range r.Rows {
		t.recordIdentity(r.subject(row), row.Email)
	}
}

// Unread returns, in no order, the Pages that their last audit did not read
// whole, and those that the audit of the whole policy in run full no longer had.
func (t *Timeline) Unread(full Run) []Subject {
	var pages []Subject
	for k, p := range t.pages {
		if p.audited != 0 && (!p.whole || p.audited < full) {
			pages = append(pages, Subject{Business: k.Business, Page: k.Page, PageName: p.name})
		}
	}
	return pages
}
