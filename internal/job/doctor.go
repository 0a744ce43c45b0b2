package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/alert"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/settings"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// A Diagnosis collects checks, and the exit code that they add up to.
type Diagnosis struct {
	OK     bool          `json:"ok"`
	Checks []audit.Check `json:"checks"`
	err    error
}

func (d *Diagnosis) note(name string, health audit.Health, detail string) {
	d.Checks = append(d.Checks, audit.Check{Name: name, Health: health, Detail: detail})
	if health == audit.Broken {
		d.err = exit.Worst(d.err, exit.Silently(exit.Failed))
	}
}

// add notes a check that passed unless there is an error.
func (d *Diagnosis) add(name, fine string, err error) {
	if err == nil {
		d.note(name, audit.Healthy, fine)
		return
	}
	d.note(name, audit.Broken, err.Error())
	d.err = exit.Worst(d.err, exit.Silently(exit.CodeOf(err)))
}

// Doctor tries what a run does. It examines the given businesses, or else the policy's.
func (j *Job) Doctor(ctx context.Context, businesses []policy.Business, sendTest bool) (*Diagnosis, error) {
	d := &Diagnosis{}
	j.TakeVariables(false)
	if j.BadSettings != nil {
		d.add("settings", "", j.BadSettings)
	}
	pol := j.examinePolicy(d, businesses)
	var history audit.History
	if j.examineFiles(d) {
		if st, err := store.Open(j.DataDir); err == nil {
			defer st.Close()
			history = d.examineHistory(st)
		} else if !errors.Is(err, store.ErrEmpty) {
			d.add("history", "", err)
		}
	}
	if j.checkTokens(pol.Businesses) != nil {
		d.err = exit.Silently(exit.Usage) // Diagnose says which
	}
	for _, c := range j.auditor(history).Diagnose(ctx, pol) {
		d.note(c.Name, c.Health, c.Detail)
	}
	j.examineHeartbeat(d)
	j.examineSlack(ctx, d, sendTest)
	j.addSecretOwners(d)
	d.OK = d.err == nil
	return d, d.err
}

func (j *Job) examinePolicy(d *Diagnosis, businesses []policy.Business) *policy.Policy {
	if len(businesses) > 0 {
		return &policy.Policy{Businesses: businesses}
	}
	pol, err := j.LoadPolicy()
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w\nUntil there is one, add --business ID", err)
	} else if cure := chownAdvice(j.PolicyPath, err); cure != "" {
		err = fmt.Errorf("%w\n%s", err, cure)
	}
	d.add("policy", j.PolicyPath+" is valid", err)
	if err != nil { // the token alone can still be checked
		return &policy.Policy{Businesses: []policy.Business{{TokenEnv: settings.DefaultTokenVariable, Discover: true}}}
	}
	return pol
}

func (j *Job) checkTokens(businesses []policy.Business) error {
	for _, b := range businesses {
		if _, _, err := j.Credential(b.TokenEnv); err != nil {
			return exit.BadInput(err)
		}
	}
	return nil
}

// examineHistory fails for what a run would read, and warns of damage to the
// rest. It returns the history if a run could build on it.
func (d *Diagnosis) examineHistory(st *store.Store) audit.History {
	err := st.Check()
	var damage string
	if err == nil {
		if _, _, err = st.Recall(); err != nil {
			_, _, damage, err = st.Salvage()
		}
	}
	if err = cmp.Or(err, alert.Check(st)); err != nil {
		d.add("history", "", err)
		return nil
	}
	if damage != "" {
		d.note("history", audit.Broken, damage+" The next audit will change no access and exit 4, and the one after it is complete again")
	} else if _, err := st.Verify(); err != nil {
		d.note("history", audit.Doubt, "runs can go on, but "+err.Error())
	} else {
		d.note("history", audit.Healthy, "the database is sound")
	}
	runs, _ := st.Runs() // Recall has read them
	if i := slices.IndexFunc(runs, func(r audit.Run) bool { return r.Status == audit.RunRunning }); i >= 0 {
		d.note("lock", audit.Broken, fmt.Sprintf("run %d is using the data folder, so no other can start. Wait for it to end", runs[i].ID))
	}
	return st.Rehearsal()
}

func (j *Job) examineHeartbeat(d *Diagnosis) {
	if address, err := j.PingURL(); err != nil {
		d.add("heartbeat", "", err)
	} else if address != "" {
		d.note("heartbeat", audit.Doubt, "AUDIT_PING_URL is not tried, since the service would take that for a run. "+
			"Look there after the first one")
	}
}

func (j *Job) examineSlack(ctx context.Context, d *Diagnosis, sendTest bool) {
	const unset = "it is not set up, so nobody is alerted. Set AUDIT_SLACK_WEBHOOK_URL, or AUDIT_SLACK_TOKEN and AUDIT_SLACK_CHANNEL"
	switch client, err := j.Slack(); {
	case err != nil:
		d.add("Slack", "", err)
	case client == nil && sendTest:
		d.add("Slack", "", exit.BadInput(errors.New(unset)))
	case client == nil:
		d.note("Slack", audit.Doubt, unset)
	default:
		j.trySlack(ctx, d, client, sendTest)
	}
}

func (j *Job) trySlack(ctx context.Context, d *Diagnosis, client *slack.Client, sendTest bool) {
	if newsWaits, pause := j.resumePause(client); pause != nil {
		if newsWaits || sendTest {
			d.note("Slack", audit.Broken, pause.Error()+", so no message can be sent. Try again after that")
		} else {
			d.note("Slack", audit.Doubt, pause.Error()+", so it was not tried. Until then, a run with news keeps it and exits 4")
		}
		return
	}
	var err error
	known := "a webhook is set"
	if client.HasToken() {
		known, err = client.Check(ctx)
	}
	switch {
	case err != nil:
		d.add("Slack", "", err)
	case sendTest:
		d.add("Slack", "a test message was posted", client.Test(ctx))
	default:
		d.note("Slack", audit.Doubt, known+", but only a message can show that it reaches its channel. Add --send-test to post one")
	}
}
