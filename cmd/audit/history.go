package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/text"
)

func (a *app) historyCommand() *cobra.Command {
	var q query.HistoryFilter
	cmd := &cobra.Command{
		Use:   "history",
		Short: "Show who held what, from when to when",
		Long: `Show each stretch of access that was seen: by audits, by reviews, and before and
after each write. With --at, show who had access as known at the end of that day,
or at that time.`,
		Example: `  audit history --user ada@example.com
  audit history --page "Acme UK" --at 2026-06-30
  audit history --at yesterday --format csv`,
		Args: noArgs("name a person with --user WHO"),
	}
	f := formatFlag(cmd, formatCSV)
	usersFlag(cmd, &q.Users, "only this ID, address, part of a name, or address up to its @")
	resolvePages := a.pagesFlag(cmd, &q.Pages, "only this Page")
	idsFlag(cmd, &q.Businesses, "business", "only this business")
	cmd.Flags().Var(flagFunc{"DATE", "", func(text string) (err error) {
		q.At, err = a.Folder().ParseMoment(text)
		return err
	}}, "at", "a day such as 2026-06-30, today, yesterday, or a time as audit prints it")
	cmd.RunE = a.withValidSettings(func(*cobra.Command, []string) error {
		if err := resolvePages(false); err != nil {
			return err
		}
		r, err := a.Folder().History(q)
		if err != nil {
			return err
		}
		if *f == formatCSV {
			return a.historyCSV(r)
		}
		return showAt(pagerWidth(a.stdout, a.stderr), a, *f, r, func(p *page) { listStretches(p, r) })
	})
	return cmd
}

func listStretches(p *page, r query.AccessHistory) {
	if !r.At.IsZero() {
		when := "at " + p.time(r.At)
		if r.At.After(time.Now()) {
			when = "as last known"
		}
		p.linef("Access %s. This rests on run %d of %s, or on the run shown as last seen.", when, r.Run, p.time(r.Started))
		p.linef("")
	}
	seen := func(s audit.Sighting) string {
		if s.Run == 0 {
			return ""
		}
		return fmt.Sprintf("%s (run %d)", s.Time.In(p.zone).Format(time.DateOnly), s.Run)
	}
	switch {
	case len(r.Access) == 0 && len(r.Damaged) > 0:
		p.linef("What is sound of the history shows no such access. What is damaged may have.")
	case len(r.Access) == 0 && r.Missed():
		p.linef("No holder fits that, which is no proof that they had no access. Try their address, or find their ID in a workbook.")
	case len(r.Access) == 0:
		p.linef("No audit saw such access. A mistyped ID or name gives this answer too: check it against a workbook.")
	default:
		p.header("PAGE", "HOLDER", "FIRST SEEN", "LAST SEEN", "ENDED BY", "TASKS")
	}
	for _, s := range r.Access {
		tasks := tasksText(s.Tasks)
		if len(s.Grouped) > 0 {
			tasks += " (" + tasksText(s.Grouped) + " by an asset group, seen only by runs that read groups)"
		}
		p.row(pageOf(s.Subject), holderOf(s.Subject), seen(s.From), seen(s.LastSeen), cmp.Or(seen(s.Until), "-"), tasks)
	}
	p.pages("not read whole by then, or no longer audited, where access may have differed", r.Unread)
}

func (a *app) historyCSV(r query.AccessHistory) error {
	t := newCSV("state", "email", "tasks", "grouped", "from", "from_run", "last_seen", "last_seen_run", "until", "until_run")
	seen := func(s audit.Sighting) []string {
		if s.Run == 0 {
			return []string{"", ""}
		}
		return []string{s.Time.UTC().Format(time.RFC3339), fmt.Sprint(s.Run)}
	}
	for _, s := range r.Access {
		state := "held"
		if s.Until.Run != 0 {
			state = "ended"
		}
		access := []string{cmp.Or(s.Email, s.LinkedEmail), text.Join(s.Tasks), text.Join(s.Grouped)}
		t.add(state, s.Subject, slices.Concat(access, seen(s.From), seen(s.LastSeen), seen(s.Until))...)
	}
	return a.printCSV(t, "unread", r.Unread)
}
