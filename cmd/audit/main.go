// Audit checks who can act on Facebook Pages against a policy, reports what it
// finds and, when told to, revokes what is not allowed. Try: audit demo
//
// This package has a file for each command: flags in, text out. The work is
// done by packages job and query.
package main

import (
	"context"
	"os"
	"runtime/debug"
	_ "time/tzdata" // without it, a scratch image knows only UTC

	"github.com/pageaudit/pageaudit/internal/job"
)

// version is set by release builds.
var version string

func main() {
	job.LimitGarbage()
	os.Exit(execute(context.Background(), os.Args[1:], stdoutIgnoringSIGPIPE(), os.Stderr))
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
