package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/internal/settings"
	"github.com/pageaudit/pageaudit/internal/text"
)

// An app is what every command has: its streams and its job.
type app struct {
	stdout, stderr io.Writer
	*job.Job
}

func newApp(j *job.Job, stdout, stderr io.Writer) *app {
	options := &slog.HandlerOptions{Level: j.LogLevel}
	var handler slog.Handler = slog.NewTextHandler(stderr, options)
	if j.LogJSON {
		handler = slog.NewJSONHandler(stderr, options)
	}
	a := &app{stdout, stderr, j}
	j.Base.Tool, j.Base.Log = "pageaudit "+currentVersion(), slog.New(handler)
	j.Tell, j.Progress = a.tell, a.progress
	return a
}

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := newApp(job.New(settings.Load()), stdout, stderr)
	root := &cobra.Command{
		Use:   "audit",
		Short: "Audit who can act on your Facebook Pages",
		Long: `Audit who can act on your Facebook Pages, and whether they should.

Settings are AUDIT_* variables; a run needs at least AUDIT_META_TOKEN.
Exit codes: 0 clear, 1 failed, 2 bad input, 3 findings, 4 partial.`,
		Example: `  audit demo                                     # see it work; needs no settings
  audit init --business ID --out policies.yaml   # start from today's access
  audit run`,
		Version:      currentVersion(),
		SilenceUsage: true, SilenceErrors: true,
	}
	root.AddCommand(
		a.runCommand(), a.demoCommand(), a.serveCommand(), a.initCommand(), a.checkCommand(), a.doctorCommand(),
		a.runsCommand(), a.historyCommand(), a.diffCommand(), a.reportCommand(),
		a.allowCommand(), a.linkCommand(), a.offboardCommand(), a.restoreCommand(), a.reviewCommand(), a.verifyCommand(),
	)
	root.SetArgs(args)
	root.SetOut(fitted(stdout))
	root.SetErr(stderr)
	root.SetFlagErrorFunc(flagError)
	addCompletion(root)
	started := false // an error before a command starts is one of the command line
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := cmp.Or(missingFlag(cmd), unexpandedHome(cmd))
		started = err == nil
		if started && cmd.Name() != "demo" {
			for _, name := range settings.Unknown(os.Environ()) {
				a.tell(slog.LevelWarn, name+" is not a setting and has no effect; check its spelling")
			}
		}
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !started {
		err = exit.BadInput(fmt.Errorf("%w\nSee: %s --help", err, cmd.CommandPath()))
	}
	a.Complain(err)
	return int(exit.CodeOf(err))
}

func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		if cmd.Name() == "completion" {
			cmd.Example = "  source <(audit completion bash)"
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() } // or any word would pass for a shell
		}
	}
}

// withValidSettings wraps a command that cannot go on with a bad setting.
func (a *app) withValidSettings(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if a.BadSettings != nil {
			return a.BadSettings
		}
		return run(cmd, args)
	}
}

// tell writes a note for the person at the terminal, or for the log collector
// if logs are JSON.
func (a *app) tell(level slog.Level, note string) {
	if note == "" || level < a.LogLevel {
		return
	}
	if a.LogJSON {
		a.Base.Log.Log(context.Background(), level, note)
		return
	}
	prefix := "audit: "
	if level == slog.LevelWarn {
		prefix += "warning: "
	}
	for line := range strings.Lines(note) {
		fmt.Fprintln(fitted(a.stderr), prefix+text.Line(strings.TrimSuffix(line, "\n")))
		prefix = ""
	}
}

// untilSignal returns a context that ends at the first SIGINT or SIGTERM. A
// second one kills the process, which the journal is there to survive.
func untilSignal(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// untilSignalOrTimeout is untilSignal within AUDIT_TIMEOUT.
func (a *app) untilSignalOrTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := untilSignal(ctx)
	ctx, cancel := context.WithTimeout(ctx, a.Timeout)
	return ctx, func() { cancel(); stop() }
}
