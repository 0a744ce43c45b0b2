package collect_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func TestWhomADirectoryHides(t *testing.T) {
	holding := func(ids ...sandbox.ID) (rows []sandbox.Assignment) {
		for _, id := range ids {
			rows = append(rows, sandbox.Assignment{User: id, Tasks: []sandbox.Task{"MANAGE"}})
		}
		return rows
	}
	company := sandbox.Company{Businesses: []sandbox.Business{{
		ID: "1", Token: "made-up-token",
		Users: []sandbox.User{
			{ID: "21", Name: "Ada"}, {ID: "100", Name: "Ben", Unlisted: true}, {ID: "23", Name: "Cy", Unlisted: true},
			{ID: "24", Name: "Dee", Unlisted: true}, {ID: "90", Name: "Auditor", System: true}, {ID: "91", Name: "Bot", System: true, Unlisted: true},
		},
		Pages: []sandbox.Page{
			{ID: "11", Assigned: holding("21", "100", "23", "91"), Roles: []sandbox.Role{{ID: "70", Tasks: []sandbox.Task{"MANAGE"}}}},
			{ID: "12", Assigned: holding("23")},
		},
		Groups: []sandbox.Group{{ID: "40", Pages: []sandbox.ID{"12"}, Members: holding("23", "24", "90", "91")}},
	}}}
	ben, cy := collect.Row{ID: "100", Name: "Ben", Kind: policy.Person}, collect.Row{ID: "23", Name: "Cy", Kind: policy.Person}
	dee := collect.Row{ID: "24", Name: "Dee", Kind: policy.UnknownKind}
	for name, test := range map[string]struct {
		options      sandbox.Options
		refuse, bare bool
		want         []collect.Row
		listsAda     bool
	}{
		"some":         {want: []collect.Row{cy, dee, ben}, listsAda: true},
		"counted":      {options: sandbox.Options{CountHidden: true}, want: []collect.Row{cy, dee, ben}, listsAda: true},
		"no task keys": {options: sandbox.Options{GroupsOmitTasks: true}, want: []collect.Row{cy, dee, ben}, listsAda: true},
		"all":          {options: sandbox.Options{HidePeople: true}, want: []collect.Row{{ID: "21", Name: "Ada", Kind: policy.Person}, cy, dee, ben}},
		"refused":      {refuse: true},
		"not asked":    {bare: true},
	} {
		t.Run(name, func(t *testing.T) {
			box, err := sandbox.Start(company, test.options)
			if err != nil {
				t.Fatal(err)
			}
			defer box.Close()
			if test.refuse {
				box.Inject(sandbox.Fault{Edge: sandbox.EdgeBusinessUsers, Code: 200})
			}
			meta := collect.New(collect.Config{URL: box.GraphURL(), Version: "v26.0"}, func(string) (string, string, error) { return "made-up-token", "", nil })
			defer meta.Close()
			if err := meta.Connect(""); err != nil {
				t.Fatal(err)
			}
			b := meta.Read(t.Context(), collect.Request{
				Businesses: []policy.Business{{ID: "1", Discover: true}}, Bare: test.bare,
				Extras: func(policy.ID) collect.Extras {
					return collect.Extras{Kinds: []policy.Kind{policy.Direct, policy.AssetGroup}}
				},
			})[0]
			if diff := cmp.Diff(test.want, b.Hidden, cmpopts.EquateEmpty()); diff != "" {
				t.Errorf("hidden (-want +got):\n%s", diff)
			}
			if b.Directory.Lists("21") != test.listsAda || b.Directory.Lists("23") {
				t.Errorf("it lists Ada: %v, and Cy: %v", b.Directory.Lists("21"), b.Directory.Lists("23"))
			}
		})
	}
}
