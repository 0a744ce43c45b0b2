package report

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// matrix returns the Matrix's cells by "holder/column". The row above the header is "Reading".
func matrix(t *testing.T, f *excelize.File) map[string]string {
	t.Helper()
	rows, err := f.GetRows("Matrix")
	must(t, err)
	cells := map[string]string{}
	for _, row := range slices.Concat(rows[2:3], rows[4:]) {
		for i, value := range row {
			cells[row[0]+"/"+rows[3][i]] = value
		}
	}
	return cells
}

func wantCells(t *testing.T, cells, want map[string]string) {
	t.Helper()
	for at, value := range want {
		if got, ok := cells[at]; !ok || got != value {
			t.Errorf("%s is %q (present: %v), want %q", at, got, ok, value)
		}
	}
}

// withPortfolio is busy with a portfolio, a group, and findings of every standing.
func withPortfolio() *audit.Result {
	r := busy()
	uk := &r.Pages[0]
	uk.Access[2].Via, uk.Access[2].Sources = []string{"Europe"}, &audit.Sources{AssetGroups: tasks("ADVERTISE")}
	r.Pages = append(r.Pages, audit.Page{ID: "205", Name: "Acme Norge", Business: uk.Business, Status: audit.Complete, Access: []audit.Access{holder("1003", "Li Wei", "ANALYZE")}})
	r.Portfolios = []audit.Portfolio{{Business: uk.Business, Name: "portfolio Acme", Status: audit.Complete, Members: []audit.Member{
		{ID: "001001", Name: "Ada Okafor", Kind: policy.Person, Role: "ADMIN"},
		{ID: "1007", Name: "Sam Reyes", Kind: policy.Person, Role: "EMPLOYEE"},
		{ID: "8001", Email: "new@example.org", Kind: policy.Invitee, Role: "ADMIN"},
	}}}
	r.Findings = append(r.Findings,
		audit.Finding{Rule: policy.TooFewAdmins, Severity: policy.Low, Subject: audit.Subject{Business: uk.Business, Page: "205"}},
		audit.Finding{Rule: policy.PortfolioAdmin, Severity: policy.Critical, Subject: audit.Subject{Business: uk.Business, Holder: "001001", Kind: policy.Person}})
	r.Unchecked = []audit.Finding{finding(uk, 2, policy.Unlisted, policy.High)}
	r.Unchecked[0].Page = "203"
	r.Accepted = []audit.Finding{finding(uk, 3, policy.Unlisted, policy.High)}
	return recount(r)
}

func TestMatrix(t *testing.T) {
	f := open(t, save(t, withPortfolio()))
	wantCells(t, matrix(t, f), map[string]string{
		"Reading/Acme UK": "Read whole", "Reading/Acme Norge": "Read whole. Low finding: too_few_admins",
		"Reading/Acme France": "NOT READ WHOLE", "Reading/Acme Italia": "NOT READ WHOLE",
		"Ada Okafor/Acme UK": "Full control", "Ada Okafor/Acme Norge": "",
		"Ada Okafor/Acme France": "Insights (read in part)", "Ada Okafor/Acme Italia": "not read", "Li Wei/Acme France": "not read",
		"Li Wei/Worst finding":           "high",
		"Ada Okafor/portfolio Acme":      "Admin of the portfolio. Critical finding: portfolio_admin",
		"Sam Reyes/portfolio Acme":       "Member of the portfolio",
		"new@example.org/portfolio Acme": "Only invited: Admin of the portfolio",
		"Zoë Müller/Acme UK":             "Full control. Finding, fixed by this run: unlisted",
		"Audit bot/Acme UK":              "Full control. Accepted finding: unlisted",
		"Li Wei/Acme UK":                 "Content, Community activity, Messages, Ads, Insights (partly through the asset group Europe). Medium finding: excess_tasks",
		"Li Wei/Acme Italia":             "not read. High finding, not checked again: unlisted",
		"Bright Agency/Acme UK":          "Only requested: Ads. High finding: unlisted",
		"Bright Agency/Acme Norge":       "not read", "Bright Agency/portfolio Acme": "",
	})
	contains(t, wholeSheet(t, f, "Matrix"), "Left out: 1 ignored Page.")
	for cell, paper := range map[string]string{
		"C5": alarmFill, "D4": alarmFill, "F3": warningFill,
		"D5": leastAccessFill, "E5": unreadFill, "G5": fullAccessFill,
	} {
		equal(t, cell, styleOf(t, f, "Matrix", cell).Fill.Color, []string{paper})
	}
	panes, err := f.GetPanes("Matrix")
	must(t, err)
	equal(t, "first cell that scrolls", panes.TopLeftCell, "B5")
	equal(t, "links", shown(t, f, "Findings", "Link")[3:], []string{"Page settings", "Portfolio settings"})
}

