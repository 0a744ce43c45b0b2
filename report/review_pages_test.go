package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// whichPages returns that cell for a holder who is on Pages of these names.
func whichPages(names ...string) string {
	var line decideLine
	for i, name := range names {
		page := &audit.Page{ID: policy.ID(fmt.Sprint(11 + i)), Name: name}
		line = append(line, &audit.WorkRow{Row: audit.Row{Page: page, Access: &audit.Access{ID: "21"}}})
	}
	for cells := range decideTable([]decideLine{line}).Rows {
		return cells[3].Text
	}
	return ""
}

func TestDecideNamesAllPagesOfAChain(t *testing.T) {
	var names []string
	for i := range 30 {
		names = append(names, fmt.Sprint("Fernhill Coffee Town", i+1))
	}
	if got := whichPages(names...); !strings.HasPrefix(got, "Fernhill Coffee: Town1, Town2, ") || !strings.HasSuffix(got, ", Town30") {
		t.Errorf("got %s", got)
	}
}

func TestDecideTellsPagesOfOneNameApart(t *testing.T) {
	if got, want := whichPages("Acme", "Acme", "Acme UK"), "Acme (11), Acme (12), Acme UK"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
