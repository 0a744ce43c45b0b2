package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

const signOffTitle = "Facebook Page access review"

// SignOffWorkbook writes the state of a review to path, in the way of
// [Workbook], and returns the file's SHA-256.
func SignOffWorkbook(path string, s *audit.SignOff) (sha256hex string, err error) {
	t := tally(s)
	b := xlsx.New(signOffTitle, caption(&s.Run), s.Created)
	b.AddCover(signOffCover(s, t).Cover, t.tone)
	b.AddTable(decisionsTable("Decisions", s, nil, "The reviewed run has no rows of access."))
	b.AddTable(decisionsTable("Undecided", s, func(r *audit.ReviewRow) bool { return r.Outcome == audit.Undecided },
		"No row of the reviewed run is undecided."))
	b.AddTable(decisionsTable("Self-reviews", s, func(r *audit.ReviewRow) bool { return r.SelfReview },
		"No reviewer's name or address matches the holder of a row that they decided."))
	if s.Evidence.NamesOwners {
		b.AddTable(decisionsTable("Not by owner", s, func(r *audit.ReviewRow) bool { return r.NotByOwner },
			"No row was decided by anybody but its owner."))
	}
	b.AddTable(evidenceTable(reviewEvidence(s)))
	return b.Save(path)
}

// SignOffText writes a short summary of a review for a terminal: how far it has
// come, and the rows that still need someone. With colour it uses ANSI escapes.
func SignOffText(w io.Writer, s *audit.SignOff, colour bool) error {
	p, t := tally(s), &terminal{colour: colour}
	t.line(p.tone, "%s", p.verdict)
	if s.Removal != nil && len(s.Actions) > 0 {
		t.changesMade(s.Removal.ID, s.Actions)
	}
	if s.Repeated {
		t.line(neutral, "What was handed in had been recorded before, so nothing was recorded again.")
	}
	var counts, reviewers []string
	for _, o := range outcomes {
		if o != audit.Trimmed || p.outcomes[o] > 0 { // most reviews have no trim
			counts = append(counts, fmt.Sprintf("%d %s", p.outcomes[o], o))
		}
	}
	if n := p.outcomes[audit.Unaudited]; n > 0 {
		counts = append(counts, fmt.Sprintf("%d %s", n, audit.Unaudited))
	}
	t.line(neutral, "Rows: %s; %s", text.Join(counts), text.Count(p.selfReviews, "self-review"))
	for _, r := range p.reviewers {
		line := fmt.Sprintf("%s: %d keep, %d revoke", r.name, r.keep, r.revoke)
		if r.trim > 0 {
			line += fmt.Sprintf(", %d trim", r.trim)
		}
		reviewers = append(reviewers, line)
	}
	t.owners(p.owners)
	t.list(neutral, "Reviewers", reviewers)
	t.list(alarm, "Problems of the reviewed run", s.Run.Problems)
	t.list(alarm, "Pages not read whole, whose holders may be missing", unreadPhrases(s.Unread))
	t.list(neutral, "Pages that the policy ignores, and that were not reviewed", ignoredPhrases(s.Ignored))
	t.reviewRows("Still open", s.Rows, func(r *audit.ReviewRow) string {
		if r.Outcome == audit.Disputed || r.Outcome == audit.Outstanding {
			return strings.TrimSuffix(reviewersPhrase(r)+"; "+r.Proof, "; ")
		}
		return ""
	})
	t.reviewRows("No longer audited", s.Rows, func(r *audit.ReviewRow) string {
		if r.Outcome == audit.Unaudited {
			return reviewersPhrase(r) + "; " + r.Proof
		}
		return ""
	})
	t.reviewRows("Disputes that have ended", s.Rows, func(r *audit.ReviewRow) string {
		if r.Choice == audit.Conflict && r.Outcome != audit.Disputed && r.Outcome != audit.Unaudited {
			return reviewersPhrase(r) + "; " + r.Proof
		}
		return ""
	})
	t.reviewRows("Changed before the decision became keep", s.Rows, func(r *audit.ReviewRow) string {
		if r.Choice == audit.Keep {
			return r.Proof
		}
		return ""
	})
	t.reviewRows("Decided by somebody other than the owner", s.Rows, func(r *audit.ReviewRow) string {
		if r.NotByOwner {
			return reviewersPhrase(r) + "; the owner is " + r.Owner
		}
		return ""
	})
	t.reviewRows("The policy disagrees", s.Rows, func(r *audit.ReviewRow) string { return r.PolicyNote })
	t.actions("Removals", s.Actions, true)
	var undo string
	if s.Removal != nil {
		t.list(alarm, "Problems of the removals", s.Removal.Problems)
		t.list(warning, "Warnings", s.Removal.Warnings)
		undo = undoCommand(s.Removal, s.Actions)
	}
	t.footer([2]string{"To undo", undo}, [2]string{"Sign-off", s.Report})
	return t.writeTo(w)
}

