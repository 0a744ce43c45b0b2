package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/period"
	"github.com/pageaudit/pageaudit/policy"
)

// A Period is what a History holds about a row of days. Days are written as
// 2006-01-02, and begin and end in Timezone. Its lists are oldest first.
type Period struct {
	From     string    `json:"from"`
	To       string    `json:"to"`
	Timezone string    `json:"timezone"`
	Created  time.Time `json:"created"`
	// Businesses has the name of each that a run read, and WithRoster counts the audits that had a staff list.
	Businesses map[policy.ID]string `json:"businesses"`
	WithRoster int                  `json:"with_roster"`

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

	// The rest is for the caller to set: the leavers, without whom a workbook lacks their sheet,
	// the data folder's identity, the newest digest of its chain, and the path of the workbook.
	Leavers  []PeriodLeaver `json:"leavers"`
	Database string         `json:"database"`
	Head     string         `json:"head"`
	Report   string         `json:"report"`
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
	// LastDay is a leaver's, where the roster gave one.
	LastDay string `json:"last_day,omitempty"`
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
	// These are as in the Finding, for the list of leavers. BarredSince is when Barred was first what it is.
	Email, Resembles string      `json:"-"`
	Barred           policy.Rule `json:"-"`
	BarredSince      Sighting    `json:"-"`
}

// A PeriodLeaver is one departure of one person, under all their IDs. Why has "leaver", "denied" and "offboarded", as they apply.
type PeriodLeaver struct {
	Name    string    `json:"name"`
	Email   string    `json:"email"`
	Holders []Subject `json:"holders"`
	Why     []string  `json:"why"`
	LastDay string    `json:"last_day,omitempty"`
	// AtEnd is "gone" only on proof, and Notes say what stands in the way. Gone can lie after the period.
	AtEnd string   `json:"at_end"`
	Known Sighting `json:"known"`
	Gone  Sighting `json:"gone,omitzero"`
	Notes []string `json:"notes"`
	// These count midnights up to Gone or, while they are to lose their access, from Known to the period's end.
	DaysFromLastDay *int `json:"days_from_last_day,omitempty"`
	DaysFromKnown   *int `json:"days_from_known,omitempty"`
	DaysOpen        *int `json:"days_open,omitempty"`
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

// PeriodOf returns what h holds about the days from one date to another, both
// included. The days are those of now's location.
func PeriodOf(h History, from, to, now time.Time) (*Period, error) {
	c, err := period.New(from, to, now)
	if err != nil {
		return nil, inputError{err}
	}
	history, err := replayOf(h)
	if err != nil {
		return nil, err
	}
	runs, writes := history.runs, history.journal
	p := &Period{
		From: c.From, To: c.To, Timezone: now.Location().String(), Created: stamp(now), Days: daysOf(c, runs),
		Runs: []Run{}, Writes: writesIn(c, runs, writes), Reviews: []PeriodReview{}, Policies: []PeriodPolicy{},
		BlindSpots: []string{}, Damaged: []RunID{}, Businesses: map[policy.ID]string{},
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

func daysOf(c period.Calendar, runs []Run) (days []PeriodDay) {
	rated := make([]period.Run, len(runs))
	for i, r := range runs {
		rated[i] = period.Run{ID: int64(r.ID), Started: r.Started}
		switch {
		case r.Kind != KindAudit:
		case !r.Scope.IsZero() && r.HasReading():
			rated[i].Audit = period.Scoped
		case r.ReadWhole:
			rated[i].Audit = period.Complete
		default:
			rated[i].Audit = string(r.Status)
		}
	}
	for _, d := range c.Days(rated) {
		days = append(days, PeriodDay{d.Day, d.Audit, RunID(d.Run), []Dropped{}})
	}
	return days
}

func writesIn(c period.Calendar, runs []Run, journal []Action) []PeriodWrite {
	undone, writes := map[int64]RunID{}, []PeriodWrite{}
	for _, w := range journal {
		if w.Status == Done {
			undone[w.Undoes] = w.Run
		}
	}
	for _, w := range journal {
		if c.Has(w.Sent) {
			writes = append(writes, PeriodWrite{w, runs[w.Run-1].Kind, undone[w.Entry]})
		}
	}
	return writes
}

func (p *Period) addRun(c period.Calendar, r *Result) {
	run, e := r.Run, r.Evidence
	if !c.Reaches(run.Started) {
		return
	}
	if e.PolicySHA256 != "" {
		at := Sighting{Run: run.ID, Time: run.Started}
		if n := len(p.Policies); n == 0 || p.Policies[n-1].SHA256 != e.PolicySHA256 {
			p.Policies = append(p.Policies, PeriodPolicy{File: e.Policy, SHA256: e.PolicySHA256, First: at})
		}
		version := &p.Policies[len(p.Policies)-1]
		version.Last = at
		if c.Has(run.Started) {
			version.Runs++
		}
	}
	if !c.Has(run.Started) {
		return
	}
	p.Runs = append(p.Runs, run)
	day := &p.Days[period.DaysBetween(c.From, c.DayOf(run.Started))]
	day.Dropped = append(day.Dropped, r.Dropped...)
	for _, b := range e.Businesses {
		p.Businesses[b.ID] = cmp.Or(b.Name, p.Businesses[b.ID])
	}
	if run.Kind == KindAudit && e.RosterSHA256 != "" {
		p.WithRoster++
	}
	for _, spot := range e.BlindSpots {
		if run.Kind == KindAudit && !slices.Contains(p.BlindSpots, spot) {
			p.BlindSpots = append(p.BlindSpots, spot)
		}
	}
}

// addReviews adds the files about a run that came back in the period, however old the run is.
func (p *Period) addReviews(c period.Calendar, h History, run Run, files []Submission) (damage error) {
	if !slices.ContainsFunc(files, func(s Submission) bool { return c.Has(s.Recorded) }) {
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
		if c.Has(file.Recorded) {
			p.Reviews = append(p.Reviews, PeriodReview{file, max(rows, len(decided)), len(decided), run.Complete, run.Scope})
		}
	}
	return damage
}
