// Package job is what surrounds the work of package audit: the data folder's lock,
// the workbook, the alert, metrics and the heartbeat. It prints nothing; its errors
// carry the exit code.
//
// Start at [New] and [Job.Run]. Each command that asks Meta or writes a workbook is a
// method of Job, and the others are in package query.
package job

import (
	"context"
	"log/slog"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/settings"
	"github.com/pageaudit/pageaudit/policy"
)

// A Job is the settings and flags of one command.
type Job struct {
	settings.Settings
	// BadSettings is why some settings have their defaults instead. Commands
	// report it themselves, since a run must also alert about it.
	BadSettings error
	// Base is what every Auditor starts from: its Tool, its Log and any clock.
	Base audit.Auditor
	// Tell passes a note to the person at the terminal, or to the log.
	Tell func(level slog.Level, note string)
	// Progress returns what to tell of Pages read, and how to clear it away.
	Progress func() (tell func(read, found int), done func())

	Scope  audit.Scope
	Writes audit.Writes
	// Out is the folder for workbooks, if not the data folder's own.
	Out     string
	NoAlert bool
	// DryRun keeps Run from writing anything, anywhere.
	DryRun bool
	// Attended makes Run return bad input without recording it or alerting: somebody is there to mend it.
	Attended bool

	// mustRevoke makes it an error, not a warning, if the policy forbids the writes.
	mustRevoke bool
	threshold  policy.Severity // 0 is none
	metrics    *metrics
}

// New returns a Job that tells nobody anything.
func New(s settings.Settings, bad error) *Job {
	return &Job{
		Settings: s, BadSettings: bad, metrics: newMetrics(),
		Base:     audit.Auditor{Log: slog.New(slog.DiscardHandler)},
		Tell:     func(slog.Level, string) {},
		Progress: func() (func(int, int), func()) { return nil, func() {} },
	}
}

// TakeVariables lets AUDIT_REVOKE and AUDIT_FAIL_ON stand in for absent flags.
// revokeFlag says whether --revoke was given.
func (j *Job) TakeVariables(revokeFlag bool) {
	var badRevoke, badFailOn error
	j.mustRevoke = revokeFlag
	if !revokeFlag {
		j.Writes.Revoke, badRevoke = j.Revoke()
	}
	j.threshold, badFailOn = j.Threshold()
	j.BadSettings = exit.Worst(j.BadSettings, badRevoke, badFailOn)
}

// Folder returns the data folder, for the commands that only read it.
func (j *Job) Folder() query.Folder {
	return query.Folder{Dir: j.DataDir, Zone: j.Zone, Now: j.now, Tell: j.Tell}
}

func (j *Job) auditor(h audit.History) *audit.Auditor {
	a := j.Base
	a.GraphURL, a.GraphVersion, a.Credential, a.Concurrency = j.GraphURL, j.GraphVersion, j.Credential, j.Concurrency
	a.History, a.Zone, a.Roster = h, j.Zone, j.RosterPath
	return &a
}

// showProgress lets a tell of the Pages that it reads, until done is called.
func (j *Job) showProgress(a *audit.Auditor) (done func()) {
	a.Progress, done = j.Progress()
	return done
}

func (j *Job) now() time.Time {
	if j.Base.Now != nil {
		return j.Base.Now()
	}
	return time.Now()
}

// Complain tells of an error, if it has anything to say.
func (j *Job) Complain(err error) {
	if err != nil {
		j.Tell(slog.LevelError, strings.TrimSpace(err.Error()))
	}
}

// LoadPolicy reads the policy anew.
func (j *Job) LoadPolicy() (*policy.Policy, error) {
	pol, err := policy.Load(j.PolicyPath)
	return pol, exit.BadInput(err)
}

// Survey reads every Page of the businesses, to draft a policy from.
func (j *Job) Survey(ctx context.Context, businesses []policy.Business) (*audit.Result, error) {
	auditor := j.auditor(nil)
	done := j.showProgress(auditor)
	defer done()
	return auditor.Survey(ctx, businesses)
}
