package audit

import (
	"time"

	"github.com/pageaudit/pageaudit/policy"
)

// schemaVersion changes only when a field of Result changes its meaning.
const schemaVersion = 1

// A Result is everything one run read, concluded and did. Every report is
// rendered from it. Its times are in UTC, and its lists are never nil and
// always in the same order.
type Result struct {
	Schema int `json:"schema"`
	Run    Run `json:"run"`
	// Pages and Findings show the state before any write. Pages are ordered by
	// business and ID, findings worst first.
	Pages    []Page    `json:"pages"`
	Findings []Finding `json:"findings"`
	// Unchecked holds earlier findings on this run's Pages that it could neither
	// confirm nor resolve. They are still open.
	Unchecked []Finding `json:"unchecked"`
	// Resolved and Changes compare each Page with its last complete reading.
	Resolved []Finding `json:"resolved"`
	Changes  []Change  `json:"changes"`
	Actions  []Action  `json:"actions"`
	// Settled holds earlier runs' writes whose outcome this run established.
	Settled    []Action    `json:"settled"`
	Exceptions []Exception `json:"exceptions"`
	// Trend holds up to 30 audits of the whole policy, oldest first.
	Trend    []Point  `json:"trend"`
	Evidence Evidence `json:"evidence"`
}

// A RunID numbers the runs of one data folder from 1.
type RunID int64

// A RunKind tells which command made a run.
type RunKind string

// The kinds of run.
const (
	KindAudit   RunKind = "audit"
	KindReview  RunKind = "review"
	KindRestore RunKind = "restore"
)

// A RunStatus tells how far a run got.
type RunStatus string

// The statuses of a run.
const (
	RunComplete    RunStatus = "complete"
	RunPartial     RunStatus = "partial"     // something was not read whole, or a write did not succeed
	RunFailed      RunStatus = "failed"      // nothing could be audited
	RunInterrupted RunStatus = "interrupted" // the process died before it recorded a result
	RunRunning     RunStatus = "running"
)

// A Run is the summary of a Result.
type Run struct {
	ID RunID `json:"id"`
	// Mark is eight random characters. It tells the run from another that got the
	// same number after a backup was put back. Runs of the first release have none.
	Mark     string    `json:"mark"`
	Kind     RunKind   `json:"kind"`
	Status   RunStatus `json:"status"`
	Started  time.Time `json:"started"`
	Finished time.Time `json:"finished,omitzero"`
	Complete bool      `json:"complete"`
	// Problems says why the run is not complete, each with its cure.
	Problems []string `json:"problems"`
	// CauseID is equal for two runs whose problems have the same causes,
	// however Meta worded them. It is empty when there are none.
	CauseID string `json:"cause_id,omitempty"`
	// Warnings deserve attention but leave the run complete.
	Warnings []string `json:"warnings"`
	Scope    Scope    `json:"scope,omitzero"`
	// Baseline is set when there was no earlier reading to compare with.
	Baseline bool `json:"baseline"`
	// Of is the run that a review or a restore is about.
	Of       RunID  `json:"of,omitempty"`
	Counts   Counts `json:"counts"`
	APICalls int    `json:"api_calls"`
	// Digest is the hash of the run's record in the evidence chain.
	Digest string `json:"digest"`
	// Report is the path of the workbook.
	Report string `json:"report"`
}

// A Scope narrows a run. A Page must match each list that is not empty.
type Scope struct {
	Businesses []policy.ID `json:"businesses,omitempty"`
	Pages      []policy.ID `json:"pages,omitempty"`
	Tags       []string    `json:"tags,omitempty"`
}

// IsZero reports whether the scope is the whole policy.
func (s Scope) IsZero() bool { return len(s.Businesses)+len(s.Pages)+len(s.Tags) == 0 }

// Counts are the totals of a Result.
type Counts struct {
	Pages       map[PageStatus]int      `json:"pages"`
	Assignments int                     `json:"assignments"` // rows of access, of every kind
	Findings    map[policy.Severity]int `json:"findings"`
	New         int                     `json:"new"`
	Resolved    int                     `json:"resolved"`
	Unchecked   int                     `json:"unchecked"`
	// Undecided counts two-factor and address checks that the directory could not answer.
	Undecided int                  `json:"undecided"`
	Changes   int                  `json:"changes"`
	Actions   map[ActionStatus]int `json:"actions"`
}

// A PageStatus tells how much of a Page was read.
type PageStatus string

