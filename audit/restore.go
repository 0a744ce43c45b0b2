package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// An Undo says which writes to take back.
type Undo struct {
	Run RunID
	// Mark, if set, must be that of the run.
	Mark string
	// Pages and Holders, where not empty, narrow it.
	Pages, Holders []policy.ID
	// Confirmed makes the writes, as a run of their own. Without it they are
	// only planned, and nothing is recorded.
	Confirmed bool
}

// Restore puts back the tasks that holders had before a run's writes. It needs
// no policy and answers to no cap, but leaves alone a holder who is in an asset
// group or whose access has changed since, so it is safe to repeat.
func (a *Auditor) Restore(ctx context.Context, undo Undo) (*Result, error) {
	history, err := replayOf(cmp.Or[History](a.History, noHistory{}))
	if err != nil {
		return nil, err
	}
	writes, err := undo.writes(history)
	if err != nil {
		return nil, err
	}
	req := requestOfWrites(writes)
	if undo.concernsGroups(history.runs) {
		groups := []policy.Kind{policy.AssetGroup}
		req.Extras = func(policy.ID) collect.Extras { return collect.Extras{Kinds: groups, Optional: groups} }
	}
	s, err := a.open(req, Writes{Revoke: undo.Confirmed})
	if err != nil {
		return nil, fmt.Errorf("run %d is undone with the variable that it used: %w", undo.Run, err)
	}
	defer s.close()
	past := recallWrites(history, writes)
	if !undo.Confirmed || len(writes) == 0 {
		s.History = noHistory{}
	}
	if err := s.begin(Run{Kind: KindRestore, Of: undo.Run}, grounds{}); err != nil {
		return nil, err
	}
	if len(writes) == 0 {
		s.notes.warn("Run %d wrote nothing. %s", undo.Run, newestWriter(history.journal))
		return s.record(nil)
	}
	var got reading
	if !undo.Confirmed {
		got = s.look(ctx, req, past)
	} else if got, past, err = s.settleAndRead(ctx, past); err != nil {
		return nil, err
	}
	s.res.Pages, s.res.Run.ClockSkew = got.pages, int64(got.skew/time.Second)
	planned, unplanned := undo.plan(past.withReading(s.res.Run, got.pages), got)
	s.notes.add(past.remarks, restoreWarnings(got), unplanned, undo.warnOfBarred(history, planned.actions))
	if err := s.write(ctx, planned, got); err != nil {
		return s.abandon(err)
	}
	return s.record(nil)
}

// recallWrites returns what has happened to the holders of one run's writes, from that run on.
func recallWrites(history replay, writes journal) baseline {
	if len(writes) == 0 {
		return baseline{}
	}
	holders := make([]timeline.Key, len(writes))
	for i := range writes {
		holders[i] = writes[i].key()
	}
	t, gaps := history.follow(holders, writes[0].Run)
	return baseline{timeline: t, journal: history.journal, remarks: warnOfGaps(gaps)}
}

// restoreWarnings tells of what would stop other writes, and not a restore. The plan words the problems by holder.
func restoreWarnings(got reading) remarks {
	notes := remarks{warnings: slices.Clip(got.warnings)}
	for _, reader := range got.readers {
		if g := got.businesses[reader.ID].Groups; g != nil && g.Fault != nil {
			notes.warn("The restore goes on without knowing who is in an asset group: %v", g.Fault)
		}
	}
	if got.skew != 0 {
		notes.warn("The restore goes on, but %s. Set the clock before the next audit", collect.ClockPhrase(got.skew))
	}
	return notes
}

// warnOfBarred tells of those who get access back though the undone run knew that they should have none.
func (u Undo) warnOfBarred(past replay, actions []Action) (notes remarks) {
	i := slices.IndexFunc(past.runs, func(r Run) bool { return r.ID == u.Run })
	run, why := past.runs[i], map[identity.Key]string{}
	for _, s := range run.Holders {
		why[s.person()] = "was being offboarded"
	}
	if stored, err := findingsLoader(past.history)(cmp.Or(run.Of, run.ID)); err == nil { // or else the journal alone tells
		for _, list := range [][]Finding{stored.Findings, stored.Unchecked} {
			for i := range list {
				why[list[i].person()] = cmp.Or(why[list[i].person()], rule.Of(list[i].Rule).WasBarred)
			}
		}
	}
	for _, a := range pendingOf(actions) {
		if barred := cmp.Or(why[a.person()], rule.Of(past.journal.entry(a.Undoes).Rule).WasBarred); barred != "" {
			notes.warnings = text.AppendNew(notes.warnings, fmt.Sprintf("%s %s when run %d took their access. "+
				"Give it back only if that was wrong", text.Named(a.HolderName, a.Holder), barred, u.Run))
		}
	}
	return notes
}

// concernsGroups reports whether asset groups were audited when the run wrote, or have
// been since. An offboarding reads them anyway, so for one it is the audit before that tells.
func (u Undo) concernsGroups(runs []Run) bool {
	for _, r := range slices.Backward(runs) {
		switch {
		case r.Kind == KindOffboard:
		case r.Counts.WithGroups > 0:
			return true
		case r.ID <= u.Run && r.HasReading():
			return false
		}
	}
	return false
}

