package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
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
	if s.Repeated {
		t.line(neutral, "What was handed in had been recorded before, so nothing was recorded again.")
	}
	var counts, reviewers []string
	for _, o := range outcomes {
		if o != audit.Trimmed || p.outcomes[o] > 0 { // most reviews have no trim
			counts = append(counts, fmt.Sprintf("%d %s", p.outcomes[o], o))
		}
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
	t.actions("Removals", s.Actions)
	var undo string
	if s.Removal != nil {
		t.list(alarm, "Problems of the removals", s.Removal.Problems)
		t.list(warning, "Warnings", s.Removal.Warnings)
		undo = undoCommand(s.Removal, s.Actions)
	}
	t.footer([2]string{"To undo", undo}, [2]string{"Sign-off", s.Report})
	return t.writeTo(w)
}

// reviewRows lists the rows on which there is a remark.
func (t *terminal) reviewRows(title string, rows []audit.ReviewRow, remark func(*audit.ReviewRow) string) {
	n := 0
	for r := range each(rows, func(r *audit.ReviewRow) bool { return remark(r) != "" }) {
		if n == 0 {
			t.heading(neutral, title)
		}
		n++
		if n <= mostRows {
			t.item(outcomeTones[r.Outcome], string(r.Outcome), subjectPhrase(r.Subject))
			t.detail(remark(r))
		}
	}
	t.rest(n - mostRows)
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
				xlsx.Text(r.Ref), name(r.PageName, r.Page), name(r.HolderName, r.Holder), kind(r.Kind), xlsx.Text(r.Email), list(r.Tasks),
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
