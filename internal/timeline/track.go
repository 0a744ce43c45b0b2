package timeline

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
)

// A Track is what was observed of one holder on one Page.
type Track struct {
	// Stretches follow each other without a gap, oldest first.
	Stretches []Stretch `json:"stretches"`
	// Audited is the number of them that audits have told of. The others were
	// seen only between audits.
	Audited int `json:"audited,omitempty"`
}

// A Stretch is a time in which every observation showed the same tasks, or the
// holder gone. It began some time before From.
type Stretch struct {
	Gone  bool        `json:"gone,omitempty"`
	Tasks place.Tasks `json:"tasks,omitempty"`
	// Grouped are those of them that asset groups gave when groups were last read.
	Grouped place.Tasks `json:"grouped,omitempty"`
	// Request is set while a partner only asks for the tasks.
	Request bool `json:"request,omitempty"`
	// Cause is the write that was read back to have begun it.
	Cause *Write `json:"cause,omitempty"`
	// Writes were sent while it lasted. So what is remembered of a write ends
	// with the access that it was about.
	Writes []Write `json:"writes,omitempty"`

	// The rest is not carried from night to night, or each night would store it anew.
	Subject    Subject  `json:"-"`
	Email      string   `json:"-"`
	From, Last Sighting `json:"-"`

	// withGroups is set on an observation that read the asset groups whole.
	withGroups bool
}

func (t *Track) clone() Track {
	c := Track{slices.Clone(t.Stretches), t.Audited}
	for i := range c.Stretches {
		c.Stretches[i].Writes = slices.Clone(c.Stretches[i].Writes)
	}
	return c
}

// Now returns the newest Stretch, or the zero one.
func (t *Track) Now() Stretch {
	if len(t.Stretches) == 0 {
		return Stretch{}
	}
	return t.Stretches[len(t.Stretches)-1]
}

// observe returns the Stretch that seen continues or begins.
func (t *Track) observe(at Sighting, seen Stretch) (s *Stretch, begins bool) {
	now, last := t.Now(), at
	// What did not look at the groups cannot show that their tasks are gone, nor that they are still there.
	if !seen.withGroups && len(now.Grouped) > 0 {
		unseen := now.Grouped.Without(seen.Tasks)
		seen.Gone, seen.Tasks, seen.Grouped = false, seen.Tasks.With(unseen), now.Grouped.With(seen.Grouped)
		seen.Subject = cmp.Or(seen.Subject, now.Subject)
		if len(unseen) > 0 && at.Entry == 0 && now.Tasks.Equal(seen.Tasks) {
			last = now.Last
		}
	}
	if begins = len(t.Stretches) == 0 || now.Gone != seen.Gone || now.Request != seen.Request || !now.Tasks.Equal(seen.Tasks); begins {
		seen.From = at
		t.Stretches = append(t.Stretches, seen)
	}
	s = &t.Stretches[len(t.Stretches)-1]
	s.Subject, s.Email, s.Grouped, s.Last = cmp.Or(seen.Subject, s.Subject), cmp.Or(seen.Email, s.Email), seen.Grouped, last
	for i := range s.Writes {
		w := &s.Writes[i]
		w.Over = w.Over || w.Outcome != Unsettled && at.Run > w.Run
	}
	return s, begins
}

// read observes a reading. An audit that did not read the Page whole tells of
// what happened since the last one only where its row shows that access is back.
func (t *Track) read(at Sighting, seen Stretch, whole bool) {
	if seen.Gone && !seen.withGroups && len(t.Now().Grouped) > 0 {
		return // it saw nothing of the holder, who may well be there
	}
	tells := at.Source == Audit && (whole || len(t.Lapsed(seen.Tasks)) > 0)
	t.observe(at, seen)
	if tells {
		t.Audited = len(t.Stretches)
	}
}

// Since returns the Stretch that a run's reading saw, and all that came after it.
func (t *Track) Since(run Run) []Stretch {
	for i, s := range slices.Backward(t.Stretches) {
		if s.From.Run < run || s.From.Run == run && s.From.Source != BeforeWrite && s.From.Source != ReadBack {
			return t.Stretches[i:]
		}
	}
	return t.Stretches
}

// Lapsed returns those of the tasks that the holder was seen without since the
// last audit, unless a restore has put them back.
func (t *Track) Lapsed(tasks place.Tasks) (lapsed place.Tasks) {
	for _, s := range t.Stretches[t.Audited:] {
		lapsed = append(lapsed, tasks.Without(s.Tasks).Without(lapsed)...)
		for _, w := range s.Writes {
			if w.explains(tasks) {
				lapsed = lapsed.Without(w.After)
			}
		}
	}
	return lapsed
}

// MadeBy returns the run whose write, since the last audit, took the holder from one set of tasks to the other, or 0.
func (t *Track) MadeBy(before, after place.Tasks) Run {
	if now := t.Now(); now.Cause != nil && len(t.Stretches) > t.Audited && now.Cause.Before.Equal(before) && now.Tasks.Equal(after) {
		return now.Cause.Run
	}
	return 0
}

// CameBack returns the Stretch that a revocation began since the last audit, if
// a holder who now has these tasks has that access again other than by a restore.
func (t *Track) CameBack(tasks place.Tasks) (revoked Stretch, ok bool) {
	lapsed := t.Lapsed(tasks)
	for _, s := range slices.Backward(t.Stretches[t.Audited:]) {
		if s.Cause == nil || s.Cause.Restores {
			continue
		}
		restored := slices.ContainsFunc(s.Writes, func(w Write) bool { return w.explains(tasks) })
		if taken := s.Cause.Before.Without(s.Tasks); s.Gone && !restored || taken.Overlaps(lapsed) {
			return s, true
		}
	}
	return Stretch{}, false
}