// changesMade says what --revoke did, which the rest of the summary could bury.
func (t *terminal) changesMade(run audit.RunID, actions []audit.Action) {
	count, reasons := map[audit.ActionStatus]int{}, map[audit.Guard]string{}
	for a := range each(actions, nil) {
		count[a.Status]++
		reasons[a.Guard] = a.Reason
	}
	switch why := cmp.Or(reasons[audit.GuardMaxChanges], reasons[audit.GuardMaxPercent]); {
	case count[audit.Held] < len(actions):
		t.line(warning.IfAny(len(actions)-count[audit.Done]), "Run %d made %d of %s; see Removals below.",
			run, count[audit.Done], text.Count(len(actions), "change"))
	case why != "" || len(actions) == 1:
		t.line(alarm, "Nothing was changed. %s", cmp.Or(why, actions[0].Reason))
	default:
		t.line(alarm, "Nothing was changed: all %d changes are held; see Removals below.", len(actions))
	}
}

// reviewRows lists the rows on which there is a remark. Those of one holder with the same remark share a line.
func (t *terminal) reviewRows(title string, rows []audit.ReviewRow, remark func(*audit.ReviewRow) string) {
	type line struct {
		holder  identity.Key
		outcome audit.Outcome
		remark  string
	}
	var lines []line
	about, rest := map[line][]audit.Subject{}, 0
	for r := range each(rows, func(r *audit.ReviewRow) bool { return remark(r) != "" }) {
		l := line{timeline.PersonOf(r.Business, r.Holder, r.Kind), r.Outcome, remark(r)}
		if about[l] == nil && len(lines) == mostRows {
			rest++
			continue
		} else if about[l] == nil {
			lines = append(lines, l)
		}
		about[l] = append(about[l], r.Subject)
	}
	if len(lines) > 0 {
		t.heading(neutral, title)
	}
	for _, l := range lines {
		var places []string
		for _, s := range about[l] {
			places = append(places, text.Named(s.PageName, s.Page))
		}
		first := about[l][0]
		t.item(outcomeTones[l.outcome], string(l.outcome), text.Named(first.HolderName, first.Holder)+" on "+text.Some(places, 3))
		t.detail(l.remark)
	}
	t.rest(rest)
}

func signOffCover(s *audit.SignOff, p *progress) *cover {
	c := newCover("Sign-off")
	c.Head(signOffTitle, fmt.Sprintf("%s%s. Scope: %s. Review as of %s.", businessesPhrase(&s.Evidence),
		runPhrase(&s.Run), scopePhrase(s.Run.Scope), s.Created.UTC().Format(timeLayout)), p.verdict, p.tone)
	c.completeness("The reviewed run", &s.Run, s.Unread, "on the Evidence sheet")
	if len(s.Ignored) > 0 {
		pages := text.Count(len(s.Ignored), "Page")
		c.Paragraph(xlsx.Text("Not reviewed: " + pages + " that the policy ignores. See the Evidence sheet."))
	}
	c.Heading("Outcomes")
	decided := len(s.Rows) - p.outcomes[audit.Undecided]
	figures := []xlsx.Figure{xlsx.NewFigure("Rows in all", len(s.Rows), neutral), xlsx.NewFigure("Rows decided", decided, neutral)}
	for _, o := range outcomes {
		figures = append(figures, xlsx.NewFigure(capital(o), p.outcomes[o], outcomeTones[o]))
	}
	c.Figures(figures...)
	doubtful := []xlsx.Figure{xlsx.NewFigure("Self-reviews", p.selfReviews, warning)}
	if s.Evidence.NamesOwners {
		doubtful = append(doubtful, xlsx.NewFigure("Not by owner", p.notByOwner, warning))
	}
	if n := p.outcomes[audit.Unaudited]; n > 0 {
		doubtful = append(doubtful, xlsx.NewFigure("Dropped, unproven", n, warning))
	}
	c.Figures(doubtful...)
	c.owners(p.owners)
	c.Heading("By reviewer")
	c.TableHeader("Reviewer", "Rows decided", "Keep", "Revoke", "Trim")
	for _, r := range p.reviewers {
		c.TableRow(r.name, xlsx.Number(r.rows()), xlsx.Number(r.keep), xlsx.Number(r.revoke), xlsx.Number(r.trim))
	}
	c.Heading("Digest of the reviewed run")
	c.Paragraph(xlsx.Text(s.Run.Digest))
	c.Note(reviewClaim)
	return c
}

