package audit

import (
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// standing returns an earlier finding without the tasks that were seen gone
// since: access granted anew is news, with a grace period of its own.
// It may lack its Page.
func (m memory) standing(k findingKey) *Finding {
	before := m.findings[k]
	if before == nil || !aboutAccess(before.Rule) {
		return before
	}
	lapsed := m.timeline.Track(k.Key).Lapsed(before.Tasks)
	if len(lapsed) == 0 {
		return before
	}
	f := *before
	if f.Tasks, f.Since = place.Tasks(f.Tasks).Without(lapsed), maps.Clone(f.Since); len(f.Tasks) == 0 {
		return nil
	}
	for _, t := range lapsed {
		delete(f.Since, t.Canonical())
	}
	return &f
}

// runningClocks returns an earlier finding's clocks, without those of tasks that were seen gone
// since. The timeline tells of that only until the next audit, whether or not it can judge them.
func (m memory) runningClocks(k findingKey) map[policy.Task]time.Time {
	if f := m.standing(k); f != nil {
		return f.Since
	}
	return nil
}

// date gives f its age. Each offending task has a clock of its own. An unknown
// identity starts none, a Page not read whole resets none, and a wrong time does neither.
func (f *Finding) date(before *Finding, run Run, n night) {
	f.State, f.FirstSeen, f.FirstRun = New, run.Started.Add(n.skew), run.ID
	var clocks map[policy.Task]time.Time
	if before != nil {
		f.State, f.FirstSeen, f.FirstRun, clocks = Open, before.FirstSeen, before.FirstRun, before.Since
		f.Worse = f.worseThan(before)
	}
	if !f.revocable() || n.skew != 0 {
		f.Since = maps.Clone(clocks)
		if n.skew == 0 && len(clocks) > 0 && n.pages[f.key().Place].Status == Complete {
			maps.DeleteFunc(f.Since, func(t policy.Task, _ time.Time) bool { return !place.Tasks(f.Tasks).Overlaps([]policy.Task{t}) })
		}
		return
	}
	unstarted := func(t policy.Task) bool { return clocks[t.Canonical()].IsZero() }
	if len(clocks) > 0 && len(clocks) == len(f.Tasks) && slices.Equal(f.Tasks, before.Tasks) && !slices.ContainsFunc(f.Tasks, unstarted) {
		f.Since = clocks // as on most nights
		return
	}
	if len(clocks) == 0 {
		f.Since = n.started(f.Tasks)
		return
	}
	since := map[policy.Task]time.Time{}
	if n.pages[f.key().Place].Status != Complete {
		maps.Copy(since, clocks)
	}
	for _, t := range f.Tasks {
		since[t.Canonical()] = clocks[t.Canonical()]
		if unstarted(t) {
			since[t.Canonical()] = n.start()
		}
	}
	f.Since = *n.judged.mixed.Share(f.Holder, &since)
}

func (n night) start() time.Time { return n.now.UTC().Truncate(time.Millisecond) }

// started returns clocks that all start tonight. Findings with the same tasks share them.
func (n night) started(tasks []policy.Task) map[policy.Task]time.Time {
	key := text.Join(tasks)
	if n.judged.clocks[key] == nil {
		n.judged.clocks[key] = map[policy.Task]time.Time{}
		for _, t := range tasks {
			n.judged.clocks[key][t.Canonical()] = n.start()
		}
	}
	return n.judged.clocks[key]
}

// worseThan compares f with the same finding earlier. That one's clocks also
// have the tasks which a Page not read whole did not show.
func (f *Finding) worseThan(before *Finding) bool {
	known, severity := slices.AppendSeq(slices.Clone(before.Tasks), maps.Keys(before.Since)), before.Severity
	if policy.IsAdmin(known) {
		severity = policy.Critical
	}
	// In a portfolio the one task is a role, and only that of an admin is a gain.
	gained := (f.Page != "" || place.Tasks(f.Tasks).Overlaps([]policy.Task{"ADMIN"})) && !place.Tasks(f.Tasks).Within(known)
	certain := before.Rule == policy.IdentityUnknown && f.Rule != before.Rule || before.EarlierAddress != "" && f.revocable()
	return f.Severity > severity || gained || certain
}

// belated reports whether f's grace period began late, because the last audit did not read its Page whole.
func (m memory) belated(f, before *Finding, n night) bool {
	if before != nil {
		return before.Belated
	}
	if !f.revocable() || n.pol.Revoke.After == 0 {
		return false
	}
	last := m.missed[f.key().Place]
	return last != nil && place.Tasks(last.tasksOf(f.key())).Overlaps(f.Tasks)
}