// The statuses of a Page. Only a complete Page can be compliant.
const (
	Complete   PageStatus = "complete"
	Incomplete PageStatus = "incomplete"
	Unreadable PageStatus = "unreadable"
	Ignored    PageStatus = "ignored"
)

// A Page is one Page as one business sees it.
type Page struct {
	ID       policy.ID  `json:"id"`
	Name     string     `json:"name"`
	Business policy.ID  `json:"business"`
	Status   PageStatus `json:"status"`
	// TotalCount is Meta's own count of people and system users; nil if it gave none.
	TotalCount *int `json:"total_count,omitempty"`
	// Problem is the cause and cure of a Page not read whole, or why it is ignored.
	Problem string `json:"problem"`
	// Discovered is set when the business's listings named the Page the last
	// time they were read.
	Discovered bool `json:"discovered"`
	// AlsoRead holds policy.Partner and policy.Direct where those were read whole.
	AlsoRead []policy.Kind `json:"also_read"`
	Access   []Access      `json:"access"`
}

// Access is what one holder can do on one Page.
type Access struct {
	ID        policy.ID        `json:"id"`
	Name      string           `json:"name"`
	Kind      policy.Kind      `json:"kind"`
	Email     string           `json:"email"`
	TwoFactor policy.TwoFactor `json:"two_factor,omitempty"`
	// Status is "inactive" for such a direct role, and Meta's access_status for a partner.
	Status string `json:"status,omitempty"`
	// Tasks are in Meta's own names.
	Tasks []policy.Task `json:"tasks"`
	// AllowedBy holds the policy lines of the rules that allow any of them.
	AllowedBy []int `json:"allowed_by"`
}

// A Subject names a holder on a Page. The holder is empty where a Page as a
// whole is meant.
type Subject struct {
	Business   policy.ID   `json:"business"`
	Page       policy.ID   `json:"page"`
	PageName   string      `json:"page_name"`
	Holder     policy.ID   `json:"holder"`
	HolderName string      `json:"holder_name"`
	Kind       policy.Kind `json:"kind,omitempty"`
}

// A FindingState tells whether the run before already had a finding.
type FindingState string

// The states of a finding.
const (
	New  FindingState = "new"
	Open FindingState = "open"
)

// A Finding is one breach of the policy.
type Finding struct {
	Rule     policy.Rule     `json:"rule"`
	Severity policy.Severity `json:"severity"`
	Subject
	Tasks   []policy.Task `json:"tasks"` // the offending ones
	Held    []policy.Task `json:"held"`
	Allowed []policy.Task `json:"allowed"`
	// Message is a whole sentence that names the holder or the Page.
	Message string `json:"message"`
	// Remedy says what to do about it.
	Remedy    string       `json:"remedy"`
	State     FindingState `json:"state"`
	FirstSeen time.Time    `json:"first_seen"`
	FirstRun  RunID        `json:"first_run"`
	// Since holds, by canonical name, when each task was first seen to offend.
	Since map[policy.Task]time.Time `json:"since,omitempty"`
	// Worse is set when an open finding rose in severity or gained a task.
	Worse bool `json:"worse,omitempty"`
	// Fixed is set when a write of this run was read back to have ended it.
	Fixed bool `json:"fixed,omitempty"`
}

// A Change is access gained (Before is empty), lost (After is empty) or altered.
type Change struct {
	Subject
	Before []policy.Task `json:"before"`
	After  []policy.Task `json:"after"`
	// RevokedBy is set on access that is back: it is the run that took it away
	// since the last audit.
	RevokedBy RunID `json:"revoked_by,omitempty"`
}

// An ActionStatus tells what became of an Action.
type ActionStatus string

// The statuses of an action. The last three mean that a write was, or may have been, sent.
const (
	Planned    ActionStatus = "planned"
	Held       ActionStatus = "held"
	Done       ActionStatus = "done"
	Failed     ActionStatus = "failed"
	Unverified ActionStatus = "unverified"
)

