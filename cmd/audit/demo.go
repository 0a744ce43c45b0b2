package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/settings"
	"github.com/pageaudit/pageaudit/internal/text"
)

func (a *app) demoCommand() *cobra.Command {
	var out string
	var serve bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Audit a made-up company; needs no settings",
		Long: `Audit a made-up company on a Graph API and Slack that run inside this process.
It reads no AUDIT_* variable, and keeps its history in a temporary folder.`,
		Example: `  audit demo
  audit demo --serve   # then try the other commands in a second terminal`,
		Args: noArgs("name a folder with --out DIR"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := untilSignal(cmd.Context())
			defer stop()
			return a.demo(ctx, out, serve)
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "write the workbook to `DIR` (default audit-demo)")
	cmd.Flags().BoolVar(&serve, "serve", false, "keep the sandbox up, and print the variables that point other commands at it")
	return cmd
}

func (a *app) demo(ctx context.Context, out string, serve bool) error {
	company, nights := sandbox.Demo()
	box, err := sandbox.Start(company, sandbox.Options{})
	if err != nil {
		return err
	}
	defer box.Close()
	home, err := os.MkdirTemp("", "pageaudit-demo-")
	if err != nil {
		return fmt.Errorf("the demo needs a temporary folder: %w; set TMPDIR", err)
	}
	defer func() { a.Complain(os.RemoveAll(home)) }()
	env := box.Env()
	env["AUDIT_POLICY"], env["AUDIT_DATA_DIR"] = filepath.Join(home, "policies.yaml"), filepath.Join(home, "data")
	for name, content := range map[string]string{"policies.yaml": sandbox.DemoPolicy, "staff.csv": sandbox.DemoStaff()} {
		if err := os.WriteFile(filepath.Join(home, name), []byte(content), 0o600); err != nil {
			return err
		}
	}
	if out == "" {
		out = "audit-demo"
		if job.Writable(out) != nil {
			out = home + "-report"
		}
	}
	res, err := replay(ctx, box, env, nights, out)
	if err != nil {
		return err
	}

	told := box.Messages()
	a.tellStory(res, len(nights), told[len(told)-1])
	if !serve {
		fmt.Fprint(a.stdout, demoNext)
		return nil
	}
	a.printVariables(env)
	a.relaySlack(ctx, box, len(told))
	return nil
}

// replay audits each night through the same job as audit run, and returns the last.
func replay(
	ctx context.Context, box *sandbox.Server, env map[string]string, nights []func(*sandbox.Server), out string,
) (res *audit.Result, err error) {
	s, err := settings.Variables{Policy: env["AUDIT_POLICY"], DataDir: env["AUDIT_DATA_DIR"], GraphURL: env["AUDIT_GRAPH_URL"]}.
		Settings(func(name string) string { return env[name] })
	if err != nil {
		return nil, err
	}
	s.LogLevel = slog.LevelError
	j := newApp(job.New(s, nil), io.Discard, io.Discard)
	for i := range len(nights) + 1 {
		ago := len(nights) - i
		j.Base.Now = func() time.Time { return time.Now().Add(-time.Duration(ago) * 24 * time.Hour) }
		if ago == 0 {
			j.Out = out
		}
		if i > 0 {
			nights[i-1](box)
		}
		if res, err = j.Run(ctx); err != nil {
			return nil, exit.Worst(fmt.Errorf("the demo's run %d did not complete", i+1), err)
		}
	}
	return res, nil
}

func (a *app) printVariables(env map[string]string) {
	fmt.Fprint(a.stdout, "\nPaste this into a second terminal:\n\n")
	// A real Slack token, heartbeat or secret file must not take part.
	fmt.Fprintln(a.stdout, `unset $(env | grep -o '^AUDIT_[A-Z0-9_]*') AUDIT_POLICY`)
	for _, name := range slices.Sorted(maps.Keys(env)) {
		fmt.Fprintf(a.stdout, "export %s=%s\n", name, text.ShellWord(env[name]))
	}
	fmt.Fprint(a.stdout, `
Then try:
  audit runs
  audit diff
  audit run --revoke
  audit restore last --yes
  audit offboard callum
  audit verify

Messages to Slack appear here. Ctrl-C ends the sandbox and deletes its history.
`)
}

func (a *app) relaySlack(ctx context.Context, box *sandbox.Server, shown int) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(200 * time.Millisecond):
			for _, m := range box.Messages()[shown:] {
				fmt.Fprintln(a.stdout, "\nSlack got this message:")
				previewSlack(a.stdout, strings.Split(m.Text, "\n"), cmp.Or(widthOf(a.stdout), demoWidth))
				shown++
			}
		}
	}
}

// demoWidth is what the story is laid out for, unless the window is narrower.
const demoWidth = 80

// tellStory shows tonight's worst findings and the start of its alert, on one screen.
func (a *app) tellStory(res *audit.Result, nights int, alert sandbox.Message) {
	const findingLines, alertLines = 6, 4
	width := min(cmp.Or(widthOf(a.stdout), demoWidth), demoWidth)
	p := &page{w: &window{to: a.stdout, width: width}, zone: a.Zone, width: width}
	p.linef("This is a made-up company on a sandbox; nothing leaves this machine. "+
		"It has been audited on %d earlier nights. Tonight:", nights)
	p.linef("")
	p.linef("%s", res.Verdict())
	var folder brief.Folder
	for i := range res.Findings {
		folder.Add(brief.OfFinding(&res.Findings[i], ""))
	}
	lines, left := folder.Lines(), len(res.Findings)
	for _, l := range lines[:min(len(lines), findingLines)] {
		p.row("", l.Label, l.String())
		left -= l.Count
	}
	counts := res.Run.Counts.Actions
	p.linef("  and %s", text.Count(left, "more finding"))
	p.linef("Actions: %d held, %d planned. Nothing is removed without --revoke.", counts[audit.Held], counts[audit.Planned])
	p.linef("")
	p.linef("Slack got this message:")
	told := strings.Split(alert.Text, "\n")
	title, news := told[:1], told[3:] // between them are the verdict, which is shown above, and the counts
	previewSlack(a.stdout, slices.Concat(title, news[:min(len(news), alertLines-1)]), width)
	p.linef("  | …")
	p.linef("")
	fmt.Fprintf(a.stdout, "Workbook: %s\n", text.Line(res.Run.Report))
}

const demoNext = `
Then try:
  audit demo --serve           keeps this company up, for every other command
  audit doctor --business ID   checks your own token (AUDIT_META_TOKEN)
  audit init --business ID     writes a policy from your Pages' access today
`

func previewSlack(w io.Writer, lines []string, width int) {
	const margin = "  | "
	for _, line := range lines {
		for _, part := range text.Wrap(text.Line(line), width-len(margin)) {
			fmt.Fprintln(w, margin+part)
		}
	}
}
