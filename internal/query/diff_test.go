package query

import (
	"fmt"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

func TestADiffNamesWhatItCannotCompare(t *testing.T) {
	of := func(pages ...audit.Page) *audit.Result {
		for i := range pages {
			pages[i].ID = policy.ID(fmt.Sprint(11 + i))
		}
		return &audit.Result{Pages: pages}
	}
	staffed := audit.Page{Status: audit.Complete, Access: []audit.Access{{ID: "21", Kind: policy.Person, Tasks: []policy.Task{"MANAGE"}}}}
	d := compare(of(staffed, staffed, staffed), of(audit.Page{Status: audit.Complete}, audit.Page{Status: audit.Incomplete}))
	if len(d.Changes) != 1 || d.Changes[0].Page != "11" || len(d.Skipped) != 2 || d.Skipped[0].Page != "12" || d.Skipped[1].Page != "13" {
		t.Errorf("%+v", d)
	}
}
