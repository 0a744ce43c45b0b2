// Package alert decides what is news, and words it. Package slack lays it out
// and delivers it. Start at [Notify].
//
// What happened in a run (findings that came or went, a failure, a cap) waits
// in a small state document until Slack has accepted it. What is still so
// (writes in the journal, exceptions and tokens about to end, open findings) is
// looked up afresh for each message, so that it cannot go stale while it waits.
package alert

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/policy"
)

// History is what [Notify] needs of the data folder.
type History interface {
	// Runs lists every run, oldest first; killed ones are [audit.RunInterrupted].
	Runs() ([]audit.Run, error)
	Result(audit.RunID) (*audit.Result, error)
	// Journal lists every write ever made, each in its latest state.
	Journal() ([]audit.Action, error)
	// Alerts returns what SaveAlerts was last given, or nil.
	Alerts() ([]byte, error)
	SaveAlerts([]byte) error
}

// An Outcome tells what became of a run's news.
type Outcome string

// The outcomes of [Notify].
const (
	Quiet Outcome = "quiet" // there was no news
	Sent  Outcome = "sent"  // Slack accepted the message
	Kept  Outcome = "kept"  // the news waits for the next run
)

// Notify sends one message with the news of the recorded run r and whatever
// Slack has not heard of earlier runs. Without a client the news is kept. Call it
// after every run, under the data folder's lock.
//
// With an error the outcome is Kept, unless the message itself arrived: then it
// is Sent, and the error is about the workbook or about saving the state.
func Notify(ctx context.Context, h History, to *slack.Client, r *audit.Result, rules policy.Alerts, now time.Time) (Outcome, error) {
	st, damage := load(h)
	if damage != nil {
		st = st.startOver(r, damage)
	}
	journal, err := h.Journal()
	if err != nil {
		return Kept, fmt.Errorf("reading the journal for Slack: %w", err)
	}
	if r.Evidence.PolicySHA256 != "" { // a run without a policy may have to tell of an audit that was killed
		st.Changes = rules.Changes
	}
	if err := st.catchUp(h, r, newsFilter{rules.MinSeverity, st.Changes}); err != nil {
		return Kept, err
	}
	n := news{pending: st.Pending, writes: unheardWrites(journal, st.Journal), notices: st.notices(r, rules, now)}
	if n.writes.marks, err = marksOf(h, n.writes.undo); err != nil {
		return Kept, err
	}
	if n.empty() {
		st.heard(n, now)
		return Quiet, st.save(h)
	}
	// A full disk must not silence Slack as well, so a failed save stops
	// nothing: the next run finds the same news again behind the old cursors.
	saveErr := errors.Join(damage, st.save(h))
	if to == nil {
		return Kept, saveErr
	}
	to.PauseUntil(st.NotBefore)
	thread, err := to.Post(ctx, compose(r, n))
	st.Refused = err != nil
	if st.Refused {
		return Kept, errors.Join(err, cmp.Or(saveErr, st.keepPause(h, to)))
	}
	// Saved before the upload, which is slow and may be killed.
	st.heard(n, now)
	st.NotBefore = time.Time{}
	saveErr = errors.Join(damage, st.save(h))
	err = to.Attach(ctx, thread, r.Run.Report)
	return Sent, errors.Join(cmp.Or(saveErr, st.keepPause(h, to)), err)
}

// Failure tells Slack of a run that has no history to keep its news in, with
// the writes of sent if that is not nil.
func Failure(ctx context.Context, to *slack.Client, cause string, sent *audit.Result) error {
	m := slack.Message{
		Title:    failedTitle,
		Summary:  "The job did not finish its work. Do not take silence as an all clear until this is mended.",
		Sections: []slack.Section{sectionOf("Problems", []string{to.Safe(cause)}, 1)},
	}
	if sent != nil {
		m.Sections = append(m.Sections, writesOf(sent).section())
	}
	_, err := to.Post(ctx, m)
	return err
}

// Resume makes the client keep to a pause that an earlier run was asked for. It returns
// the pause as an error if that is too long for a message to wait out, and then
// whether news is waiting. A damaged record knows of no pause.
func Resume(h History, to *slack.Client) (newsWaits bool, pause error) {
	st, _ := load(h)
	to.PauseUntil(st.NotBefore)
	pause = to.LongPause()
	return pause != nil && st.Refused, pause
}

// keepPause passes a Retry-After that has not ended on to the next run.
func (st *state) keepPause(h History, to *slack.Client) error {
	if time.Until(to.PausedUntil()) <= 0 {
		return nil
	}
	st.NotBefore = to.PausedUntil().UTC()
	return st.save(h)
}

// newsFilter says what of an audit is news.
type newsFilter struct {
	least   policy.Severity
	changes policy.Changes
}

// news is all that one message has to tell.
type news struct {
	pending
	writes writes
	notices
}

func (n news) empty() bool {
	return n.pending.empty() && n.writes.count == 0 && n.notices.empty()
}

// catchUp takes in r, after any runs whose process died before it got here.
func (st *state) catchUp(h History, r *audit.Result, filter newsFilter) error {
	if r.Run.ID > st.Run+1 {
		runs, err := h.Runs()
		if err != nil {
			return fmt.Errorf("listing the runs that Slack has not heard of: %w", err)
		}
		for _, run := range runs {
			if st.Run < run.ID && run.ID < r.Run.ID {
				st.considerMissed(h, run, filter)
			}
		}
	}
	if r.Run.ID > st.Run {
		st.consider(r, filter)
	}
	return nil
}

func (st *state) considerMissed(h History, run audit.Run, filter newsFilter) {
	hasResult := run.Status != audit.RunRunning && run.Status != audit.RunInterrupted
	if run.Kind != audit.KindAudit || !hasResult {
		st.consider(&audit.Result{Run: run}, filter)
		return
	}
	r, err := h.Result(run.ID)
	if err != nil {
		// One damaged record must not block every later alert.
		st.begin(run.ID)
		st.Pending.Trouble.push(item{Run: run.ID, Text: fmt.Sprintf(
			"Run %d cannot be read from the history, so its news is missing here. Run: audit verify", run.ID)})
		return
	}
	st.consider(r, filter)
}

// consider adds what happened in r to the pending news.
func (st *state) consider(r *audit.Result, filter newsFilter) {
	st.begin(r.Run.ID)
	if r.Run.Kind == audit.KindAudit {
		st.considerHealth(r)
		st.Pending.considerFindings(r, filter.least)
		st.Pending.considerChanges(r, filter)
		st.Pending.considerUnanswered(r, filter.least)
		st.Pending.considerOverdue(r, filter.least)
		for _, sentence := range brief.NewPages(r) {
			st.Pending.NewPages.push(item{Text: slack.Clip(sentence, maxProblem)})
		}
		for _, notice := range r.Run.Notices {
			st.Pending.Notices.push(item{Text: slack.Clip(notice, maxProblem) + "."})
		}
	}
}

func (st *state) begin(run audit.RunID) {
	st.Run = run
	if st.Pending.empty() {
		st.Pending.From = run
	}
}

// heard records that Slack knows all of n.
func (st *state) heard(n news, now time.Time) {
	st.Pending, st.Refused = pending{}, false
	st.Journal = n.writes.cursor
	if n.clockTrusted {
		st.remember(n.notices, now)
	}
}
