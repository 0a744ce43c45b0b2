package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/policy"
)

func (a *app) doctorCommand() *cobra.Command {
	var businesses []policy.Business
	var sendTest bool
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check the token, a sample of Pages, the folders and Slack",
		Long: `Try what a run does, on five Pages of each business, and say how to cure what
fails. It changes nothing, and fails only where a run would exit 1, 2 or 4. What
it cannot see is a warning. Run it as the user who runs the audits.`,
		Example: `  audit doctor --business 100200300   # before there is a policy
  audit doctor --send-test`,
		Args: onlyPolicyFlag,
	}
	f := formatFlag(cmd)
	a.policyFlag(cmd)
	businessesFlag(cmd, &businesses, "check this business instead of the policy's")
	cmd.Flags().BoolVar(&sendTest, "send-test", false, "post a test message to Slack")
	cmd.RunE = a.withValidSettings(func(cmd *cobra.Command, _ []string) error {
		ctx, stop := a.untilSignalOrTimeout(cmd.Context())
		defer stop()
		d, err := a.Doctor(ctx, businesses, sendTest)
		return exit.Worst(err, show(a, *f, d, func(p *page) { listChecks(p, d) }))
	})
	return cmd
}

func listChecks(p *page, d *job.Diagnosis) {
	for _, c := range d.Checks {
		health := string(c.Health)
		for line := range strings.SplitSeq(c.Name+": "+c.Detail, "\n") {
			p.row(health, line)
			health = ""
		}
	}
	p.linef("")
	if d.OK {
		p.linef("Nothing here would break a run.")
	} else {
		p.linef("What failed here would break a run.")
	}
}
