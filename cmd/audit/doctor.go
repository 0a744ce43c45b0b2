package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// A diagnosis collects checks, and the exit code that they add up to.
type diagnosis struct {
	OK     bool          `json:"ok"`
	Checks []audit.Check `json:"checks"`
	exit   error
}

func (d *diagnosis) note(name string, health audit.Health, detail string) {
	if d.Checks = append(d.Checks, audit.Check{Name: name, Health: health, Detail: detail}); health == audit.Broken {
		d.exit = worst(d.exit, exitError{code: exitFailed})
	}
}

// add notes a check that passed unless there is an error.
func (d *diagnosis) add(name, fine string, err error) {
	if err == nil {
		d.note(name, audit.Healthy, fine)
		return
	}
	d.note(name, audit.Broken, err.Error())
	d.exit = worst(d.exit, exitError{code: codeOf(err)})
}

func (a *app) doctorCommand() *cobra.Command {
	var businesses []policy.Business
	var sendTest bool
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check the token, a sample of Pages, the folders and Slack",
		Long: `Try everything that a run needs, and say how to cure what fails. It changes
nothing, and exits non-zero only for what would break a run.`,
		Example: `  audit doctor --business 100200300   # before there is a policy
  audit doctor --send-test`,
		Args: onlyPolicyFlag,
	}
	f := formatFlag(cmd)
	a.policyFlag(cmd)
	businessesFlag(cmd, &businesses, "check this business instead of the policy's")
	cmd.Flags().BoolVar(&sendTest, "send-test", false, "post a test message to Slack")
	cmd.RunE = a.settled(func(cmd *cobra.Command, _ []string) error {
		ctx, stop := a.limited(cmd.Context())
		defer stop()
		d := &diagnosis{}
		a.examineMeta(ctx, d, businesses)
		a.examineFolders(d)
		a.examineSlack(ctx, d, sendTest)
		d.OK = d.exit == nil
		return worst(d.exit, show(a, *f, d, d.text))
	})
	return cmd
}

func (a *app) examineMeta(ctx context.Context, d *diagnosis, businesses []policy.Business) {
	pol := &policy.Policy{Businesses: businesses}
	if len(businesses) == 0 {
		loaded, err := a.loadPolicy()
		if errors.Is(err, fs.ErrNotExist) {
			err = fmt.Errorf("%w\nUntil there is one, run: audit doctor --business ID", err)
		}
		d.add("policy", a.policyPath+" is valid", err)
		if pol = loaded; err != nil { // the token alone can still be checked
			pol = &policy.Policy{Businesses: []policy.Business{{TokenEnv: defaultTokenVariable, Discover: true}}}
		}
	}
	if a.checkTokens(pol.Businesses) != nil {
		d.exit = exitError{code: exitUsage} // Diagnose says which
	}
	for _, c := range a.auditor(nil).Diagnose(ctx, pol) {
		d.note(c.Name, c.Health, c.Detail)
	}
}

func (a *app) checkTokens(businesses []policy.Business) error {
	for _, b := range businesses {
		if _, _, err := a.secrets.credential(b.TokenEnv); err != nil {
			return usageError(err)
		}
	}
	return nil
}

func (a *app) examineFolders(d *diagnosis) {
	folder := func(name, dir, variable string, err error, otherwise audit.Health) {
		if err == nil {
			d.note(name, audit.Healthy, dir+" can be written")
		} else {
			d.note(name, otherwise, fmt.Sprintf("%v. Point %s at a place that can be", err, variable))
		}
	}
	folder("data folder", a.dataDir, "AUDIT_DATA_DIR", writable(a.dataDir), audit.Broken)
	folder("temporary folder", os.TempDir(), "TMPDIR", probe(os.TempDir()), audit.Doubt)
	if dir := filepath.Dir(a.metricsFile); a.metricsFile != "" {
		folder("metrics folder", dir, "AUDIT_METRICS_FILE", probe(dir), audit.Doubt)
	}
	if st, err := store.Open(a.dataDir); err == nil {
		d.add("history", "the database is sound", errors.Join(soundness(st), st.Close()))
	} else if !errors.Is(err, store.ErrEmpty) {
		d.add("history", "", err)
	}
}

// soundness reads all that a run would.
func soundness(st *store.Store) error {
	if err := st.Check(); err != nil {
		return err
	}
	_, _, err := st.Recall()
	return err
}

// writable reports whether dir, or the folder that it would be made in, takes files.
func writable(dir string) error {
	for _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) && dir != filepath.Dir(dir); _, err = os.Stat(dir) {
		dir = filepath.Dir(dir)
	}
	return probe(dir)
}

// probe makes a file and removes it, since permissions alone miss a read-only mount.
func probe(dir string) error {
	f, err := os.CreateTemp(dir, ".probe")
	if withPath, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s cannot be written: %w", dir, withPath.Err)
	} else if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

func (a *app) examineSlack(ctx context.Context, d *diagnosis, sendTest bool) {
	if _, err := a.secrets.url("AUDIT_PING_URL"); err != nil {
		d.add("heartbeat", "", err)
	}
	const unset = "it is not set up, so nobody is alerted. Set AUDIT_SLACK_WEBHOOK_URL, or AUDIT_SLACK_TOKEN and AUDIT_SLACK_CHANNEL"
	switch slack, err := a.slack(); {
	case err != nil:
		d.add("Slack", "", err)
	case slack == nil && sendTest:
		d.add("Slack", "", usageError(errors.New(unset)))
	case slack == nil:
		d.note("Slack", audit.Doubt, unset)
	default:
		detail, err := slack.Check(ctx)
		if d.add("Slack", detail, err); sendTest && err == nil {
			d.add("Slack", "a test message was posted", slack.Test(ctx))
		}
	}
}

func (d *diagnosis) text(p *page) {
	for _, c := range d.Checks {
		health := string(c.Health)
		for line := range strings.SplitSeq(c.Name+": "+c.Detail, "\n") {
			p.row(health, line)
			health = ""
		}
	}
	p.linef("")
	if d.OK {
		p.linef("Nothing here would break a run.")
	} else {
		p.linef("Cure what failed, then run audit doctor again.")
	}
}
