package propose

import (
	"context"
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
func (p *Proposer) AllowKept(ctx context.Context, run string, t Terms) (*Proposal, error) {
	if err := p.check(t); err != nil {
		return nil, err
	}
	reviews, err := p.reviewsFrom(ctx, run)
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
	flagged, err := p.flaggedIn(reviewed)
	if err != nil {
		return nil, err
	}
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
		case !flagged[k]: // To keep what was allowed is no vote against its end, a move, or a policy that was narrowed since.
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

// flaggedIn returns the rows whose access was a finding in a run.
func (p *Proposer) flaggedIn(run audit.RunID) (map[timeline.Key]bool, error) {
	flagged := map[timeline.Key]bool{}
	return flagged, p.folder.Read(func(st *store.Store, _ []audit.Run) error {
		res, err := st.Findings(run)
		if err != nil {
			return err
		}
		for _, f := range slices.Concat(res.Findings, res.Unchecked) {
			if aboutTasks(f.Rule) {
				flagged[keyOf(f.Subject)] = true
			}
		}
		return nil
	})
}

func keptBy(row audit.ReviewRow, run audit.RunID, more string) string {
	var reviewers []string
	for _, d := range row.Decisions {
		reviewers = text.AppendNew(reviewers, text.Shorten(d.Reviewer, 100))
	}
	return strings.Join(text.AppendNew(nil, fmt.Sprintf("Kept by %s in the review of run %d", text.Join(reviewers), run), more), ": ")
}

// reviewsFrom returns the review of the named run, and then those of later runs. "last" is the last run that was reviewed.
func (p *Proposer) reviewsFrom(ctx context.Context, name string) (reviews []*audit.SignOff, err error) {
	err = p.folder.Read(func(st *store.Store, runs []audit.Run) error {
		var reviewed []audit.RunID
		refs := map[audit.RunID]string{}
		for _, run := range slices.DeleteFunc(slices.Clone(runs), func(r audit.Run) bool { return !query.HasReading(r) }) {
			files, err := st.Submissions(run.ID)
			if err != nil {
				return err
			}
			if i := slices.IndexFunc(files, func(f audit.Submission) bool { return len(f.Decisions) > 0 }); i >= 0 {
				reviewed, refs[run.ID] = append(reviewed, run.ID), files[i].Decisions[0].Ref
			}
		}
		if len(reviewed) == 0 {
			return exit.BadInputf("no review has been recorded yet; first hand in the reviewed files: audit review FILE")
		}
		first, err := pickReviewed(runs, reviewed, name)
		if err != nil {
			return err
		}
		auditor := audit.Auditor{History: readOnly{st}, Zone: p.folder.Zone, Now: p.folder.Now, Roster: p.rosterPath}
		for _, id := range reviewed[first:] {
			// A file that decides nothing gets the state of the review as its answer.
			blank := &audit.Returned{Name: fmt.Sprintf("run %d", id), Answers: []audit.Answer{{Ref: refs[id]}}}
			off, _, err := auditor.Review(ctx, p.pol, blank, "", audit.Writes{})
			if err != nil {
				return err
			}
			reviews = append(reviews, off)
		}
		return nil
	})
	return reviews, err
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

// readOnly is a history that records no file.
type readOnly struct{ *store.Store }

func (readOnly) Submit(*audit.Submission) error { return nil }
