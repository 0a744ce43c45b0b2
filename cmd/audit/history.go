package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/history"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// A recollection is the answer of audit history.
type recollection struct {
	// At is the moment asked about, and Run the last audit up to then.
	At      time.Time      `json:"at,omitzero"`
	Run     audit.RunID    `json:"run"`
	Started time.Time      `json:"started"`
	Access  []history.Span `json:"access"`
	// Unread holds the Pages that were not read whole by then, or no longer audited.
	Unread []audit.Subject `json:"unread"`
}

type question struct {
	users             []string
	pages, businesses []policy.ID
	at                time.Time
}

func (a *app) historyCommand() *cobra.Command {
	var q question
	cmd := &cobra.Command{
		Use:   "history",
		Short: "Show who held what, from when to when",
		Long: `Show each stretch of access that audits have seen. With --at, show who had
access according to the last audit up to the end of that day.`,
		Example: `  audit history --user ada@example.com
  audit history --page 200300400 --at 2026-06-30`,
		Args: noArgs("name a person with --user WHO"),
	}
	f := formatFlag(cmd)
	listFlag(cmd, &q.users, "user", "WHO", "only this ID, address or part of a name", asText)
	idsFlag(cmd, &q.pages, "page", "only this Page")
	idsFlag(cmd, &q.businesses, "business", "only this business")
	cmd.Flags().Var(flagFunc{"DATE", "", func(text string) (err error) {
		q.at, err = parseMoment(text, a.zone)
		return err
	}}, "at", "a day such as 2026-06-30, or an RFC 3339 time")
	cmd.RunE = a.settled(func(*cobra.Command, []string) error {
		return a.withHistory(func(st *store.Store, runs []audit.Run) error {
			r, err := q.answer(st, runs)
			if err != nil {
				return err
			}
			return show(a, *f, r, r.text)
		})
	})
	return cmd
}

// parseMoment takes a day for its last second.
func parseMoment(text string, zone *time.Location) (time.Time, error) {
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return t.UTC(), nil
	}
	day, err := policy.ParseDate(text)
	return time.Date(day.Year(), day.Month(), day.Day(), 23, 59, 59, 0, zone).UTC(), err
}

func (q question) answer(st *store.Store, runs []audit.Run) (recollection, error) {
	runs = slices.DeleteFunc(runs, func(r audit.Run) bool { return !hasReading(r) })
	if len(runs) == 0 {
		return recollection{}, usagef("no run has read a Page yet; see: audit runs")
	}
	first := runs[0]
	if runs = slices.DeleteFunc(runs, func(r audit.Run) bool { return !q.at.IsZero() && r.Started.After(q.at) }); len(runs) == 0 {
		return recollection{}, usagef("nothing is known of that time: the history starts with run %d at %s", first.ID, first.Started.Format(time.RFC3339))
	}
	var timeline history.Timeline
	err := st.Readings(runs, func(run audit.Run, pages []*audit.Page) {
		timeline.Add(run, slices.DeleteFunc(pages, func(p *audit.Page) bool {
			return len(q.pages) > 0 && !slices.Contains(q.pages, p.ID) || len(q.businesses) > 0 && !slices.Contains(q.businesses, p.Business)
		})...)
	})
	last := runs[len(runs)-1]
	r := recollection{At: q.at, Run: last.ID, Started: last.Started, Access: timeline.Spans(), Unread: timeline.Unread()}
	r.Access = slices.DeleteFunc(r.Access, func(s history.Span) bool {
		is := func(who string) bool {
			return who == string(s.Holder) || strings.EqualFold(who, s.Email) || strings.ContainsFunc(who, unicode.IsLetter) && strings.Contains(strings.ToLower(s.HolderName), strings.ToLower(who))
		}
		return len(q.users) > 0 && !slices.ContainsFunc(q.users, is) || !q.at.IsZero() && s.Until.Run != 0
	})
	return r, err
}

func (r recollection) text(p *page) {
	if !r.At.IsZero() {
		p.linef("Access at %s. This rests on run %d of %s, or on the run shown as last seen.", p.time(r.At), r.Run, p.time(r.Started))
		p.linef("")
	}
	seen := func(s history.Sighting) string {
		if s.Run == 0 {
			return ""
		}
		return fmt.Sprintf("%s (run %d)", s.Time.In(p.zone).Format(time.DateOnly), s.Run)
	}
	if len(r.Access) == 0 {
		p.linef("No audit saw such access. A mistyped ID or name gives this answer too: check it against a workbook.")
	} else {
		p.row("PAGE", "HOLDER", "FIRST SEEN", "LAST SEEN", "ENDED BY", "TASKS")
	}
	for _, s := range r.Access {
		p.row(pageOf(s.Subject), holderOf(s.Subject), seen(s.From), seen(s.LastSeen), cmp.Or(seen(s.Until), "-"), tasksText(s.Tasks))
	}
	p.pages("not read whole by then, or no longer audited, where access may have differed", r.Unread)
}
