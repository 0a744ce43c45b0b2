package report_test

import (
	"archive/zip"
	"html"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// unzipped returns the name and text of every part of a workbook.
func unzipped(t *testing.T, path string) string {
	t.Helper()
	z, err := zip.OpenReader(path)
	check(t, err)
	defer z.Close()
	all := z.Comment
	for _, part := range z.File {
		content, err := fs.ReadFile(z, part.Name)
		check(t, err)
		all += part.Name + html.UnescapeString(string(content))
	}
	return all
}

// reviewedDemo returns an audit of the demo company that could not read Fernhill
// Coffee US whole, after a review in which an owner decided every row.
func reviewedDemo(t *testing.T) (audit.History, *audit.Result) {
	t.Helper()
	company, nights := sandbox.Demo()
	box, err := sandbox.Start(company, sandbox.Options{})
	check(t, err)
	t.Cleanup(box.Close)
	for _, night := range nights {
		night(box)
	}
	st, err := store.Lock(t.TempDir())
	check(t, err)
	t.Cleanup(func() { check(t, st.Close()) })
	pol, err := policy.Load("../policies.yaml")
	check(t, err)
	a := &audit.Auditor{GraphURL: box.GraphURL(), GraphVersion: "v26.0", History: st, Credential: func(string) (string, string, error) {
		return company.Businesses[0].Token, company.Businesses[0].AppSecret, nil
	}}
	first, err := a.Run(t.Context(), pol, audit.Scope{}, audit.Writes{})
	check(t, err)
	var file audit.Returned
	for row := range first.Rows() {
		file.Answers = append(file.Answers, audit.Answer{Ref: row.Ref, Decision: "keep", Comment: "Elena Vargas says so"})
	}
	_, _, err = a.Review(t.Context(), pol, &file, "elena.vargas@example.com", audit.Writes{})
	check(t, err)
	box.Inject(sandbox.Fault{Object: "200300405", Edge: sandbox.EdgeAssignedUsers, Kind: sandbox.WrongTotal})
	r, err := a.Run(t.Context(), pol, audit.Scope{}, audit.Writes{})
	check(t, err)
	return st, r
}

func namesIn(p *audit.Page, a *audit.Access) []string {
	return []string{p.Name, string(p.ID), a.Name, a.Email, ">" + string(a.ID) + "<"}
}

func TestNoPartOfAnOwnersWorkbookTellsOfOthers(t *testing.T) {
	history, r := reviewedDemo(t)
	lists, _, err := audit.Worklists(history, r)
	check(t, err)
	var everything []string
	for _, p := range r.Places() {
		for _, a := range append(p.Access, audit.Access{ID: "none"}) {
			everything = append(append(everything, p.Owner), namesIn(&p, &a)...)
		}
	}
	books := map[string]int{}
	for _, list := range lists {
		path := filepath.Join(t.TempDir(), "book.xlsx")
		_, err := report.OwnerWorkbook(path, &r.Run, &list)
		check(t, err)
		content, own := unzipped(t, path), list.Owner
		for _, row := range list.Rows {
			own += "\n" + strings.Join(namesIn(row.Page, row.Access), "\n")
		}
		for _, word := range everything {
			if has, may := strings.Contains(content, word), strings.Contains(own, word); has != may {
				t.Errorf("the workbook of %q has %q: %t", list.Owner, word, has)
			}
		}
		for row := range r.Rows() {
			books[row.Ref] += strings.Count(content, row.Ref)
		}
		if told := strings.Contains(content, "somebody may be missing"); told != (list.Owner == "elena.vargas@example.com") {
			t.Errorf("%q is told of an unread Page: %t", list.Owner, told)
		}
	}
	for ref, n := range books {
		if n != 1 {
			t.Errorf("%s is in %d workbooks", ref, n)
		}
	}
	if len(lists) != 4 {
		t.Errorf("%d workbooks, want three owners' and unassigned", len(lists))
	}
}
