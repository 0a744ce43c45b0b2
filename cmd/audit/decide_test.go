//go:build unix

package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// An ownersBook is an owner's workbook, open in a spreadsheet program.
type ownersBook struct {
	*site
	file *excelize.File
}

// bigReview gives one owner 464 rows of 59 holders on 58 Pages.
func bigReview(t *testing.T) ownersBook {
	t.Helper()
	t.Parallel()
	company, policy := sandbox.Generate(sandbox.Spec{Seed: 3, Pages: 58, People: 58, HoldersPerPage: 8, FindingShare: 0.5})
	id := fmt.Sprintf("id: %q", sandbox.GeneratedBusiness)
	s := newSite(t, company, strings.Replace(policy, id, id+", owner: rita.lund@example.com", 1)+"revoke: {enabled: true, max_changes: 99}\n")
	s.exits(3, "run")
	s.exits(0, "report", "last", "--by-owner", "--out", ".")
	f, err := excelize.OpenFile(filepath.Join(s.dir, "rita.lund@example.com.xlsx"))
	s.must(err)
	t.Cleanup(func() { _ = f.Close() })
	return ownersBook{s, f}
}

// table returns a sheet's header, and its rows by title. Each has its number under "#".
func (b ownersBook) table(sheet string) (header []string, rows []map[string]string) {
	all, err := b.file.GetRows(sheet)
	b.must(err)
	at := slices.IndexFunc(all, func(row []string) bool { return slices.Contains(row, "Ref") })
	for i := at + 1; i < len(all); i++ {
		row := map[string]string{"#": fmt.Sprint(i + 1)}
		for j, cell := range all[i] {
			row[all[at][j]] = cell
		}
		rows = append(rows, row)
	}
	return all[at], rows
}

func (b ownersBook) set(sheet string, header []string, row map[string]string, title, value string) {
	column, err := excelize.ColumnNumberToName(slices.Index(header, title) + 1)
	b.must(err)
	b.must(b.file.SetCellStr(sheet, column+row["#"], value))
}

func (b ownersBook) followRecommendations() {
	header, lines := b.table("Decide")
	b.must(b.file.SetCellStr("Decide", "B1", "Rita Lund"))
	for _, l := range lines {
		b.set("Decide", header, l, "Decision", l["Recommendation"])
	}
}

func (b ownersBook) handIn(code int, args ...string) audit.SignOff {
	b.Helper()
	b.must(b.file.SaveAs(filepath.Join(b.dir, "back.xlsx")))
	return decoded[audit.SignOff](b, b.exits(code, append([]string{"review", "back.xlsx", "--format", "json"}, args...)...))
}

func TestTheDecideSheetIsShortAndFitsALaptop(t *testing.T) {
	b := bigReview(t)
	header, lines := b.table("Decide")
	_, rows := b.table("Access")
	alike := map[string][]string{}
	for _, r := range rows {
		k := r["Holder ID"] + r["Can do"] + r["Recommendation"]
		alike[k] = append(alike[k], r["Page"])
	}
	if len(rows) != 464 || len(lines) != len(alike) || len(lines) > 90 {
		t.Errorf("%d rows in %d lines, want 464 in %d", len(rows), len(lines), len(alike))
	}
	for i, l := range lines {
		pages := alike[l["Holder ID"]+l["Can do"]+l["Recommendation"]]
		named, _, cut := strings.Cut(l["Which Pages"], " and ")
		if brand, rest, shared := strings.Cut(named, ": "); shared {
			named = brand + " " + strings.ReplaceAll(rest, ", ", ", "+brand+" ")
		}
		if all := strings.Join(pages, ", "); l["Pages"] != fmt.Sprint(len(pages)) || !strings.HasPrefix(all, named) || !cut && all != named {
			t.Errorf("%v is about %v", l, pages)
		}
		if l["Decision"]+l["Reviewer"] != "" || i > 0 && lines[i-1]["Recommendation"] == "keep" && l["Recommendation"] != "keep" {
			t.Errorf("%v is decided in advance, or comes late", l)
		}
		if own := l["Holder ID"] == string(sandbox.GeneratedSelf); own != strings.Contains(l["Notes"], "the audit's own user") {
			t.Errorf("the notes of %v", l)
		}
	}

	// A digit is 7 pixels wide in Excel for Windows, and up to 8 elsewhere.
	const digit, rowNumbersAndScrollBar = 8, 60
	pixels := float64(rowNumbersAndScrollBar)
	for i := range slices.Index(header, "Decision") + 1 {
		width, err := b.file.GetColWidth("Decide", string(rune('A'+i)))
		b.must(err)
		pixels += width * digit
	}
	panes, err := b.file.GetPanes("Decide")
	b.must(err)
	if pixels > 1366 || header[0] != "Holder" || !panes.Freeze || panes.XSplit != 1 || panes.YSplit != 2 {
		t.Errorf("Decision ends at %g pixels, with %v and %+v", pixels, header, panes)
	}
}

func TestLinesDecideEveryRowAndARowBeatsItsLine(t *testing.T) {
	b := bigReview(t)
	b.followRecommendations()
	header, rows := b.table("Access")
	spared := rows[slices.IndexFunc(rows, func(r map[string]string) bool { return r["Recommendation"] == "revoke" })]
	refused := rows[slices.IndexFunc(rows, func(r map[string]string) bool { return r["Recommendation"] == "keep" && r["Can do"] != "Full control" })]
	b.set("Access", header, spared, "Decision", "keep")
	b.set("Access", header, refused, "Decision", "revoke")
	b.set("Access", header, refused, "Reviewer", "Sam")

	off := b.handIn(0, "--revoke", "--complete", "--reviewer", "Nobody")
	if len(off.Rows) != len(rows) || len(off.Files[0].Decisions) != len(rows) || b.Stats().WriteCalls != 29 {
		t.Errorf("%d rows, %d decisions on record, %d writes", len(off.Rows), len(off.Files[0].Decisions), b.Stats().WriteCalls)
	}
	for _, r := range off.Rows {
		want := r.Recommendation + " Rita Lund"
		switch r.Ref {
		case spared["Ref"]:
			want = "keep Rita Lund"
		case refused["Ref"]:
			want = "revoke Sam"
		}
		if got := fmt.Sprint(r.Choice, " ", r.Decisions[0].Reviewer); got != want || r.NotByOwner != (r.Ref == refused["Ref"]) {
			t.Errorf("%+v, want %s", r, want)
		}
	}
}

func TestTheDecideSheetSurvivesSortingAndCSV(t *testing.T) {
	b := bigReview(t)
	b.followRecommendations()
	grid, err := b.file.GetRows("Decide")
	b.must(err)
	slices.SortFunc(grid, slices.Compare) // with the header and "Your name", as after Select All
	var file bytes.Buffer
	b.must(csv.NewWriter(&file).WriteAll(grid))
	b.write("back.csv", file.String())
	b.says(b.exits(3, "review", "back.csv"), "rita.lund@example.com: 464 of 464 rows decided, 29 outstanding\n", 1)
}
