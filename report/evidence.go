package report

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
)

// facts are the rows of an Evidence sheet.
type facts [][]cell

// add leaves out a fact that has no value.
func (f *facts) add(item string, value cell) {
	if value.numeric || value.text != "" {
		*f = append(*f, []cell{words(item), value})
	}
}

func (f *facts) addAll(item string, t tone, values []string) {
	for _, v := range values {
		f.add(item, words(v).in(t))
	}
}

func evidenceTable(f facts) *sheet {
	return &sheet{name: "Evidence", columns: []column{col("Item", narrow), col("Value", 2*wide)}, rows: slices.Values(f)}
}

func runEvidence(run *audit.Run, e *audit.Evidence) facts {
	var f facts
	status := words(run.Status)
	if !whole(run) {
		status = status.in(alarm)
	}
	f.add("Run", number(run.ID))
	f.add("Mark", words(run.Mark))
	f.add("Kind", words(run.Kind))
	if run.Of != 0 {
		f.add("About run", number(run.Of))
	}
	f.add("Status", status)
	f.add("Scope", words(scopePhrase(run.Scope)))
	f.add("Started (UTC)", instant(run.Started))
	f.add("Finished (UTC)", instant(run.Finished))
	f.add("Run digest", words(run.Digest))
	f.add("Policy", words(e.Policy))
	f.add("Policy SHA-256", words(e.PolicySHA256))
	f.add("Policy time zone", words(e.Timezone))
	if e.Roster != "" {
		f.add("Roster", words(e.Roster))
		f.add("Roster SHA-256", words(e.RosterSHA256))
		f.add("Roster rows", number(e.RosterRows))
	}
	f.add("Tool", words(e.Tool))
	f.add("Database", words(e.Database))
	f.add("Graph API", words(e.GraphURL))
	f.add("API version asked for", words(e.APIVersion))
	f.add("API version served", words(e.APIServed))
	f.add("API calls", number(run.APICalls))
	for _, b := range e.Businesses {
		f.add("Business", words(tokenPhrase(b)))
	}
	f.addAll("Request", neutral, e.Requests)
	f.addAll("Blind spot", neutral, e.BlindSpots)
	f.addAll("Problem", bad, run.Problems)
	f.addAll("Warning", warning, run.Warnings)
	f.add("To check this file", words("Run audit verify FILE on the data folder that made it. A file that was saved again no longer matches."))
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
