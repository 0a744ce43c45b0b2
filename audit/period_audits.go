package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// audit takes in what an audit said of each finding, and then what it did not say.
func (l *ledger) audit(r *Result) error {
	at := Sighting{Run: r.Run.ID, Time: r.Run.Started.Add(time.Duration(r.Run.ClockSkew) * time.Second)}
	read := &lazyPages{run: at.Run, load: l.pages}
	for i := range r.Resolved {
		l.resolve(&r.Resolved[i], at)
	}
	// heirs holds each holder's open finding about their access.
	heirs := map[timeline.Key]*episode{}
	for i := range r.Findings {
		if e := l.raise(&r.Findings[i], at); aboutAccess(e.last.Rule) {
			heirs[e.last.key()] = e
		}
	}
	for i := range r.Accepted {
		l.accept(&r.Accepted[i], at, read)
	}
	for _, f := range r.Unchecked {
		if e := l.live[lasting(f)]; e != nil && e.audit != at.Run {
			e.audit = at.Run
			l.stand(e, standsUnchecked, at)
		}
	}
	dropped := map[place.Place][]Dropped{}
	for _, d := range r.Dropped {
		k := place.Place{Business: d.Business, Page: d.Page}
		dropped[k] = append(dropped[k], d)
	}
	for k, e := range l.live {
		if e.audit == at.Run {
			continue
		}
		heir, places := heirs[k.Key], displaced(k.Key)
		drop := slices.IndexFunc(dropped[k.Place], func(d Dropped) bool { return d.takes(&e.last) })
		switch {
		case heir != nil && barring(heir.last.Rule) && slices.Contains(places[:], k):
			l.replace(e, heir, at)
		case drop >= 0:
			l.note(e, at, "no longer audited (%s), which resolves nothing", dropped[k.Place][drop].What)
			l.stand(e, standsDropped, at)
		case e.standing == standsDropped:
		case heir != nil && barring(k.rule) && read.covers(&e.last):
			l.replace(e, heir, at)
		case r.Run.ClockSkew == 0 && read.covers(&e.last):
			l.note(e, at, "read whole, and the finding was not raised")
			l.end(e, endedUnraised, at)
		case r.Run.Scope.IsZero():
			l.stand(e, standsUnchecked, at)
		}
	}
	return read.err
}

// replace notes it in both rows, so that the younger one does not hide how old the access is.
func (l *ledger) replace(e, heir *episode, at Sighting) {
	l.note(e, at, "the access goes on as %s, in a row of its own", heir.last.Rule)
	l.note(heir, at, "takes the place of %s, which began on %s", e.last.Rule, l.dayOf(e.Began.Time))
	l.end(e, endedReplaced, at)
}

func (l *ledger) resolve(f *Finding, at Sighting) {
	e := l.live[lasting(*f)]
	switch {
	case e == nil: // a write has ended it already
	case f.Resolution == Corrected:
		l.end(e, endedCorrected, at)
	case f.Resolution == Allowed:
		l.end(e, endedAllowed, at)
	default:
		l.note(e, at, "the release of that time did not record whether the access changed or only the policy")
		l.end(e, endedResolved, at)
	}
}

func (l *ledger) raise(f *Finding, at Sighting) *episode {
	e := l.live[lasting(*f)]
	switch {
	case e == nil:
	case e.last.Until != "":
		l.note(e, at, "no longer accepted")
	case e.standing == standsDropped:
		l.note(e, at, "audited again")
	case f.State == New && e.audit != 0 && aboutAccess(f.Rule):
		l.note(e, at, "the access was seen gone since the audit before and is back, in a row of its own")
		l.end(e, endedForAWhile, at)
		e = nil
	}
	if e == nil {
		e = l.begin(f, at)
	}
	e.audit = at.Run
	l.see(e, f, at)
	l.stand(e, standsOpen, at)
	return e
}

// accept has to look at the reading, since an audit also lists accepted findings that it could not see.
func (l *ledger) accept(f *Finding, at Sighting, read *lazyPages) {
	e, shown := l.live[lasting(*f)], f.Rule == policy.PageGone || read.shows(f)
	if e == nil && shown {
		e = l.begin(f, at)
	}
	if e == nil || e.audit == at.Run {
		return
	}
	if e.last.Until != f.Until || e.standing == standsDropped {
		l.note(e, at, "accepted until %s (%s)", f.Until, f.Reason)
	}
	e.audit, e.last.Until = at.Run, f.Until
	if shown {
		l.see(e, f, at)
	}
	l.stand(e, standsAccepted, at)
}

// takes reports whether f is no longer audited with d, which does not list accepted findings.
func (d Dropped) takes(f *Finding) bool {
	return checkOf(f).has(checksNamed(d.What)) || slices.ContainsFunc(d.Findings, func(o Finding) bool { return lasting(o) == lasting(*f) })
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
			z.index[p.key()] = p
		}
	}
	return cmp.Or(z.index[f.key().Place], &Page{})
}

func (z *lazyPages) covers(f *Finding) bool {
	p := z.of(f)
	return p.covers(f.key().Edge) && (len(f.Via) == 0 || p.withGroups())
}

func (z *lazyPages) shows(f *Finding) bool {
	p := z.of(f)
	return f.Holder == "" && p.Status == Complete || p.find(f.key()) != nil
}
