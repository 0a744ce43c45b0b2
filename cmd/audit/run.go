package main

import (
	"strings"

	"github.com/spf13/cobra"
)

func (a *app) runCommand() *cobra.Command {
	j := a.newJob()
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Audit the Pages once",
		Long: `Read who holds what on each Page, judge it by the policy, record the run,
write a workbook and tell Slack what is new. Nothing is changed at Meta unless
both --revoke and the policy's revoke.enabled say so.

Exit codes: 0 clear, 1 failed, 2 bad input, 3 findings, 4 partial.`,
		Example: `  audit run
  audit run --tag emea --format json --no-alert
  audit run --revoke`,
		Args: onlyPolicyFlag,
	}
	f := formatFlag(cmd, formatCSV)
	j.flags(cmd)
	idsFlag(cmd, &j.scope.Pages, "page", "audit only this Page")
	idsFlag(cmd, &j.scope.Businesses, "business", "audit only this business")
	listFlag(cmd, &j.scope.Tags, "tag", "TAG", "audit only Pages with this tag", asText)
	cmd.Flags().BoolVar(&j.noAlert, "no-alert", false, "keep the news for the next run instead of telling Slack")
	maxChangesFlag(cmd, &j.writes.MaxChanges)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		j.takeVariables(cmd)
		ctx, stop := untilSignal(cmd.Context())
		defer stop()
		res, err := j.do(ctx)
		if res == nil {
			return err
		}
		return worst(err, a.printResult(res, *f))
	}
	return cmd
}

// flags adds what run and serve share.
func (j *job) flags(cmd *cobra.Command) {
	j.policyFlag(cmd)
	outFlag(cmd, &j.out)
	cmd.Flags().BoolVar(&j.writes.Revoke, "revoke", false, "take away what is not allowed; needs revoke.enabled in the policy (AUDIT_REVOKE)")
	choiceFlag(cmd, &j.failOn, "fail-on", "exit 3 for open findings from this severity (AUDIT_FAIL_ON)", "low", "medium", "high", "critical", "none")
}

// takeVariables lets AUDIT_REVOKE and AUDIT_FAIL_ON stand in for absent flags.
func (j *job) takeVariables(cmd *cobra.Command) {
	if j.insist = cmd.Flags().Changed("revoke"); !j.insist {
		switch strings.ToLower(j.revoke) {
		case "true", "1", "yes", "on":
			j.writes.Revoke = true
		case "false", "0", "no", "off":
		default:
			j.badSettings = worst(j.badSettings, usagef("AUDIT_REVOKE is %.40q; it must be true or false", j.revoke))
		}
	}
	if !strings.EqualFold(j.failOn, "none") && j.threshold.UnmarshalText([]byte(j.failOn)) != nil {
		j.badSettings = worst(j.badSettings, usagef("AUDIT_FAIL_ON is %.40q; it must be low, medium, high, critical or none", j.failOn))
	}
}
