package main

import (
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// directory hide|show ID... changes whom the sandbox's business_users lists, where all is every person.
// directory count makes its total_count include the hidden.
func directory(ts *testscript.TestScript, _ bool, args []string) {
	box := boxOf(ts)
	switch verb := args[0]; verb {
	case "hide", "show":
		for _, id := range args[1:] {
			if id == "all" {
				box.Configure(func(o *sandbox.Options) { o.HidePeople = verb == "hide" })
			} else {
				box.SetUnlisted("1", verb == "hide", sandbox.ID(id))
			}
		}
	case "count":
		box.Configure(func(o *sandbox.Options) { o.CountHidden = true })
	default:
		ts.Fatalf("unknown verb %s", verb)
	}
}