func TestAnInvitationIsNoAccessInChanges(t *testing.T) {
	r, invited := busy(), audit.Subject{Business: "100200300", Holder: "8001", Kind: policy.Invitee}
	r.Resolved, r.Changes = nil, []audit.Change{
		{Subject: invited, After: tasks("ADMIN")}, {Subject: invited, Before: tasks("EMPLOYEE"), After: tasks("ADMIN")}, {Subject: invited, Before: tasks("ADMIN")},
	}
	equal(t, "Changes", shown(t, open(t, save(t, r)), "Changes", "Change"), []string{"invited", "invitation changed", "invitation no longer open"})
}

func TestMatrixTellsPagesApart(t *testing.T) {
	r := clean()
	r.Pages = slices.Repeat(r.Pages, 2)
	r.Pages[1].ID, r.Pages[1].Business, r.Pages[1].Access = "5", "7", []audit.Access{holder("2", "Li Wei", "ADVERTISE")}
	wantCells(t, matrix(t, open(t, save(t, r))), map[string]string{
		"Ada Okafor/Acme UK (104858000000000001), in Acme": "Full control", "Ada Okafor/Acme UK (5), in 7": "n/a", "Li Wei/Acme UK (5), in 7": "Ads",
	})
}

func TestMatrixLimits(t *testing.T) {
	r := large(matrixPages + 1)
	f := open(t, save(t, r))
	equal(t, "a Matrix of 101 Pages", slices.Contains(f.GetSheetList(), "Matrix"), false)
	contains(t, wholeSheet(t, f, "Summary"), "no Matrix sheet")

	r.Pages[matrixPages].Status = audit.Ignored
	cells := matrix(t, open(t, save(t, r)))
	for _, p := range r.Pages[:matrixPages] {
		for _, a := range p.Access {
			contains(t, cells[a.Name+"/"+p.Name], "Insights")
		}
	}

	set(t, &matrixRows, 2)
	contains(t, wholeSheet(t, open(t, save(t, busy())), "Matrix"), "ONLY THE FIRST 2 OF 5 HOLDERS")
}

func TestReviewSkipsTheMatrix(t *testing.T) {
	r := large(30)
	r.Pages[0].Name, r.Pages[1].Name, r.Pages[2].Name = "Ref", "Decision", "R12-AAAAAAAAAAAAAAAA"
	back, err := ReadReview(save(t, r))
	must(t, err)
	equal(t, "rows read back", len(back.Answers), 300)
}

func TestChartsCarryTheirValues(t *testing.T) {
	path := save(t, busy())
	for name, want := range map[string][2]string{
		"chart1": {"[unlisted excess_tasks]", "Critical[1 0] High[1 0] Medium[0 1] Low[0 0]"},
		"chart2": {"[#9, 27 Jun #10, 28 Jun #11, 29 Jun #12, 30 Jun (partial)]", "Critical[0 0 0 1] High[4 3 2 1] Medium[1 1 1 1] Low[0 0 0 0]"},
	} {
		var chart struct {
			Series []struct {
				Name       string   `xml:"tx>strRef>strCache>pt>v"`
				Categories []string `xml:"cat>strRef>strCache>pt>v"`
				Values     []int    `xml:"val>numRef>numCache>pt>v"`
			} `xml:"chart>plotArea>barChart>ser"`
		}
		must(t, xml.Unmarshal([]byte(parts(t, path, "xl/charts/"+name+".xml")), &chart))
		var got []string
		for _, s := range chart.Series {
			equal(t, "categories", fmt.Sprint(s.Categories), want[0])
			got = append(got, s.Name+fmt.Sprint(s.Values))
		}
		equal(t, name, strings.Join(got, " "), want[1])
	}
}
