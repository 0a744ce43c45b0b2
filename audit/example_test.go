package audit_test

import (
	"context"
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func ExampleAuditor_Run() {
	// A made-up Graph API stands in for https://graph.facebook.com.
	meta, err := sandbox.Start(sandbox.Company{Businesses: []sandbox.Business{{
		ID: "100", Token: "made-up-token", Users: []sandbox.User{{ID: "1", Name: "Ada"}},
		Pages: []sandbox.Page{{ID: "200", Assigned: []sandbox.Assignment{{User: "1", Tasks: []sandbox.Task{"ADVERTISE", "ANALYZE"}}}}},
	}}}, sandbox.Options{})
	if err != nil {
		panic(err)
	}
	defer meta.Close()

	pol, err := policy.Parse("policies.yaml", []byte(`
businesses: [{id: "100", discover: true}]
allow: [{who: "1", tasks: ANALYZE}]`))
	if err != nil {
		panic(err)
	}
	auditor := audit.Auditor{
		GraphURL: meta.GraphURL(), GraphVersion: "v26.0",
		Credential: func(string) (token, appSecret string, err error) { return "made-up-token", "", nil },
	}
	result, err := auditor.Run(context.Background(), pol, audit.Scope{}, audit.Writes{})
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Verdict())
	fmt.Println(result.Findings[0].Message)
	// Output:
	// The audit of 1 Page has 1 finding (1 medium).
	// Ada holds ADVERTISE, which no rule allows.
}
