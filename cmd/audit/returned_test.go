//go:build unix

package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/audit"
)

func TestAMergedDecisionCountsForEachRowThatShowsIt(t *testing.T) {
	s := strangerSite(t)
	book, err := excelize.OpenFile(filepath.Join(s.dir, decoded[audit.Result](t, s.exits(3, "run", "--format", "json")).Run.Report))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	rows, err := book.GetRows("Access")
	if err != nil {
		t.Fatal(err)
	}
	f := excelize.NewFile()
	defer f.Close()
	handIn := func(code int, edits ...error) {
		t.Helper()
		if err := errors.Join(append(edits, f.SaveAs(filepath.Join(s.dir, "back.xlsx")))...); err != nil {
			t.Fatal(err)
		}
		s.ResetStats()
		s.exits(code, "review", "back.xlsx", "--reviewer", "Ada", "--revoke")
	}
	edits := []error{f.SetSheetRow("Sheet1", "A1", &[]string{"Ref", "Decision"})}
	for i, row := range slices.DeleteFunc(rows, func(row []string) bool { return !strings.Contains(strings.Join(row, "|"), "|Mal|") }) {
		edits = append(edits, f.SetCellStr("Sheet1", fmt.Sprint("A", i+2), row[0]))
	}
	handIn(2, append(edits, f.SetCellStr("Sheet1", "B2", "revoke"), f.MergeCell("Sheet1", "B2", "B3"), f.SetRowVisible("Sheet1", 3, false))...)
	if n := s.Stats().Requests; n != 0 {
		t.Errorf("%d requests for a decision that is merged over a hidden row", n)
	}
	handIn(0, f.SetRowVisible("Sheet1", 3, true))
	if n := s.Stats().WriteCalls; n != 2 {
		t.Errorf("%d removals, want one on each of Mal's two Pages", n)
	}
}
