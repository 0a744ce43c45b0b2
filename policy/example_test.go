package policy_test

import (
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/policy"
)

func Example() {
	p, err := policy.Parse("policies.yaml", []byte(`
businesses: [{id: "100200300", discover: true}]
allow:
  - {who: "1001", tasks: MANAGE}
  - {who: everyone, tasks: ANALYZE}
`))
	if err != nil {
		fmt.Println(err)
		return
	}
	holders := []policy.Holder{
		{ID: "1001", Kind: policy.Person, Tasks: []policy.Task{"MANAGE", "ADVERTISE"}},
		{ID: "1002", Kind: policy.Person, Tasks: []policy.Task{"ANALYZE", "ADVERTISE"}},
	}
	for _, v := range p.Judge("100200300", "200300400", holders, true, time.Now()).Violations {
		fmt.Printf("%s, %s: %s %s\n", v.Rule, v.Severity, holders[v.Holder].ID, v.Message)
	}
	// Output: excess_tasks, medium: 1002 holds ADVERTISE, which no rule allows
}

func ExampleParse_errors() {
	_, err := policy.Parse("policies.yaml", []byte(`businesses: [{id: "100200300", discovr: true}]
allow: [{who: everyone, tasks: ANALYSE}]`))
	fmt.Println(err)
	// Output:
	// policies.yaml:1:32: unknown key "discovr"; did you mean discover?
	// policies.yaml:2:32: unknown task "ANALYSE"; did you mean ANALYZE?
}
