package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/brief"
)

func (a *app) runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Audit the Pages once",
		Long: `Read who holds what on each Page, judge it by the policy, record the run,
write a workbook and tell Slack what is new. Nothing is changed at Meta unless
both --revoke and the policy's revoke.enabled say so.

Exit codes: 0 clear, 1 failed, 2 bad input, 3 findings, 4 partial.`,
		Example: `  audit run
  audit run --tag emea --format json --no-alert
  audit run --dry-run --policy draft.yaml
  audit run --revoke`,
		Args: onlyPolicyFlag,
	}
	f := formatFlag(cmd, formatCSV)
	a.auditFlags(cmd)
	resolvePages := a.pagesFlag(cmd, &a.Scope.Pages, "audit only this Page")
	idsFlag(cmd, &a.Scope.Businesses, "business", "audit only this business")
	listFlag(cmd, &a.Scope.Tags, "tag", "TAG", "audit only Pages with this tag", asText)
	cmd.Flags().BoolVar(&a.NoAlert, "no-alert", false, "keep the news for the next run instead of telling Slack")
	cmd.Flags().BoolVar(&a.DryRun, "dry-run", false, "read, judge and plan, but write nothing: not to Meta, Slack or the data folder")
	maxChangesFlag(cmd, &a.Writes.MaxChanges)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		a.takeVariables(cmd)
		a.Attended = attended()
		if err := resolvePages(a.Writes.Revoke); err != nil {
			return err
		}
		ctx, stop := untilSignal(cmd.Context())
		defer stop()
		res, err := a.Run(ctx)
		err = a.conclude(res, err, *f)
		if res != nil && *f == formatText && !a.DryRun && brief.Answer(res, "") != "" {
			fmt.Fprintln(a.stdout, brief.Answer(res, ""))
		}
		return err
	}
	return cmd
}

// auditFlags adds what run and serve share.
func (a *app) auditFlags(cmd *cobra.Command) {
	a.policyFlag(cmd)
	outFlag(cmd, &a.Out)
	cmd.Flags().BoolVar(&a.Writes.Revoke, "revoke", false,
		"take away what is not allowed; needs revoke.enabled in the policy (AUDIT_REVOKE)")
	choiceFlag(cmd, &a.FailOn, "fail-on", "exit 3 for open findings from this severity (AUDIT_FAIL_ON)",
		"low", "medium", "high", "critical", "none")
}

func (a *app) takeVariables(cmd *cobra.Command) { a.TakeVariables(cmd.Flags().Changed("revoke")) }
