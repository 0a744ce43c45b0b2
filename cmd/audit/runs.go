package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
)

func (a *app) runsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "runs",
		Short:   "List the runs, oldest first",
		Example: "  audit runs\n  audit runs --format json",
		Args:    cobra.NoArgs,
	}
	f := formatFlag(cmd)
	cmd.RunE = a.settled(func(*cobra.Command, []string) error {
		err := a.withHistory(func(_ *store.Store, runs []audit.Run) error {
			return show(a, *f, runs, func(p *page) { listRuns(p, runs) })
		})
		if errors.Is(err, store.ErrEmpty) {
			return show(a, *f, []audit.Run{}, func(p *page) { p.linef("No runs yet in %s. Start with: audit run", a.dataDir) })
		}
		return err
	})
	return cmd
}

func listRuns(p *page, runs []audit.Run) {
	p.row("RUN", "STARTED", "KIND", "STATUS", "PAGES", "FINDINGS", "NEW", "RESOLVED", "CHANGES", "WRITES", "DIGEST")
	for _, r := range runs {
		c, kind := r.Counts, string(r.Kind)
		if r.Of != 0 {
			kind += fmt.Sprintf(" of %d", r.Of)
		} else if !r.Scope.IsZero() {
			kind += ", scoped"
		}
		figures := []string{"-", "-", "-", "-", "-"} // a run that judged nothing has no zeros to show
		if hasReading(r) {
			findings := 0
			for _, n := range c.Findings {
				findings += n
			}
			whole := c.Pages[audit.Complete]
			figures = strings.Fields(fmt.Sprintf("%d/%d %d %d %d %d", whole, whole+c.Pages[audit.Incomplete]+c.Pages[audit.Unreadable], findings, c.New, c.Resolved, c.Changes))
		}
		writes := c.Actions[audit.Done] + c.Actions[audit.Failed] + c.Actions[audit.Unverified]
		p.row(slices.Concat([]string{fmt.Sprint(r.ID), p.time(r.Started), kind, string(r.Status)}, figures, []string{fmt.Sprint(writes), fmt.Sprintf("%.12s", r.Digest)})...)
	}
}

// withHistory opens the history without the lock, so that it works during a run.
func (a *app) withHistory(use func(*store.Store, []audit.Run) error) error {
	return a.withStore(store.Open, use)
}

func (a *app) withStore(open func(dir string) (*store.Store, error), use func(*store.Store, []audit.Run) error) error {
	st, err := open(a.dataDir)
	if errors.Is(err, store.ErrEmpty) {
		return usageError(err)
	} else if err != nil {
		return err
	}
	defer st.Close()
	runs, err := st.Runs()
	if err != nil {
		return err
	}
	return use(st, runs)
}

// hasReading reports whether a run is an audit that read Pages.
func hasReading(r audit.Run) bool {
	return r.Kind == audit.KindAudit && (r.Status == audit.RunComplete || r.Status == audit.RunPartial)
}

// pickRun resolves a number, or "last" as the newest run that suits.
func pickRun(runs []audit.Run, arg string, suits func(audit.Run) bool) (audit.Run, error) {
	if strings.EqualFold(arg, "last") {
		for _, r := range slices.Backward(runs) {
			if suits(r) {
				return r, nil
			}
		}
		return audit.Run{}, usagef("there is no such run yet; see: audit runs")
	}
	n, err := strconv.Atoi(arg)
	if err != nil || n < 1 || n > len(runs) {
		return audit.Run{}, usagef("there is no run %q; give a number from `audit runs`, or last", arg)
	}
	return runs[n-1], nil
}

// loadReading loads an audit that read Pages.
func loadReading(st *store.Store, runs []audit.Run, arg string) (*audit.Result, error) {
	r, err := pickRun(runs, arg, hasReading)
	if err != nil {
		return nil, err
	}
	if !hasReading(r) {
		return nil, usagef("run %d (%s, %s) holds no audit of any Page; choose another from: audit runs", r.ID, r.Kind, r.Status)
	}
	return st.Result(r.ID)
}
