package report

import (
	"encoding/csv"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
)

// CSV writes the findings of r, worst first, under a header named like the JSON
// fields. A cell that a spreadsheet would run as a formula gets an apostrophe
// in front.
func CSV(w io.Writer, r *audit.Result) error {
	out := csv.NewWriter(w)
	err := out.Write([]string{
		"rule", "severity", "business", "page", "page_name", "holder", "holder_name", "kind",
		"tasks", "held", "allowed", "message", "remedy", "state", "first_seen", "first_run", "worse", "fixed",
	})
	if err != nil {
		return err
	}
	for i := range r.Findings {
		if err := out.Write(findingRecord(&r.Findings[i])); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func findingRecord(f *audit.Finding) []string {
	record := []string{
		string(f.Rule), f.Severity.String(), string(f.Business), string(f.Page), f.PageName,
		string(f.Holder), f.HolderName, string(f.Kind),
		text.Join(f.Tasks), text.Join(f.Held), text.Join(f.Allowed), f.Message, f.Remedy,
		string(f.State), f.FirstSeen.UTC().Format(time.RFC3339), strconv.FormatInt(int64(f.FirstRun), 10),
		strconv.FormatBool(f.Worse), strconv.FormatBool(f.Fixed),
	}
	for i, s := range record {
		record[i] = neutralise(s)
	}
	return record
}

// Spreadsheets skip spaces before a formula and accept its full-width signs.
// In much of Europe they also start a new cell at every semicolon.
var formulaStart = regexp.MustCompile(`(^|;)([\t\r]|[\s\p{Z}"]*[-=+@－＝＋＠])`)

func neutralise(s string) string {
	if strings.ContainsAny(s, "\t\r-=+@－＝＋＠") {
		s = formulaStart.ReplaceAllString(s, "$1'$2")
	}
	return text.Line(s)
}

// CSVRows writes any table in the way of [CSV], so that no cell runs as a formula.
func CSVRows(w io.Writer, rows [][]string) error {
	safe := make([][]string, len(rows))
	for i, row := range rows {
		for _, s := range row {
			safe[i] = append(safe[i], neutralise(s))
		}
	}
	return csv.NewWriter(w).WriteAll(safe)
}
