package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/alert"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// A Diagnosis collects checks, and the exit code that they add up to.
type Diagnosis struct {
	OK     bool          `json:"ok"`
	Checks []audit.Check `json:"checks"`
	exit   error
}

func (d *Diagnosis) note(name string, health audit.Health, detail string) {
	if d.Checks = append(d.Checks, audit.Check{Name: name, Health: health, Detail: detail}); health == audit.Broken {
		d.exit = Worst(d.exit, exitError{code: exitFailed})
	}
}

// add notes a check that passed unless there is an error.
func (d *Diagnosis) add(name, fine string, err error) {
	if err == nil {
		d.note(name, audit.Healthy, fine)
		return
	}
	d.note(name, audit.Broken, err.Error())
	d.exit = Worst(d.exit, exitError{code: CodeOf(err)})
}

// Doctor tries what a run needs. It examines the given businesses, or else the policy's.
func (j *Job) Doctor(ctx context.Context, businesses []policy.Business, sendTest bool) (*Diagnosis, error) {
	d := &Diagnosis{}
	j.examineMeta(ctx, d, businesses)
	j.examineFolders(d)
	j.examineSlack(ctx, d, sendTest)
	d.OK = d.exit == nil
	return d, d.exit
}

func (j *Job) examineMeta(ctx context.Context, d *Diagnosis, businesses []policy.Business) {
	pol := &policy.Policy{Businesses: businesses}
	if len(businesses) == 0 {
		loaded, err := j.LoadPolicy()
		if errors.Is(err, fs.ErrNotExist) {
			err = fmt.Errorf("%w\nUntil there is one, run: audit doctor --business ID", err)
		}
		d.add("policy", j.PolicyPath+" is valid", err)
		if pol = loaded; err != nil { // the token alone can still be checked
			pol = &policy.Policy{Businesses: []policy.Business{{TokenEnv: DefaultTokenVariable, Discover: true}}}
		}
	}
	if j.checkTokens(pol.Businesses) != nil {
		d.exit = exitError{code: exitUsage} // Diagnose says which
	}
	for _, c := range j.auditor(nil).Diagnose(ctx, pol) {
		d.note(c.Name, c.Health, c.Detail)
	}
}

func (j *Job) checkTokens(businesses []policy.Business) error {
	for _, b := range businesses {
		if _, _, err := j.secrets.credential(b.TokenEnv); err != nil {
			return BadInput(err)
		}
	}
	return nil
}

func (j *Job) examineFolders(d *Diagnosis) {
	folder := func(name, dir, variable string, err error, otherwise audit.Health) {
		if err == nil {
			d.note(name, audit.Healthy, dir+" can be written")
		} else {
			d.note(name, otherwise, fmt.Sprintf("%v. Point %s at a place that can be", err, variable))
		}
	}
	folder("data folder", j.DataDir, "AUDIT_DATA_DIR", Writable(j.DataDir), audit.Broken)
	folder("temporary folder", os.TempDir(), "TMPDIR", probe(os.TempDir()), audit.Doubt)
	if dir := filepath.Dir(j.metricsFile); j.metricsFile != "" {
		folder("metrics folder", dir, "AUDIT_METRICS_FILE", probe(dir), audit.Doubt)
	}
	if st, err := store.Open(j.DataDir); err == nil {
		defer st.Close()
		d.examineHistory(st)
	} else if !errors.Is(err, store.ErrEmpty) {
		d.add("history", "", err)
	}
}

// examineHistory fails for what a run would read, and warns of damage to the rest.
func (d *Diagnosis) examineHistory(st *store.Store) {
	err := st.Check()
	if err == nil {
		_, _, err = st.Recall()
	}
	if err = cmp.Or(err, alert.Check(st)); err != nil {
		d.add("history", "", err)
	} else if _, err := st.Verify(); err != nil {
		d.note("history", audit.Doubt, "runs can go on, but "+err.Error())
	} else {
		d.note("history", audit.Healthy, "the database is sound")
	}
}

// Writable reports whether dir, or the folder that it would be made in, takes files.
func Writable(dir string) error {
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

func (j *Job) examineSlack(ctx context.Context, d *Diagnosis, sendTest bool) {
	if _, err := j.secrets.url("AUDIT_PING_URL"); err != nil {
		d.add("heartbeat", "", err)
	}
	const unset = "it is not set up, so nobody is alerted. Set AUDIT_SLACK_WEBHOOK_URL, or AUDIT_SLACK_TOKEN and AUDIT_SLACK_CHANNEL"
	switch slack, err := j.slack(); {
	case err != nil:
		d.add("Slack", "", err)
	case slack == nil && sendTest:
		d.add("Slack", "", BadInput(errors.New(unset)))
	case slack == nil:
		d.note("Slack", audit.Doubt, unset)
	default:
		detail, err := slack.Check(ctx)
		if d.add("Slack", detail, err); sendTest && err == nil {
			d.add("Slack", "a test message was posted", slack.Test(ctx))
		}
	}
}
