// Audit checks who can act on Facebook Pages against a policy, reports what it
// finds and, when told to, revokes what is not allowed. Try: audit demo
//
// This package is wiring: settings, one file for each command, and job.go for
// what run, serve and demo share.
package main

import (
	"context"
	"os"
	"runtime/debug"
	_ "time/tzdata" // without it, a scratch image knows only UTC
)

// version is set by release builds.
var version string

func main() {
	os.Exit(execute(context.Background(), os.Args[1:], os.Stdout, os.Stderr))
}

func currentVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
