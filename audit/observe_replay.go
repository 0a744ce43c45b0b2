package audit

import (
	"time"

	"github.com/pageaudit/pageaudit/internal/timeline"
)

// A replay is a part of the History to tell a timeline.
type replay struct {
	// after is the last run that is left out, and until, if set, the last moment.
	after RunID
	until time.Time
	scope Scope
	// reads, if set, says whose Pages count.
	reads func(Run) bool
}

// A gap is a run whose Pages could not be read from the History.
type gap struct {
	run   RunID
	cause error
}

func (r replay) includes(at time.Time) bool { return r.until.IsZero() || !at.After(r.until) }

// into tells t the readings and writes in order. all are h's runs. It goes on past a damaged reading.
func (r replay) into(t *timeline.Timeline, h History, all []Run, writes []Action) (gaps []gap) {
	sent, settled := map[RunID][]*Action{}, map[RunID][]*Action{}
	for i := range writes {
		if w := &writes[i]; r.scope.has(w.key().Place) && r.includes(w.Sent) {
			in := w.settledIn(all)
			sent[w.Run], settled[in] = append(sent[w.Run], w), append(settled[in], w)
		}
	}
	load, known := pagesLoader(h), map[*Page]*timeline.Reading{}
	for _, run := range all {
		if run.ID <= r.after {
			continue
		}
		// That a write was done is true of its own time, however late it was learnt.
		for _, w := range settled[run.ID] {
			if w.Run != run.ID && (w.Status == Done || r.includes(w.ReadBack)) {
				observeOutcome(t, w, run.ID)
			}
		}
		if run.ReadPages() && (r.reads == nil || r.reads(run)) {
			pages, err := load(run.ID)
			if err != nil {
				gaps = append(gaps, gap{run.ID, err})
			}
			known = r.observe(t, run, pages, known)
		}
		if err := r.observeLooks(t, h, run); err != nil {
			gaps = append(gaps, gap{run.ID, err})
		}
		for _, w := range sent[run.ID] {
			observeIntent(t, w)
			if w.settledIn(all) == run.ID && r.includes(w.ReadBack) {
				observeOutcome(t, w, run.ID)
			}
		}
	}
	return gaps
}

// observe reuses the Reading of each Page that is the same as in the run before.
// What lies outside the replay still tells who had which name and address.
func (r replay) observe(t *timeline.Timeline, run Run, pages []*Page, before map[*Page]*timeline.Reading) map[*Page]*timeline.Reading {
	now := make(map[*Page]*timeline.Reading, len(pages))
	for _, p := range pages {
		if now[p] = before[p]; now[p] == nil {
			now[p] = p.reading()
		}
		if r.scope.has(p.key()) && r.includes(run.Started) {
			t.Read(run.sighting(), run.narrow(now[p]))
		} else if before[p] == nil {
			t.RecordIdentities(now[p])
		}
	}
	return now
}

func (r replay) observeLooks(t *timeline.Timeline, h History, run Run) error {
	if run.Counts.Overtaken == 0 {
		return nil
	}
	res, err := h.Result(run.ID)
	if err != nil {
		return err
	}
	for i := range res.Actions {
		if a := &res.Actions[i]; a.overtakenAtWrite() && r.scope.has(a.key().Place) && r.includes(a.ReadBack) {
			observeLook(t, a)
		}
	}
	return nil
}

// settledIn returns the run that read the write's outcome, or 0. The first
// release recorded only when that was.
func (a *Action) settledIn(runs []Run) RunID {
	if a.Status == Unverified || a.SettledBy != 0 {
		return a.SettledBy
	}
	in := a.Run
	for _, r := range runs {
		if r.ID == a.Run && !r.Finished.Before(a.ReadBack) {
			break
		}
		if r.ID > a.Run && !r.Started.After(a.ReadBack) {
			in = r.ID
		}
	}
	return in
}

// ReadPages reports whether the run recorded a reading of any Page or portfolio.
func (r *Run) ReadPages() bool {
	return (r.Status == RunComplete || r.Status == RunPartial) && r.Counts.answered()
}

// answered reports whether anything was read of any Page or portfolio.
func (c *Counts) answered() bool {
	return c.Pages[Complete]+c.Pages[Incomplete]+c.Portfolios[Complete]+c.Portfolios[Incomplete] > 0
}
