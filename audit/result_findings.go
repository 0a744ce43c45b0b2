package audit

import (
	"cmp"
	"sort"
	"time"

	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/ledger"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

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
	// Email is the address by which the holder was judged.
	Email string `json:"email,omitempty"`
	// LinkedEmail is their address in the policy's people.
	LinkedEmail string `json:"linked_email,omitempty"`
	// LastDay is a leaver's, as 2006-01-02, where the roster gives one.
	LastDay string `json:"last_day,omitempty"`
	// Checks are those that an undecided finding is about: the names of rules, "asset_groups" or "may_have_left".
	Checks []string `json:"checks,omitempty"`
	// Barred is "leaver" or "denied" if only what they hold is undecided. Resembles hashes the address of a leaver who they may be.
	Barred    policy.Rule `json:"barred,omitempty"`
	Resembles string      `json:"resembles,omitempty"`
	// Admins counts the Page's admins of every kind but partners, for a finding about their number.
	Admins int `json:"admins,omitempty"`
	// Status is that of the holder's Access, and Via their asset groups when those were last read.
	Status string   `json:"status,omitempty"`
	Via    []string `json:"via,omitempty"`
	// Message is a whole sentence that names the holder or the Page.
	Message string `json:"message"`
	// Cause is the part of Message that the other fields cannot tell, such as "is denied by the policy (Left in May)".
	Cause string `json:"cause,omitempty"`
	// Remedy says what to do about it.
	Remedy    string       `json:"remedy"`
	State     FindingState `json:"state"`
	FirstSeen time.Time    `json:"first_seen"`
	FirstRun  RunID        `json:"first_run"`
	// Since holds, by canonical name, when each task was first seen to offend.
	Since map[policy.Task]time.Time `json:"since,omitempty"`
	// Worse is set when an open finding rose in severity, gained a task, or was a
	// request that has been accepted.
	Worse bool `json:"worse,omitempty"`
	// Belated is set if the access was there before the last audit, which could not judge it.
	Belated bool `json:"belated,omitempty"`
	// Fixed is set when a write of this run was read back to have ended it.
	Fixed bool `json:"fixed,omitempty"`
	// EmailLastSeen is set if Meta gave no address that night, and Email is the last that it gave. No write follows then.
	EmailLastSeen bool `json:"email_last_seen,omitempty"`
	// Elsewhere is set if the holder is unlisted here, but allowed on other Pages.
	Elsewhere bool `json:"allowed_elsewhere,omitempty"`
	// AccessGone is set on a resolved finding if the holder is no longer there at all.
	AccessGone bool `json:"access_gone,omitempty"`
	// Due is when a run that revokes is to take it away. Overdue is set by the first such run after that which does not.
	Overdue bool      `json:"overdue,omitempty"`
	Due     time.Time `json:"due,omitzero"`
	// EarlierAddress is set if deny or the roster names only that address of the
	// holder. No write follows from such a finding.
	EarlierAddress string `json:"earlier_address,omitempty"`
	// WhyUnchecked is the cause and cure of an unchecked finding, unless the run's problems say all.
	WhyUnchecked string `json:"why_unchecked,omitempty"`
	// LeftGroup is the roster group that allowed the access while the holder was in it.
	LeftGroup string `json:"left_group,omitempty"`
	// WouldBe is the rule that an invitation would break if it were accepted.
	WouldBe policy.Rule `json:"would_be,omitempty"`
	// Until and Reason are set on an accepted finding: its last day of rest, and why.
	Until  string `json:"until,omitempty"`
	Reason string `json:"reason,omitempty"`
	// Resolution says how a resolved finding ended. Old runs may lack it.
	Resolution Resolution `json:"resolution,omitempty"`
}

// A Resolution is the way in which a finding ended.
type Resolution string

// The resolutions.
const (
	Corrected Resolution = "corrected" // the access or the account changed
	Allowed   Resolution = "allowed"   // only the policy did
	Cleared   Resolution = "cleared"   // a source answers again, the roster says otherwise, or the check no longer applies
)

