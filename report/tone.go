package report

import (
	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// A tone says how much attention something needs. The terminal and the
// workbook each turn it into a colour, so the two cannot disagree.
type tone = xlsx.Tone

const (
	neutral = xlsx.Neutral
	good    = xlsx.Good // kept for verdicts, so that a run with gaps shows no green at all
	notice  = xlsx.Notice
	warning = xlsx.Warning
	bad     = xlsx.Bad
	alarm   = xlsx.Alarm
)

// runTone is good only for a whole audit with nothing open.
func runTone(r *audit.Result) tone {
	c := r.Run.Counts
	switch {
	case !isComplete(&r.Run):
		return alarm
	case c.Findings[policy.Critical] > 0:
		return bad
	case r.Offboard != nil && r.Offboard.Count(audit.Removed) < len(r.Offboard.Holdings):
		return warning
	case len(r.Findings) > 0, c.Unchecked > 0, c.Undecided > 0, c.Actions[audit.Held] > 0:
		return warning
	case r.Run.Kind != audit.KindAudit:
		return neutral
	}
	return good
}

func isComplete(run *audit.Run) bool { return run.Complete && run.Status == audit.RunComplete }

// audited reports whether the run's counts of Pages and findings mean anything.
// Elsewhere their zeros would read as good news.
func audited(run *audit.Run) bool {
	return run.Kind == audit.KindAudit && (run.Status == audit.RunComplete || run.Status == audit.RunPartial)
}

func unread(p *audit.Page) bool { return p.Status != audit.Complete && p.Status != audit.Ignored }

var (
	severities    = []policy.Severity{policy.Critical, policy.High, policy.Medium, policy.Low}
	severityTones = map[policy.Severity]tone{policy.Critical: alarm, policy.High: bad, policy.Medium: warning, policy.Low: notice}

	// Writes come first: they are what a reader must not miss.
	actionStatuses = []audit.ActionStatus{audit.Failed, audit.Unverified, audit.Done, audit.Held, audit.Planned}
	actionTones    = map[audit.ActionStatus]tone{
		audit.Failed: alarm, audit.Unverified: alarm, audit.Done: notice, audit.Held: warning,
	}

	outcomes     = []audit.Outcome{audit.Kept, audit.Trimmed, audit.Removed, audit.Outstanding, audit.Disputed, audit.Undecided}
	outcomeTones = map[audit.Outcome]tone{
		audit.Trimmed: notice, audit.Removed: notice, audit.Outstanding: bad, audit.Disputed: bad, audit.Undecided: warning,
		audit.Unaudited: warning,
	}

	pageTones           = map[audit.PageStatus]tone{audit.Unreadable: alarm, audit.Incomplete: alarm, audit.Ignored: notice}
	twoFactorTones      = map[policy.TwoFactor]tone{policy.TwoFactorOff: warning}
	recommendationTones = map[string]tone{"revoke": bad, "trim": warning, "check": notice}
)
