package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/policy"
)

// A Period is what a History holds about a row of days. Days are written as
// 2006-01-02, and begin and end in Timezone. Its lists are oldest first.
type Period struct {
	From     string    `json:"from"`
	To       string    `json:"to"`
	Timezone string    `json:"timezone"`
	Created  time.Time `json:"created"`

	Days []PeriodDay `json:"days"`
	Runs []Run       `json:"runs"`
	// Findings holds all that had not ended when the period began, and had begun when it ended.
	Findings []PeriodFinding `json:"findings"`
	Writes   []PeriodWrite   `json:"writes"`
	Reviews  []PeriodReview  `json:"reviews"`
	Policies []PeriodPolicy  `json:"policies"`
	// BlindSpots holds those of any audit in the period.
	BlindSpots []string `json:"blind_spots"`
	// Damaged holds the runs, of any day, that did not load whole. What they found is left out.
	Damaged []RunID `json:"damaged"`

	// Database, Head and Report are for the caller to set: the data folder's
	// identity, the newest digest of its chain, and the path of the workbook.
	Database string `json:"database"`
	Head     string `json:"head"`
	Report   string `json:"report"`
}

// A PeriodDay tells how far the best audit that started on a day got.
type PeriodDay struct {
	Day string `json:"day"`
	// Audit is "complete" or "partial" for an audit of the whole policy, or else
	// "scoped", "failed", "interrupted" or "running". Without any audit it is "none",
	// "before the history", "not yet" (today) or "to come".
	Audit string `json:"audit"`
	Run   RunID  `json:"run,omitempty"`
	// Dropped is what any audit of the day found to be no longer covered.
	Dropped []Dropped `json:"dropped"`
}

// A PeriodFinding is one finding from its beginning to its end. Access that was
// gone and is back has two.
type PeriodFinding struct {
	// Rule, Subject and Message are the last up to the period's end, and Severity
	// the highest. A finding that only a killed run saw has no severity.
	Rule     policy.Rule     `json:"rule"`
	Severity policy.Severity `json:"severity,omitzero"`
	Subject
	Message string `json:"message"`
	// AtEnd is how it stood when the period ended, or stands now if it has not:
	// "open", "unchecked", "accepted" or "dropped", or else the same as How.
	AtEnd string `json:"at_end"`
	// LastSeen and Ended can lie after the period.
	Began    Sighting `json:"began"`
	LastSeen Sighting `json:"last_seen"`
	Ended    Sighting `json:"ended,omitzero"`
	// How it ended: "corrected", "fixed by a write", "now allowed", "cleared", "replaced", "gone
	// and back", "not raised again", or just "resolved" where the run did not record which.
	How string `json:"how,omitempty"`
	// Days counts the midnights up to Ended, or if it has not ended, up to the period's end or today.
	Days int `json:"days"`
	// Course tells what else happened to it, in whole sentences.
	Course []string `json:"course"`
}

// A PeriodWrite is a write that was sent in the period, in its latest state.
type PeriodWrite struct {
	Action
	// Command is the kind of the run that sent it, and UndoneBy the restore that put the access back.
	Command  RunKind `json:"command"`
	UndoneBy RunID   `json:"undone_by,omitempty"`
}

// A PeriodReview is a returned file that was recorded in the period.
type PeriodReview struct {
	Submission
	// Rows counts those of the reviewed run, and Decided those that this file or an earlier one decided.
	Rows    int `json:"rows"`
	Decided int `json:"decided"`
	// RunComplete is false if the reviewed run may lack rows.
	RunComplete bool `json:"run_complete"`
	// Scope is that of the reviewed run.
	Scope Scope `json:"scope,omitzero"`
}

// A PeriodPolicy is a row of runs that used the same text of the policy.
type PeriodPolicy struct {
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
	// First can lie before the period. Last does not lie after it, and Runs counts those within it.
	First Sighting `json:"first"`
	Last  Sighting `json:"last"`
	Runs  int      `json:"runs"`
}

const longestPeriod = 10 // years

// A calendar is the days of a period. As text they compare rightly, however long a change of clocks makes them.
type calendar struct {
	from, to string
	now      time.Time
}

func (c calendar) dayOf(t time.Time) string { return t.In(c.now.Location()).Format(time.DateOnly) }

func (c calendar) has(t time.Time) bool { return c.from <= c.dayOf(t) && c.reaches(t) }

func (c calendar) reaches(t time.Time) bool { return c.dayOf(t) <= c.to }

// last is the last day of the period that has begun.
func (c calendar) last() string { return min(c.to, c.dayOf(c.now)) }

func midnight(day string) time.Time {
	t, _ := time.Parse(time.DateOnly, day) // it was formatted that way
	return t
}