// An Action is a change of access that a run made, or would make.
type Action struct {
	// Change.After is what is meant to remain; empty means removal.
	Change
	Status ActionStatus `json:"status"`
	// Guard names what holds a held action.
	Guard Guard `json:"guard,omitempty"`
	// Reason explains the status, and what to do about it.
	Reason string `json:"reason"`
	// Due is when a guard that only waits will let go: of the action, or of the
	// offending tasks that it leaves or restores.
	Due time.Time `json:"due,omitzero"`
	Run RunID     `json:"run"`

	// TokenEnv names the variable that holds the token, so that an undo needs no policy.
	TokenEnv string `json:"token_env,omitempty"`
	// Undoes is the Entry that a restore puts back.
	Undoes int64 `json:"undoes,omitempty"`

	// The remaining fields are set once the write is in the journal.

	// Entry is the position of the intent in the evidence chain, and Record
	// that of the latest word on it.
	Entry  int64     `json:"entry,omitempty"`
	Record int64     `json:"record,omitempty"`
	Sent   time.Time `json:"sent,omitzero"`
	// Why is the finding, decision or undo for which it was sent, and Email the holder's address then.
	Why   string `json:"why,omitempty"`
	Email string `json:"email,omitempty"`
	// SettledBy is the later run that read the outcome, if its own did not.
	SettledBy RunID `json:"settled_by,omitempty"`
	// Observed is what the holder held at ReadBack; nil if the Page could not be read.
	Observed []policy.Task `json:"observed,omitzero"`
	ReadBack time.Time     `json:"read_back,omitzero"`
	// Refused is set when Meta clearly declined the write, so that it cannot still take effect.
	Refused bool `json:"refused,omitempty"`
	// NoEffect is set when nothing changed, and nothing would if it were sent again.
	NoEffect bool `json:"no_effect,omitempty"`
	// RefusedToken is a salted hash of the token, where NoEffect may hold for that token alone.
	RefusedToken string `json:"refused_token,omitempty"`
}

// A Guard is a reason not to write.
type Guard string

// The guards. GuardMaxChanges and GuardMaxPercent hold every write of a run.
const (
	GuardMaxChanges Guard = "max_changes"
	GuardMaxPercent Guard = "max_percent"

	guardPageUnread  Guard = "page_unread"
	guardDiscovered  Guard = "discovered"
	guardProtect     Guard = "protect"
	guardSystemUsers Guard = "system_users"
	guardSelf        Guard = "self"
	guardMinAdmins   Guard = "min_admins"
	guardUnknownTask Guard = "unknown_task"
	guardGrace       Guard = "grace"
	guardRestored    Guard = "restored"
	guardNoEffect    Guard = "no_effect"
	guardNoRules     Guard = "no_allow_rules"
	guardNoUndo      Guard = "no_undo"
	guardUnsettled   Guard = "unsettled"
	guardChanged     Guard = "changed"
	guardStopped     Guard = "stopped"
)

// An Exception is an allow rule that ends, or that matches nobody.
type Exception struct {
	Line int `json:"line"`
	// Business and Page are empty for a rule that is not a Page's own.
	Business policy.ID     `json:"business"`
	Page     policy.ID     `json:"page"`
	PageName string        `json:"page_name"`
	Who      []string      `json:"who"`
	Tasks    []policy.Task `json:"tasks"`
	Reason   string        `json:"reason"`
	// Until is the rule's last day, as 2006-01-02, and Ends the instant after it.
	Until string    `json:"until,omitempty"`
	Ends  time.Time `json:"ends,omitzero"`
	// Unused is set when every Page of the rule was read whole and it named nobody.
	Unused bool `json:"unused"`
}

// A Point is one run in a trend.
type Point struct {
	Run      RunID                   `json:"run"`
	Started  time.Time               `json:"started"`
	Complete bool                    `json:"complete"`
	Findings map[policy.Severity]int `json:"findings"`
}

// Evidence says what was asked, of whom, and with which policy.
type Evidence struct {
	Tool     string `json:"tool"`
	Database string `json:"database"` // the data folder's random identity
	GraphURL string `json:"graph_url"`
	// APIVersion was asked for; APIServed is what Meta says answered.
	APIVersion   string     `json:"api_version"`
	APIServed    string     `json:"api_served"`
	Businesses   []Business `json:"businesses"`
	Requests     []string   `json:"requests"`
	Policy       string     `json:"policy"`
	PolicySHA256 string     `json:"policy_sha256"`
	Timezone     string     `json:"timezone"`
	BlindSpots   []string   `json:"blind_spots"`
}

// A Business is one business of a run, and the identity that read it.
type Business struct {
	ID        policy.ID `json:"id"`
	Name      string    `json:"name"`
	TokenEnv  string    `json:"token_env"`
	TokenID   policy.ID `json:"token_id"`
	TokenName string    `json:"token_name"`
	// TokenExpires is zero if the token never expires or Meta does not tell.
	TokenExpires time.Time `json:"token_expires,omitzero"`
}
