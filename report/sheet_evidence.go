package report

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

// facts are the rows of an Evidence sheet.
type facts [][]xlsx.Cell

// add leaves out a fact that has no value.
func (f *facts) add(item string, value xlsx.Cell) {
	if !value.IsEmpty() {
		*f = append(*f, []xlsx.Cell{xlsx.Text(item), value})
	}
}

func (f *facts) addAll(item string, t tone, values []string) {
	for _, v := range values {
		f.add(item, xlsx.Text(v).In(t))
	}
}

func evidenceTable(f facts) *xlsx.Table {
	columns := slices.Concat(xlsx.Narrow("Item"), xlsx.UpTo(2*xlsx.WideWidth, "Value"))
	return &xlsx.Table{Name: "Evidence", Columns: columns, Rows: slices.Values(f)}
}

func runEvidence(run *audit.Run, e *audit.Evidence) facts {
	var f facts
	status := xlsx.Text(run.Status)
	if !isComplete(run) {
		status = status.In(alarm)
	}
	f.add("Run", xlsx.Number(run.ID))
	f.add("Mark", xlsx.Text(run.Mark))
	f.add("Kind", xlsx.Text(run.Kind))
	if run.Of != 0 {
		f.add("About run", xlsx.Number(run.Of))
	}
	f.add("Status", status)
	f.add("Scope", xlsx.Text(scopePhrase(run.Scope)))
	f.add("Started (UTC)", xlsx.Time(run.Started))
	f.add("Finished (UTC)", xlsx.Time(run.Finished))
	f.add("Run digest", xlsx.Text(run.Digest))
	f.add("Policy", xlsx.Text(e.Policy))
	f.add("Policy SHA-256", xlsx.Text(e.PolicySHA256))
	f.add("Policy time zone", xlsx.Text(e.Timezone))
	if e.Roster != "" {
		f.add("Roster", xlsx.Text(e.Roster))
		f.add("Roster SHA-256", xlsx.Text(e.RosterSHA256))
		f.add("Roster rows", xlsx.Number(e.RosterRows))
	}
	f.add("Tool", xlsx.Text(e.Tool))
	f.add("Database", xlsx.Text(e.Database))
	f.add("Graph API", xlsx.Text(e.GraphURL))
	f.add("API version asked for", xlsx.Text(e.APIVersion))
	f.add("API version served", xlsx.Text(e.APIServed))
	f.add("API calls", xlsx.Number(run.APICalls))
	for _, b := range e.Businesses {
		f.add("Business", xlsx.Text(tokenPhrase(b)))
	}
	f.addAll("Request", neutral, e.Requests)
	f.addAll("Blind spot", neutral, e.BlindSpots)
	f.addAll("Problem", bad, run.Problems)
	f.addAll("Warning", warning, run.Warnings)
	f.add("To check this file", xlsx.Text("Run audit verify FILE on the data folder that made it. "+
		"A file that was saved again no longer matches."))
	return f
}

func tokenPhrase(b audit.Business) string {
	s := fmt.Sprintf("%s, with the token in %s", text.Named(b.Name, b.ID), b.TokenEnv)
	if b.TokenID != "" {
		s += ", which belongs to " + text.Named(b.TokenName, b.TokenID)
	}
	if !b.TokenExpires.IsZero() {
		s += " and expires " + b.TokenExpires.UTC().Format(timeLayout)
	}
	return s
}
