package main

import (
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// portfolio changes who belongs to the sandbox's business, and its asset groups.
func portfolio(ts *testscript.TestScript, _ bool, args []string) {
	box, id := boxOf(ts), sandbox.ID(args[1])
	switch verb, args := args[0], args[2:]; verb {
	case "person": // ID NAME ROLE
		box.SetUser("1", sandbox.User{ID: id, Name: args[0], Email: strings.ToLower(args[0]) + "@example.com", Role: args[1], TwoFactor: sandbox.TwoFactorOn})
	case "system": // ID NAME ROLE
		box.SetUser("1", sandbox.User{ID: id, Name: args[0], Role: args[1], System: true})
	case "invite": // ID ADDRESS ROLE
		box.SetInvitations("1", sandbox.Invitation{ID: id, Email: args[0], Role: args[1]})
	case "remove": // ID
		box.RemoveUser("1", id)
	case "group": // ID NAME USER TASK, on both Pages
		box.SetGroup("1", sandbox.Group{ID: id, Name: args[0], Pages: []sandbox.ID{"11", "12"}, Members: []sandbox.Assignment{{User: sandbox.ID(args[1]), Tasks: []sandbox.Task{sandbox.Task(args[2])}}}})
	case "refuse": // EDGE
		box.Inject(sandbox.Fault{Edge: sandbox.Edge(id), Code: 200})
	default:
		ts.Fatalf("unknown verb %s", verb)
	}
}