// PeriodOf returns what h holds about the days from one date to another, both
// included. The days are those of now's location.
func PeriodOf(h History, from, to, now time.Time) (*Period, error) {
	c := calendar{from.Format(time.DateOnly), to.Format(time.DateOnly), now}
	switch {
	case c.to < c.from:
		return nil, badInput("the period ends on %s, before it begins on %s; swap the two days", c.to, c.from)
	case c.from > c.dayOf(now):
		return nil, badInput("the period begins on %s, and today is %s; choose one that has begun", c.from, c.dayOf(now))
	case to.After(from.AddDate(longestPeriod, 0, 0)):
		return nil, badInput("%s to %s is more than %d years; check the years, or split the period", c.from, c.to, longestPeriod)
	}
	history, err := replayOf(h)
	if err != nil {
		return nil, err
	}
	runs, writes := history.runs, history.journal
	p := &Period{
		From: c.from, To: c.to, Timezone: now.Location().String(), Created: stamp(now), Days: c.days(runs),
		Runs: []Run{}, Writes: c.writes(runs, writes), Reviews: []PeriodReview{}, Policies: []PeriodPolicy{},
		BlindSpots: []string{}, Damaged: []RunID{},
	}
	t := newTracker(c, h)
	for e := range writes.events(runs) {
		t.enter(e)
		if e.kind != runEnded {
			continue
		}
		files, err := h.Submissions(e.run.ID)
		if err != nil {
			return nil, err
		}
		if cmp.Or(t.damage, p.addReviews(c, h, *e.run, files)) != nil {
			p.Damaged = append(p.Damaged, e.run.ID)
		}
		p.addRun(c, t.current)
	}
	p.Findings = t.findings()
	p.Policies = slices.DeleteFunc(p.Policies, func(v PeriodPolicy) bool { return v.Runs == 0 })
	slices.SortStableFunc(p.Reviews, func(a, b PeriodReview) int { return a.Recorded.Compare(b.Recorded) })
	return p, nil
}

// days gives each day its best audit, and of equally good ones the last. A day without one says why.
func (c calendar) days(runs []Run) (days []PeriodDay) {
	worstToBest := []string{string(RunRunning), string(RunInterrupted), string(RunFailed), "scoped",
		string(RunPartial), string(RunComplete)}
	best, first, today := map[string]PeriodDay{}, c.dayOf(c.now), c.dayOf(c.now)
	for _, r := range runs {
		d := PeriodDay{Day: c.dayOf(r.Started), Audit: string(r.Status), Run: r.ID}
		if !r.Scope.IsZero() && r.HasReading() {
			d.Audit = "scoped"
		} else if r.ReadWhole {
			d.Audit = string(RunComplete)
		}
		first = min(first, d.Day)
		if r.Kind == KindAudit && slices.Index(worstToBest, d.Audit) >= slices.Index(worstToBest, best[d.Day].Audit) {
			best[d.Day] = d
		}
	}
	for t := midnight(c.from); !t.After(midnight(c.to)); t = t.AddDate(0, 0, 1) {
		d := PeriodDay{Day: t.Format(time.DateOnly), Audit: "none"}
		switch {
		case d.Day > today: // a run that is dated then had a wrong clock
			d.Audit = "to come"
		case best[d.Day].Run != 0:
			d = best[d.Day]
		case d.Day == today:
			d.Audit = "not yet"
		case d.Day < first:
			d.Audit = "before the history"
		}
		d.Dropped = []Dropped{}
		days = append(days, d)
	}
	return days
}

func (c calendar) writes(runs []Run, journal []Action) []PeriodWrite {
	undone, writes := map[int64]RunID{}, []PeriodWrite{}
	for _, w := range journal {
		if w.Status == Done {
			undone[w.Undoes] = w.Run
		}
	}
	for _, w := range journal {
		if c.has(w.Sent) {
			writes = append(writes, PeriodWrite{w, runs[w.Run-1].Kind, undone[w.Entry]})
		}
	}
	return writes
}

func (p *Period) addRun(c calendar, r *Result) {
	run, e := r.Run, r.Evidence
	if !c.reaches(run.Started) {
		return
	}
	if e.PolicySHA256 != "" {
		at := Sighting{Run: run.ID, Time: run.Started}
		if n := len(p.Policies); n == 0 || p.Policies[n-1].SHA256 != e.PolicySHA256 {
			p.Policies = append(p.Policies, PeriodPolicy{File: e.Policy, SHA256: e.PolicySHA256, First: at})
		}
		version := &p.Policies[len(p.Policies)-1]
		version.Last = at
		if c.has(run.Started) {
			version.Runs++
		}
	}
	if !c.has(run.Started) {
		return
	}
	p.Runs = append(p.Runs, run)
	day := &p.Days[daysBetween(c.from, c.dayOf(run.Started))]
	day.Dropped = append(day.Dropped, r.Dropped...)
	for _, spot := range e.BlindSpots {
		if run.Kind == KindAudit && !slices.Contains(p.BlindSpots, spot) {
			p.BlindSpots = append(p.BlindSpots, spot)
		}
	}
}

func daysBetween(from, to string) int {
	return int(midnight(to).Sub(midnight(from)) / (24 * time.Hour))
}

// addReviews adds the files about a run that came back in the period, however old the run is.
func (p *Period) addReviews(c calendar, h History, run Run, files []Submission) (damage error) {
	if !slices.ContainsFunc(files, func(s Submission) bool { return c.has(s.Recorded) }) {
		return nil
	}
	rows, decided := run.Counts.Assignments, map[string]bool{}
	reviewed, damage := h.Result(run.ID)
	if damage == nil {
		rows = 0 // the portfolios' admins are rows too
		for range reviewed.Rows() {
			rows++
		}
	}
	for _, file := range files {
		for _, d := range file.Decisions {
			decided[d.Ref] = true
		}
		if c.has(file.Recorded) {
			p.Reviews = append(p.Reviews, PeriodReview{file, max(rows, len(decided)), len(decided), run.Complete, run.Scope})
		}
	}
	return damage
}
