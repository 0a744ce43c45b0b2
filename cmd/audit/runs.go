package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/query"
)

func (a *app) runsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "runs",
		Short:   "List the runs, oldest first",
		Example: "  audit runs\n  audit runs --format json",
		Args:    noArgs("see one run with: audit report RUN"),
	}
	f := formatFlag(cmd)
	cmd.RunE = a.withValidSettings(func(*cobra.Command, []string) error {
		runs, err := a.Folder().Runs()
		switch {
		case err != nil:
			return err
		case len(runs) == 0:
			return show(a, *f, runs, func(p *page) { p.linef("No runs yet in %s. Start with: audit run", a.DataDir) })
		}
		return show(a, *f, runs, func(p *page) { listRuns(p, runs) })
	})
	return cmd
}

func listRuns(p *page, runs []audit.Run) {
	// A narrow window does without RESOLVED, CHANGES and DIGEST.
	shown := func(cells ...string) []string {
		if p.width > 0 && p.width < 110 {
			return append(cells[:7], cells[9])
		}
		return cells
	}
	p.header(shown("RUN", "STARTED", "KIND", "STATUS", "PAGES", "FINDINGS", "NEW", "RESOLVED", "CHANGES", "WRITES", "DIGEST")...)
	for _, r := range runs {
		c, kind := r.Counts, string(r.Kind)
		if r.Of != 0 {
			kind += fmt.Sprintf(" of %d", r.Of)
		} else if !r.Scope.IsZero() {
			kind += ", scoped"
		}
		figures := []string{"-", "-", "-", "-", "-"} // a run that judged nothing has no zeros to show
		if query.HasReading(r) {
			findings := 0
			for _, n := range c.Findings {
				findings += n
			}
			whole := c.Pages[audit.Complete]
			pages := fmt.Sprintf("%d/%d", whole, whole+c.Pages[audit.Incomplete]+c.Pages[audit.Unreadable])
			resolved := fmt.Sprint(c.Resolved)
			if c.NowAllowed > 0 {
				resolved += fmt.Sprintf(" (%d now allowed)", c.NowAllowed)
			}
			figures = []string{pages, fmt.Sprint(findings), fmt.Sprint(c.New), resolved, fmt.Sprint(c.Changes)}
		}
		cells := append([]string{fmt.Sprint(r.ID), p.time(r.Started), kind, string(r.Status)}, figures...)
		cells = append(cells, fmt.Sprint(query.Sent(r)), fmt.Sprintf("%.12s", r.Digest))
		p.row(shown(cells...)...)
	}
}
