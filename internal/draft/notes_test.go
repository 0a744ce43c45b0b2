package draft

import (
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

func TestAdminsSayWhenTheyHaveNoEffect(t *testing.T) {
	for status, idle := range map[audit.PageStatus]bool{audit.Complete: false, audit.Incomplete: true} {
		r := smallResult()
		for _, b := range r.Evidence.Businesses {
			admin := audit.Member{ID: "1001", Name: "Ada", Kind: policy.Person, Role: "ADMIN"}
			r.Portfolios = append(r.Portfolios, audit.Portfolio{Business: b.ID, Status: status, Members: []audit.Member{admin}})
		}
		text := write(t, r)
		if warnings := parse(t, text).Warnings(); strings.Contains(string(text), "has no effect") != idle || len(warnings) > 0 != idle {
			t.Errorf("a portfolio that is %s gives the warnings %q and:\n%s", status, warnings, text)
		}
	}
}

func TestAPartnerWithFullControlIsWorthALook(t *testing.T) {
	r := smallResult()
	for i := range r.Pages {
		r.Pages[i].AlsoRead = []policy.Kind{policy.Partner}
	}
	const note = "Partners with full control:\n#     - An agency (5001)"
	before := string(write(t, r))
	r.Pages[0].Access[5].Tasks = []policy.Task{"MANAGE"}
	if after := string(write(t, r)); strings.Contains(before, note) || !strings.Contains(after, note) {
		t.Errorf("before:\n%s\nafter:\n%s", before, after)
	}
}