func decisionsTable(title string, s *audit.SignOff, keep func(*audit.ReviewRow) bool, empty string) *xlsx.Table {
	return &xlsx.Table{
		Name: title,
		Columns: slices.Concat(
			xlsx.Narrow("Ref", "Page", "Holder", "Kind", "Email", "Tasks", "Recommendation", "Decision", "Outcome"),
			xlsx.Narrow("Proof", "Reviewer", "Comment", "Policy note", "Owner"), idColumns,
		),
		Rows: xlsx.Rows(each(s.Rows, keep), func(row []xlsx.Cell, r *audit.ReviewRow) []xlsx.Cell {
			business, page, holder := ids(r.Subject)
			who, comment := signatures(r)
			return append(row,
				xlsx.Text(r.Ref), name(r.PageName, r.Page), name(r.HolderName, r.Holder), kind(r.Kind),
				email(r.Email, r.LinkedEmail), list(r.Tasks),
				xlsx.Text(r.Recommendation), xlsx.Text(r.Choice), xlsx.Text(r.Outcome).In(outcomeTones[r.Outcome]),
				xlsx.Text(r.Proof), xlsx.Text(who), xlsx.Text(comment), xlsx.Text(r.PolicyNote), xlsx.Text(r.Owner), business, page, holder)
		}),
		IfEmpty: empty,
	}
}

// signatures says who said what where a row has several reviewers.
func signatures(r *audit.ReviewRow) (reviewers, comments string) {
	if len(r.Decisions) == 1 {
		return r.Decisions[0].Reviewer, r.Decisions[0].Comment
	}
	var said []string
	for _, d := range r.Decisions {
		if d.Comment != "" {
			said = append(said, d.Reviewer+": "+d.Comment)
		}
	}
	return reviewersPhrase(r), strings.Join(said, "; ")
}

func reviewersPhrase(r *audit.ReviewRow) string {
	var parts []string
	for _, d := range r.Decisions {
		parts = append(parts, fmt.Sprintf("%s (%s)", d.Reviewer, d.Choice))
	}
	return text.Join(parts)
}

func reviewEvidence(s *audit.SignOff) facts {
	var f facts
	f.add("Review as of (UTC)", xlsx.Time(s.Created))
	for i, file := range s.Files {
		item := fmt.Sprint("File ", i+1)
		f.add(item, xlsx.Text(file.File))
		f.add(item+" recorded (UTC)", xlsx.Time(file.Recorded))
		f.add(item+" decisions", xlsx.Number(len(file.Decisions)))
		f.add(item+" SHA-256", xlsx.Text(file.SHA256))
		f.add(item+" digest", xlsx.Text(file.Digest))
	}
	if s.Removal != nil {
		f.add("Removal run", xlsx.Number(s.Removal.ID))
		f.add("Removal run digest", xlsx.Text(s.Removal.Digest))
	}
	f.addAll("Page not read whole", bad, unreadPhrases(s.Unread))
	f.addAll("Page ignored", notice, ignoredPhrases(s.Ignored))
	return append(f, runEvidence(&s.Run, &s.Evidence)...)
}