// checkMark refuses a run that only has the number of the one meant.
func (u Undo) checkMark(runs []Run) error {
	if u.Mark == "" {
		return nil
	}
	switch i := slices.IndexFunc(runs, func(r Run) bool { return strings.EqualFold(r.Mark, u.Mark) }); {
	case i < 0:
		return badInput("run %d does not have that mark, nor has any other here. The command is from another data folder, "+
			"or from a run that was lost when a backup was put back; nothing was changed. Put that access back by hand", u.Run)
	case runs[i].ID != u.Run:
		return badInput("that mark is run %d's, not run %d's; nothing was changed. Check the number", runs[i].ID, u.Run)
	}
	return nil
}

func (u Undo) chooses(w *Action) bool {
	return w.Run == u.Run && place.Filter(u.Pages).Admits(w.Page) && place.Filter(u.Holders).Admits(w.Holder)
}

// writes returns the writes to take back, oldest first.
func (u Undo) writes(history replay) (journal, error) {
	if err := u.checkMark(history.runs); err != nil {
		return nil, err
	}
	writes := history.journal.where(u.chooses)
	switch {
	case len(writes) > 0 && writes[0].restores():
		return nil, badInput("run %d is itself a restore. To take that access away again, let a run with --revoke do it, or do it by hand",
			u.Run)
	case len(writes) == 0 && len(history.journal.where(Undo{Run: u.Run}.chooses)) > 0:
		return nil, badInput("none of run %d's writes matches --user and --page; see them with: audit restore %d", u.Run, u.Run)
	}
	return writes, nil
}

func newestWriter(writes journal) string {
	if all := writes.where(func(w *Action) bool { return !w.restores() }); len(all) > 0 {
		return fmt.Sprintf("The newest run that did is %d", all[len(all)-1].Run)
	}
	return "Nor has any other"
}

// plan has an action for each write that is not undone yet, newest first. No guard is asked again before a write.
func (u Undo) plan(past baseline, got reading) (p plan, notes remarks) {
	p = plan{actions: []Action{}, recheck: func(*Action, *Page, []Action) hold { return hold{} }}
	for _, w := range slices.Backward(past.journal.where(u.chooses)) {
		page := got.index[w.place()]
		now := page.tasksOf(w.key())
		a := Action{
			Change: Change{Subject: w.Subject, Before: now, After: w.Before}, Status: Planned, Undoes: w.Entry, TokenEnv: w.TokenEnv,
			LinkedEmail: w.LinkedEmail, Reason: fmt.Sprintf("puts back what run %d took away", w.Run),
		}
		who := fmt.Sprintf("%s on Page %s", text.Named(w.HolderName, w.Holder), text.Named(w.PageName, w.Page))
		switch {
		case page.Status != Complete:
			a.Before = w.After
			a.hold(holdBy(guardPageUnread, "the Page could not be read whole: %s", page.Problem))
			notes.problem(fmt.Sprint("restore", w.key()), "%s cannot be restored yet, because the Page could not be read whole: %s",
				who, page.Problem)
		case !page.showsAll(w.Subject):
			a.hold(holdBy(guardAssetGroup, "Meta does not say what %s gives them. Make the change by hand in the Page's settings",
				text.Groups(page.keylessGroups(w.key()))))
			notes.problem(fmt.Sprint("restore", w.key()), "%s is not restored: %s", who, a.Reason)
		case now.Equal(w.Before):
			notes.warn("%s already has the prior tasks", who)
			continue
		case len(page.groupsGiving(w.key(), now)) > 0:
			a.hold(groupGuard(got.businesses[w.Business], &a, page.find(w.key())))
			notes.problem(fmt.Sprint("restore", w.key()), "%s is not restored: %s", who, a.Reason)
		case !w.explains(now) || w.overtaken(past):
			a.hold(changedSince(fmt.Sprintf("run %d", w.Run), now))
		}
		p.actions = append(p.actions, a)
	}
	return p, notes
}

// explains reports whether these tasks can be the write's own doing. One that was
// not refused may have taken effect after its read-back.
func (a *Action) explains(tasks place.Tasks) bool {
	asReadBack := a.Observed != nil && a.mayHaveChanged() && tasks.Equal(a.Observed)
	return asReadBack || !a.Refused && tasks.Equal(a.After)
}

// overtaken reports whether the access has been anything else since the write,
// though it may look the same again: restored, say, and then removed on purpose.
// Later writes that were themselves undone do not count.
func (a *Action) overtaken(past baseline) bool {
	track := past.timeline.Track(a.key())
	explained := []*Action{a}
	for w := range track.Writes() {
		if undone := past.journal.entry(w.Entry).Undoes; undone > a.Entry && w.Outcome == timeline.Done {
			explained = append(explained, past.journal.entry(undone))
		}
	}
	return slices.ContainsFunc(track.SeenAfter(a.Entry), func(tasks place.Tasks) bool {
		return !slices.ContainsFunc(explained, func(w *Action) bool { return w.explains(tasks) })
	})
}
