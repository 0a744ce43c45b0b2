package audit_test

import (
	"fmt"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func TestEveryCommandFindsATokenWhereverItIs(t *testing.T) {
	t.Parallel()
	for name, o := range map[string]sandbox.Options{
		"in /me/accounts":           {OmitBusinessTokens: true, LimitCap: 2},
		"in the business's listing": {OmitAccountTokens: true, LimitCap: 2},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, discovering+revoking("discovered: true"))
			w.Configure(func(current *sandbox.Options) { *current = o })
			// The last Page is far enough down each listing for a short look to miss it.
			for id := 13; id <= 29; id++ {
				w.AddPage("1", staffedPage(sandbox.ID(fmt.Sprint(id))))
				w.Inject(sandbox.Fault{Object: sandbox.ID(fmt.Sprint(id)), Edge: sandbox.EdgeNode, Code: 10})
			}
			w.grant("29", mal, "ANALYZE")
			r := w.revoke()
			equal(t, "run", actions(r), list("29 24 done"))
			equal(t, "restore", actions(w.restore(r.Run.ID)), list("29 24 done"))
			equal(t, "review", outcomes(w.review(returned(r, "29 23 revoke Ada"), true)), list("29 23 removed"))

			w.scope.Pages = []policy.ID{"29"}
			equal(t, "scoped run", statuses(w.run()), list("29 complete"))
			w.policy = `{businesses: [{id: "1"}], pages: [{id: "29"}]}`
			for _, c := range w.auditor.Diagnose(t.Context(), w.parsed()) {
				equal(t, "doctor, "+c.Name+": "+c.Detail, c.Health, audit.Healthy)
			}
			survey, err := w.auditor.Survey(t.Context(), []policy.Business{{ID: "1", Discover: true, TokenEnv: "AUDIT_META_TOKEN"}})
			must(t, err)
			equal(t, "init", survey.Run.Problems, nil)
		})
	}
}
