package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/ledger"
	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// audit takes in what an audit said of each finding, and then what it did not say.
func (t *tracker) audit(r *Result) error {
	at := Sighting{Run: r.Run.ID, Time: r.Run.Started.Add(time.Duration(r.Run.ClockSkew) * time.Second)}
	read := &lazyPages{run: at.Run, load: t.pages}
	for i := range r.Resolved {
		t.resolve(&r.Resolved[i], at)
	}
	// successors holds each holder's open finding about their access, or else one that is new.
	successors := map[timeline.Key]*episode{}
	for i := range r.Findings {
		f := &r.Findings[i]
		if e := t.raise(f, at); f.aboutAccess() || successors[f.key()] == nil && f.State == New {
			successors[f.key()] = e
		}
	}
	for i := range r.Accepted {
		t.accept(&r.Accepted[i], at, read)
	}
	for _, f := range r.Unchecked {
		if e := t.live[f.identity()]; e != nil && e.audit != at.Run {
			e.audit = at.Run
			t.setState(e, period.Unchecked, at)
		}
	}
	dropped := map[place.Place][]Dropped{}
	for _, d := range r.Dropped {
		dropped[d.place()] = append(dropped[d.place()], d)
	}
	for k, e := range t.live {
		if e.audit == at.Run {
			continue
		}
		successor := successors[k.Key]
		drop := slices.IndexFunc(dropped[k.Place], func(d Dropped) bool { return d.takes(&e.last) })
		switch {
		case successor != nil && ledger.Displaces(successor.last.Rule, e.last.Rule):
			t.replace(e, successor, at)
		case drop >= 0:
			t.note(e, at, "no longer audited (%s), which resolves nothing", dropped[k.Place][drop].What)
			t.setState(e, period.Dropped, at)
		case e.state == period.Dropped && k.Holder != "" && read.covers(&e.last) && !read.shows(&e.last):
			t.end(e, period.Corrected, at)
		case e.state == period.Dropped:
		case successor != nil && read.covers(&e.last):
			t.replace(e, successor, at)
		case r.Run.ClockSkew == 0 && read.covers(&e.last):
			t.note(e, at, "read whole, and the finding was not raised")
			t.end(e, period.Unraised, at)
		case r.Run.Scope.IsZero():
			t.setState(e, period.Unchecked, at)
		}
	}
	return read.err
}

// replace notes it in both rows, so that the younger one does not hide how old the access is.
func (t *tracker) replace(e, successor *episode, at Sighting) {
	t.note(e, at, "the access goes on as %s, in a row of its own", successor.last.Rule)
	t.note(successor, at, "takes the place of %s, which began on %s", e.last.Rule, t.DayOf(e.Began.Time))
	t.end(e, period.Replaced, at)
}

func (t *tracker) resolve(f *Finding, at Sighting) {
	e := t.live[f.identity()]
	switch {
	case e == nil: // a write has ended it already
	case f.Resolution == Corrected:
		t.end(e, period.Corrected, at)
	case f.Resolution == Cleared:
		t.end(e, period.Cleared, at)
	case f.Resolution == Allowed:
		t.end(e, period.Allowed, at)
	default:
		t.note(e, at, "the release of that time did not record whether the access changed or only the policy")
		t.end(e, period.Resolved, at)
	}
}

func (t *tracker) raise(f *Finding, at Sighting) *episode {
	e := t.live[f.identity()]
	switch {
	case e == nil:
	case e.last.accepted():
		t.note(e, at, "no longer accepted")
	case e.state == period.Dropped:
		t.note(e, at, "audited again")
	case f.State == New && e.audit != 0 && f.aboutAccess() && !t.current.Run.Salvaged:
		t.note(e, at, "the access was seen gone since the audit before and is back, in a row of its own")
		t.end(e, period.GoneAndBack, at)
		e = nil
	}
	if e == nil {
		e = t.begin(f, at)
	}
	e.audit = at.Run
	t.see(e, f, at)
	t.setState(e, period.Open, at)
	return e
}

// accept has to look at the reading, since an audit also lists accepted findings that it could not see.
func (t *tracker) accept(f *Finding, at Sighting, read *lazyPages) {
	e, shown := t.live[f.identity()], f.Rule == policy.PageGone || read.shows(f)
	if e == nil && shown {
		e = t.begin(f, at)
	}
	if e == nil || e.audit == at.Run {
		return
	}
	if e.last.Until != f.Until || e.state == period.Dropped {
		t.note(e, at, "accepted until %s (%s)", f.Until, f.Reason)
	}
	e.audit, e.last.Until = at.Run, f.Until
	if shown {
		t.see(e, f, at)
	}
	t.setState(e, period.Accepted, at)
}

// takes reports whether f is no longer audited with d, which does not list accepted findings.
func (d Dropped) takes(f *Finding) bool {
	same := func(o Finding) bool { return o.identity() == f.identity() }
	return f.needs().Has(cover.Named(d.What)) || slices.ContainsFunc(d.Findings, same)
}

// lazyPages loads a run's reading only once it is asked about, which most nights it is not.
type lazyPages struct {
	run   RunID
	load  func(RunID) ([]*Page, error)
	index map[place.Place]*Page
	err   error
}

func (z *lazyPages) of(f *Finding) *Page {
	if z.index == nil {
		var pages []*Page
		pages, z.err = z.load(z.run)
		z.index = make(map[place.Place]*Page, len(pages))
		for _, p := range pages {
			z.index[p.place()] = p
		}
	}
	return cmp.Or(z.index[f.place()], &Page{})
}

func (z *lazyPages) covers(f *Finding) bool {
	p := z.of(f)
	return p.showsAll(f.Subject) && (len(f.Via) == 0 && !slices.Contains(f.Checks, ledger.GroupTasks) || p.withGroups())
}

func (z *lazyPages) shows(f *Finding) bool {
	p := z.of(f)
	keyless := func(m KeylessMember) bool { return m.ID == f.Holder && slices.Contains(f.Checks, ledger.GroupTasks) }
	return f.Holder == "" && p.Status == Complete || p.find(f.key()) != nil || slices.ContainsFunc(p.Keyless, keyless)
}
