package propose

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
)

// AllowKept proposes rules for what the reviewers of a run kept and the policy forbids.
func (p *Proposer) AllowKept(run string, t Terms) (*Proposal, error) {
	if err := p.check(t); err != nil {
		return nil, err
	}
	reviews, err := p.reviewsFrom(run)
	if err != nil {
		return nil, err
	}
	overruled := map[timeline.Key]string{}
	for _, newer := range reviews[1:] {
		for _, row := range newer.Rows {
			if row.Choice == audit.Keep {
				delete(overruled, keyOf(row.Subject))
			} else if row.Choice != "" {
				overruled[keyOf(row.Subject)] = fmt.Sprintf("The review of the newer run %d did not keep it.", newer.Run.ID)
			}
		}
	}
	var claims []claim
	reviewed, barred := reviews[0].Run.ID, map[identity.Key]string{}
	for _, row := range reviews[0].Rows {
		k := keyOf(row.Subject)
		if row.Choice != audit.Keep && row.Choice != audit.Conflict || !t.cover(row.Subject) || !k.AuditedBy(p.pol) {
			continue
		}
		c := claim{seat: p.seatOf(row.Subject, row.Email, row.Tasks), seen: reviewed, reason: keptBy(row, reviewed, t.Reason)}
		if _, asked := barred[k.Person()]; !asked {
			barred[k.Person()] = p.barred(k.Person(), "")
		}
		switch {
		case barred[k.Person()] != "":
			c.objection = barred[k.Person()]
		case row.Choice == audit.Conflict:
			c.objection = "Its reviewers disagree. One of them must hand in a correction first."
		case row.SelfReview:
			c.objection = "They reviewed their own access. " + sayItYourself(row)
		case !reviews[0].flagged[k]:
			// To keep what was allowed is no vote against its end, a move, or a policy that was narrowed since.
			c.objection = "It was still allowed when they kept it. " + sayItYourself(row)
		default:
			c.objection = overruled[k]
		}
		claims = append(claims, c)
	}
	proposal, _, err := p.allow(claims, t.Until)
	if err == nil && len(proposal.Entries) == 0 {
		proposal.Nothing = fmt.Sprintf("The policy allows all that the reviewers of run %d kept.", reviewed)
		if len(proposal.Skipped) > 0 {
			proposal.Nothing = fmt.Sprintf("The policy allows all else that the reviewers of run %d kept.", reviewed)
		}
	}
	return proposal, err
}

func sayItYourself(row audit.ReviewRow) string {
	return fmt.Sprintf(`If it is fine, say so yourself: audit allow %s --reason "why"`, row.Holder)
}

func keptBy(row audit.ReviewRow, run audit.RunID, more string) string {
	var reviewers []string
	for _, d := range row.Decisions {
		reviewers = text.AppendNew(reviewers, text.Shorten(d.Reviewer, 100))
	}
	return strings.Join(text.AppendNew(nil, fmt.Sprintf("Kept by %s in the review of run %d", text.Join(reviewers), run), more), ": ")
}

// A review is the state of one, with the rows whose access was a finding in the reviewed run.
type review struct {
	*audit.SignOff
	flagged map[timeline.Key]bool
}

// reviewsFrom returns the review of the named run, and then those of later runs. "last" is the last run that was reviewed.
func (p *Proposer) reviewsFrom(name string) (reviews []review, err error) {
	err = p.folder.Read(func(st *store.Store, runs []audit.Run) error {
		var reviewed []audit.RunID
		for _, run := range runs {
			files, err := st.Submissions(run.ID)
			if err != nil {
				return err
			}
			if slices.ContainsFunc(files, func(f audit.Submission) bool { return len(f.Decisions) > 0 }) {
				reviewed = append(reviewed, run.ID)
			}
		}
		if len(reviewed) == 0 {
			return exit.BadInputf("no review has been recorded yet; first hand in the reviewed files: audit review FILE")
		}
		first, err := pickReviewed(runs, reviewed, name)
		if err != nil {
			return err
		}
		for _, id := range reviewed[first:] {
			r, err := p.reviewOf(st, id)
			if err != nil {
				return err
			}
			reviews = append(reviews, r)
		}
		return nil
	})
	return reviews, err
}

func (p *Proposer) reviewOf(st *store.Store, id audit.RunID) (review, error) {
	res, err := st.Result(id)
	if err != nil {
		return review{}, err
	}
	flagged := map[timeline.Key]bool{}
	for _, f := range slices.Concat(res.Findings, res.Unchecked) {
		if aboutTasks(f.Rule) {
			flagged[keyOf(f.Subject)] = true
		}
	}
	off, err := audit.SignOffOf(st, res, p.pol, p.now)
	return review{off, flagged}, err
}

// pickReviewed returns an index into reviewed. The run that carried out a review's removals stands for the run that it was about.
func pickReviewed(runs []audit.Run, reviewed []audit.RunID, name string) (int, error) {
	run, err := query.PickRun(runs, name, func(r audit.Run) bool { return slices.Contains(reviewed, r.ID) })
	if err != nil {
		return 0, err
	}
	if run.Kind == audit.KindReview {
		run.ID = run.Of
	}
	if i := slices.Index(reviewed, run.ID); i >= 0 {
		return i, nil
	}
	var numbers []string
	for _, id := range slices.Backward(reviewed) {
		numbers = append(numbers, strconv.Itoa(int(id)))
	}
	return 0, exit.BadInputf("no review of run %d has been recorded; these have one: %s", run.ID, text.Some(numbers, 5))
}
