package audit

import (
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
	// How it ended: "corrected", "fixed by a write", "now allowed", "replaced", "gone
	// and back", "not raised again", or for the first release just "resolved".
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
