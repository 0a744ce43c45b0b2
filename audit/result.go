package audit

import (
	"crypto/sha256"
	"fmt"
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
	// Portfolios holds one for each business, where the policy audits them and the scope is not some Pages.
	Portfolios []Portfolio `json:"portfolios"`
	// Unchecked holds earlier findings on this run's Pages that it could neither confirm nor resolve.
	// They are still open. One is New if its acceptance has ended.
	Unchecked []Finding `json:"unchecked"`
	// Accepted holds the findings that accept lets rest. They are not open. One is
	// New on the night on which it is first accepted.
	Accepted []Finding `json:"accepted"`
	// Resolved and Changes compare each Page with its last complete reading.
	Resolved []Finding `json:"resolved"`
	Changes  []Change  `json:"changes"`
	// Dropped holds what the last audit covered and the policy no longer does.
	Dropped []Dropped `json:"dropped"`
	// Unanswered holds the checks that the directory answered last time, and now does not.
	Unanswered []Unanswered `json:"unanswered"`
	Actions    []Action     `json:"actions"`
	// Settled holds earlier runs' writes whose outcome this run established.
	Settled    []Action    `json:"settled"`
	Exceptions []Exception `json:"exceptions"`
	// Trend holds up to 30 audits of the whole policy, oldest first.
	Trend    []Point  `json:"trend"`
	Evidence Evidence `json:"evidence"`
	// Offboard is set for a run of that kind.
	Offboard *Offboarding `json:"offboard,omitempty"`
}

// A RunID numbers the runs of one data folder from 1.
type RunID int64

// A RunKind tells which command made a run.
type RunKind string

// The kinds of run.
const (
	KindAudit    RunKind = "audit"
	KindReview   RunKind = "review"
	KindRestore  RunKind = "restore"
	KindOffboard RunKind = "offboard"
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
	// same number after a backup was put back. Old runs may have none.
	Mark     string    `json:"mark"`
	Kind     RunKind   `json:"kind"`
	Status   RunStatus `json:"status"`
	Started  time.Time `json:"started"`
	Finished time.Time `json:"finished,omitzero"`
	Complete bool      `json:"complete"`
	// ReadWhole is set on an audit that is partial only because of its writes.
	ReadWhole bool `json:"read_whole,omitempty"`
	// Salvaged is set on an audit that went on from a damaged history. It may tell an old finding as new.
	Salvaged bool `json:"salvaged,omitempty"`
	// Problems says why the run is not complete, each with its cure.
	Problems []string `json:"problems"`
	// CauseID is equal for two runs whose problems have the same causes,
	// however Meta worded them. It is empty when there are none.
	CauseID string `json:"cause_id,omitempty"`
	// Warnings deserve attention but leave the run complete.
	Warnings []string `json:"warnings"`
	// Notices are those of them that this run is the first and the last to give.
	Notices []string `json:"notices,omitempty"`
	// OverCap is set if more changes are wanted than a cap allows, with those that cannot be decided tonight.
	OverCap bool  `json:"over_cap,omitempty"`
	Scope   Scope `json:"scope,omitzero"`
	// Baseline is set when there was no earlier reading to compare with.
	Baseline bool `json:"baseline"`
	// PolicyChanged is set when the policy's text differs from that of the audit before.
	PolicyChanged bool `json:"policy_changed"`
	// ClockSkew is how many seconds Meta's clock was ahead of this machine's, if they were over an hour apart.
	ClockSkew int64 `json:"clock_skew,omitempty"`
	// Holders are the one person whom an offboarding is about, in each business. Its reading tells of nobody else.
	Holders []Subject `json:"holders,omitempty"`
	// Of is the run that a review or a restore is about.
	Of       RunID  `json:"of,omitempty"`
	Counts   Counts `json:"counts"`
	APICalls int    `json:"api_calls"`
	// Digest is the hash of the run's record in the evidence chain.
	Digest string `json:"digest"`
	// Report is the path of the workbook.
	Report string `json:"report"`
}

// HasReading reports whether the run recorded a reading of any Page or portfolio.
func (r *Run) HasReading() bool {
	return (r.Status == RunComplete || r.Status == RunPartial) && r.Counts.answered()
}