// Dropped is something that is no longer audited on one Page or portfolio.
type Dropped struct {
	Business policy.ID `json:"business"`
	Page     policy.ID `json:"page"`
	PageName string    `json:"page_name"`
	// What is "page" or "portfolio", or the key of also_audit or require, or "roster" or its "domains".
	What string `json:"what"`
	// Findings were open there, and are not resolved.
	Findings []Finding `json:"findings"`
}

// Unanswered is a two-factor or address check of one holder.
type Unanswered struct {
	Rule policy.Rule `json:"rule"`
	Subject
}

// A Change is access gained (Before is empty), lost (After is empty) or altered.
type Change struct {
	Subject
	Before []policy.Task `json:"before"`
	After  []policy.Task `json:"after"`
	// Via names the holder's asset groups, where they give or gave a task that changed.
	Via []string `json:"via,omitempty"`
	// MadeBy is the run whose write made the change, if one did.
	MadeBy RunID `json:"made_by,omitempty"`
	// RevokedBy is set on access that is back: it is the run that took it away
	// since the last audit, or the review or offboarding that did so at any time.
	RevokedBy RunID `json:"revoked_by,omitempty"`
}

// accepted reports whether the policy's accept lets f rest.
func (f *Finding) accepted() bool { return f.Until != "" }

// markAccepted notes the entry of accept that covers f, or that there is none.
func (f *Finding) markAccepted(by *policy.Acceptance) {
	f.Until, f.Reason = "", ""
	if by != nil {
		f.Until, f.Reason = by.Until, by.Reason
	}
}

// holder returns who f is about, with the address that they were judged by.
func (f *Finding) holder() policy.Holder {
	return policy.Holder{ID: f.Holder, Kind: f.Kind, Name: f.HolderName, Email: f.Email}
}

func (f *Finding) aboutAccess() bool { return rule.Of(f.Rule).AboutAccess() }

func (f *Finding) forbidsAllAccess() bool { return rule.Of(f.Rule).ForbidsAllAccess() }

// revocable reports whether taking the offending tasks away is f's remedy.
func (f *Finding) revocable() bool {
	return rule.Of(f.Rule).Written && f.EarlierAddress == "" && !f.accepted()
}

// remaining returns the held tasks that do not offend, in Meta's own names.
func (f *Finding) remaining() place.Tasks { return place.Tasks(f.Held).Without(f.Tasks) }

// needs returns the settings of the policy without which f can be neither raised nor resolved.
func (f *Finding) needs() cover.Set { return cover.Needed(f.Rule, f.WouldBe, f.Kind, len(f.Via) > 0) }

// A findingKey is a finding's identity across runs.
type findingKey struct {
	timeline.Key
	// rule is empty for a holder's finding of the class rule.Access, which can move between rules.
	rule policy.Rule
}

func (f *Finding) identity() findingKey {
	if rule.Of(f.Rule).Class == rule.Access {
		return findingKey{Key: f.key()}
	}
	return findingKey{f.key(), f.Rule}
}

// forLedger returns what the ledger needs to know of f.
func (f *Finding) forLedger() ledger.Finding {
	return ledger.Finding{
		Rule: f.Rule, Severity: f.Severity, Tasks: f.Tasks, Held: f.Held, Checks: f.Checks,
		Accepted: f.accepted(), Writable: f.revocable(), Request: isRequest(f.Kind, f.Status),
		Grounds: ledger.Grounds{
			Email: f.Email, LastSeen: f.EmailLastSeen, EarlierAddress: f.EarlierAddress, WouldBe: f.WouldBe, Admins: f.Admins,
			Link: f.LinkedEmail, KindUnknown: f.Kind == policy.UnknownKind,
		},
		Age: ledger.Age{FirstSeen: f.FirstSeen, FirstRun: int64(f.FirstRun), Since: f.Since},
	}
}

func sortFindings(findings []Finding) []Finding {
	sort.Slice(findings, func(i, j int) bool { // slices.SortFunc would copy both for each comparison
		a, b := &findings[i], &findings[j]
		if a.Severity != b.Severity {
			return a.Severity > b.Severity
		}
		return cmp.Or(a.key().Compare(b.key()), cmp.Compare(a.Rule, b.Rule)) < 0
	})
	return findings
}

func (d Dropped) place() place.Place { return place.Of(d.Business, d.Page) }
