package audit

import (
	"time"

	"github.com/pageaudit/pageaudit/policy"
)

// A Returned file is a reviewed workbook or table as it came back, unchecked.
type Returned struct {
	Name    string
	SHA256  string
	Answers []Answer
}

// An Answer is the text of one row's four cells that a review reads.
type Answer struct {
	// Place locates the row for an error message: `sheet "Access", row 12`.
	Place                            string
	Ref, Decision, Reviewer, Comment string
}

// A Choice is what a reviewer wants done with a row.
type Choice string

// The choices. Conflict is never one reviewer's: it marks a row on which two disagree.
const (
	Keep     Choice = "keep"
	Trim     Choice = "trim" // keep just the tasks that the reviewed run allowed
	Revoke   Choice = "revoke"
	Conflict Choice = "conflict"
)

// A Decision is one reviewer's word on one row.
type Decision struct {
	Ref      string `json:"ref"`
	Choice   Choice `json:"decision"`
	Reviewer string `json:"reviewer"`
	Comment  string `json:"comment"`
}

// A Submission is the record of one returned file.
type Submission struct {
	Run       RunID      `json:"run"`
	File      string     `json:"file"`
	SHA256    string     `json:"sha256"`
	Recorded  time.Time  `json:"recorded"`
	Decisions []Decision `json:"decisions"`
	// Digest is the hash of its record in the evidence chain.
	Digest string `json:"digest"`
}

// An Outcome is what became of a reviewed row, or of a [Holding].
type Outcome string

// The outcomes of a review.
const (
	Undecided   Outcome = "undecided"
	Kept        Outcome = "kept"
	Disputed    Outcome = "disputed"    // reviewers disagree, so nothing is done
	Outstanding Outcome = "outstanding" // refused, in whole or in part, and not shown to be gone
	Removed     Outcome = "removed"
	Trimmed     Outcome = "trimmed"
)

// A SignOff is the state of the review of one run, over all files returned so far.
type SignOff struct {
	Schema int `json:"schema"`
	// Run and Evidence are those of the reviewed run.
	Run      Run       `json:"run"`
	Evidence Evidence  `json:"evidence"`
	Created  time.Time `json:"created"`
	// Unread holds the reviewed run's Pages that were not complete, whose
	// holders the review may therefore lack.
	Unread []Page `json:"unread"`
	// Ignored holds those that its policy left out.
	Ignored []Page       `json:"ignored"`
	Files   []Submission `json:"files"`
	// Repeated is set when every file just handed in had been recorded before.
	Repeated bool        `json:"repeated"`
	Rows     []ReviewRow `json:"rows"`
	// Removal is the run that carried out removals just now, if one did.
	Removal *Run     `json:"removal,omitempty"`
	Actions []Action `json:"actions"`
	// Report is the path of the sign-off workbook.
	Report string `json:"report"`
}

// A ReviewRow is one row of the reviewed run.
type ReviewRow struct {
	Ref string `json:"ref"`
	Subject
	Email          string        `json:"email"`
	Tasks          []policy.Task `json:"tasks"`
	Via            []string      `json:"via,omitempty"`
	Recommendation string        `json:"recommendation"`
	// Remaining is what a trim leaves, where that is the recommendation.
	Remaining []policy.Task `json:"remaining,omitempty"`
	// Owner is who is to review the row. NotByOwner is set if somebody else decided it.
	Owner      string `json:"owner,omitempty"`
	NotByOwner bool   `json:"not_by_owner,omitempty"`
	// Choice is empty while nobody has decided.
	Choice Choice `json:"decision"`
	// Decisions holds each reviewer's latest.
	Decisions  []Decision `json:"decisions"`
	SelfReview bool       `json:"self_review"`
	Outcome    Outcome    `json:"outcome"`
	// Proof names the read-back or later run that shows a removal or a trim, or says
	// what stands in its way.
	Proof string `json:"proof"`
	// PolicyNote names the line to change where the policy disagrees with Choice.
	PolicyNote string `json:"policy_note"`
}