// answered reports whether anything was read of any Page or portfolio.
func (c *Counts) answered() bool {
	return c.Pages[Complete]+c.Pages[Incomplete]+c.Portfolios[Complete]+c.Portfolios[Incomplete] > 0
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
	Pages      map[PageStatus]int `json:"pages"`
	Portfolios map[PageStatus]int `json:"portfolios,omitempty"`
	// WithGroups counts the Pages that were read with their asset groups.
	WithGroups  int                     `json:"with_groups,omitempty"`
	Assignments int                     `json:"assignments"` // rows of access, of every kind
	Findings    map[policy.Severity]int `json:"findings"`
	New         int                     `json:"new"`
	Resolved    int                     `json:"resolved"`
	// NowAllowed and Cleared count the resolved findings with those resolutions.
	Cleared           int                     `json:"cleared,omitempty"`
	NowAllowed        int                     `json:"now_allowed"`
	Unchecked         int                     `json:"unchecked"`
	UncheckedFindings map[policy.Severity]int `json:"unchecked_findings,omitempty"`
	Accepted          int                     `json:"accepted,omitempty"`
	// Undecided counts the checks that the directory or the roster could not answer.
	Undecided int `json:"undecided"`
	Changes   int `json:"changes"`
	// Back counts those of the changes that have RevokedBy.
	Back int `json:"back,omitempty"`
	// Overtaken counts the actions that were held because the read before the write showed other tasks.
	Overtaken int                  `json:"overtaken,omitempty"`
	Actions   map[ActionStatus]int `json:"actions"`
}

// An Exception is an allow rule that ends or matches nobody, or an entry of accept.
type Exception struct {
	Line int `json:"line"`
	// Accepts is the rule whose findings an entry of accept lets rest.
	Accepts policy.Rule `json:"accepts,omitempty"`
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

// A Sighting is an observation by a run.
type Sighting struct {
	Run  RunID     `json:"run"`
	Time time.Time `json:"time"`
	// ReadBack is set where it is the outcome of that run's own write.
	ReadBack bool `json:"read_back,omitempty"`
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
	// NamesOwners is set if the policy has an owner anywhere, be it outside the run's scope.
	NamesOwners bool `json:"names_owners,omitempty"`
	// RenamedOwners are the holders whose address was an owner's, and is now another, or none.
	RenamedOwners []RenamedOwner `json:"renamed_owners,omitempty"`
	// OwnerNames has the names that Meta's directories give each owner's address.
	OwnerNames map[string][]string `json:"owner_names,omitempty"`
	// BarredOwners has the owners who were denied, had left or were not on the roster, with that rule; undecided if a namesake was barred.
	BarredOwners map[string]policy.Rule `json:"barred_owners,omitempty"`
	// Roster is the staff list that was used, and RosterRows the number of its rows with an address.
	Roster       string   `json:"roster,omitempty"`
	RosterSHA256 string   `json:"roster_sha256,omitempty"`
	RosterRows   int      `json:"roster_rows,omitempty"`
	Timezone     string   `json:"timezone"`
	BlindSpots   []string `json:"blind_spots"`
}

// A Business is one business of a run, and the identity that read it.
type Business struct {
	ID        policy.ID `json:"id"`
	Name      string    `json:"name"`
	TokenEnv  string    `json:"token_env"`
	TokenID   policy.ID `json:"token_id"`
	TokenName string    `json:"token_name"`
	// Self is the ID that the policy gives for the token's user.
	Self policy.ID `json:"self,omitempty"`
	// Owner reviews its portfolio, and the access that owners have to their own Pages.
	Owner string `json:"owner,omitempty"`
	// TokenExpires is zero if the token never expires or Meta does not tell.
	TokenExpires time.Time `json:"token_expires,omitzero"`
	// Unlistable is set by a Survey if the business's Pages cannot be listed whole until something is cured.
	Unlistable bool `json:"-"`
}

// A RenamedOwner is a holder whom the policy names as an owner by an address that they had earlier.
type RenamedOwner struct {
	Business policy.ID `json:"business"`
	Holder   policy.ID `json:"holder"`
	Owner    string    `json:"owner"`
}

// hashOf returns what Evidence.PolicySHA256 says of a policy.
func hashOf(pol *policy.Policy) string { return fmt.Sprintf("%x", sha256.Sum256(pol.Source)) }
