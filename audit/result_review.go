package audit

import (
	"iter"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/review"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A Row is one holder on one Page, as a reviewer sees it.
type Row struct {
	// Ref identifies the row in this run of this data folder, and nowhere else.
	Ref    string
	Page   *Page
	Access *Access
	// Findings are those about this holder here, worst first.
	Findings []*Finding
	// Unchecked are earlier ones that this run could neither confirm nor resolve.
	Unchecked []*Finding
	// Recommendation is "keep", "revoke", "trim" or "check".
	Recommendation string
	// Remaining is what a trim leaves, where that is the recommendation.
	Remaining []policy.Task
	// TokenUser is set if the holder is the audit's own user. Where Meta gives that user
	// another ID than it has on Pages, NamedAsTokenUser is set on whoever has its name.
	TokenUser, NamedAsTokenUser bool
}

// Rows yields the admins of the portfolios, then all access in the order of Pages.
func (r *Result) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		about, unchecked, places := byHolder(r.Findings), byHolder(r.Unchecked), r.Places()
		users := r.ownUsers(r.Evidence.Businesses)
		for i := range places {
			p, user := &places[i], users[places[i].Business]
			for j := range p.Access {
				a := &p.Access[j]
				if p.place().IsPortfolio() && (a.Kind == policy.Invitee || !p.place().IsAdmin(a.Tasks)) {
					continue
				}
				key := p.subject(a).key()
				row := Row{Ref: r.Run.ref(r.Evidence.Database, key), Page: p, Access: a, Findings: about[key], Unchecked: unchecked[key]}
				row.TokenUser, row.NamedAsTokenUser = user.Is(a.holder())
				row.Recommendation, row.Remaining = row.recommend()
				if !yield(row) {
					return
				}
			}
		}
	}
}

func byHolder(findings []Finding) map[timeline.Key][]*Finding {
	about := make(map[timeline.Key][]*Finding, len(findings))
	for i := range findings {
		f := &findings[i]
		about[f.key()] = append(about[f.key()], f)
	}
	return about
}

func (r Row) key() timeline.Key { return r.Page.subject(r.Access).key() }

func (r *Run) ref(database string, k timeline.Key) string {
	return review.RowRef(database, int64(r.ID), r.Mark, k)
}

// ownUsers returns each business's token's user, with a name only where no holder has the ID.
func (r *Result) ownUsers(readers []Business) map[policy.ID]review.OwnUser {
	users, places := map[policy.ID]review.OwnUser{}, r.Places()
	for _, b := range readers {
		if slices.ContainsFunc(places, func(p Page) bool { return p.Business == b.ID && p.find(timeline.Key{Holder: b.TokenID}) != nil }) {
			b.TokenName = ""
		}
		users[b.ID] = review.OwnUser{ID: b.TokenID, Self: b.Self, Name: b.TokenName}
	}
	return users
}

// recommend never advises leaving access in place while a finding that may forbid it is unchecked, nor what would blind the audit.
func (r *Row) recommend() (word string, remaining []policy.Task) {
	forbids := func(f *Finding) bool { return (f.revocable() || f.Rule == policy.PortfolioAdmin) && !f.EmailLastSeen }
	i := slices.IndexFunc(r.Findings, forbids)
	if i < 0 && len(r.Findings)+len(r.Unchecked) == 0 {
		return "keep", nil
	} else if i < 0 || r.TokenUser || r.NamedAsTokenUser {
		return "check", nil
	}
	remaining = r.Findings[i].remaining()
	for _, f := range r.Findings {
		if f.Rule == policy.UnknownTask { // no rule allows those either
			remaining = place.Tasks(remaining).Without(f.Tasks)
		}
	}
	switch {
	case len(remaining) == 0:
		return "revoke", nil
	case slices.ContainsFunc(slices.Concat(r.Findings, r.Unchecked), (*Finding).forbidsAllAccess):
		return "check", nil
	}
	return "trim", remaining
}

// A Returned file is a reviewed workbook or table as it came back, unchecked.
type Returned struct {
	Name    string
	SHA256  string
	Content []byte // the file, byte for byte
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
	Unaudited   Outcome = "dropped" // refused, but the policy no longer audits it, so nothing was proven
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
	LinkedEmail    string        `json:"linked_email,omitempty"`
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
