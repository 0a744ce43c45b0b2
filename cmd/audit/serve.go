package main

import (
	"fmt"
	"net"
	"time"

	"github.com/spf13/cobra"
)

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Audit on a schedule, and serve /healthz and /metrics",
		Long: `Run the audit on a cron schedule until stopped. The policy and secret files are
read anew for each run. A slot that was missed since the last audit is made up
once at start.`,
		Example: `  audit serve
  AUDIT_SCHEDULE='30 2 * * 1-5' AUDIT_TIMEZONE=Europe/Berlin audit serve`,
		Args: onlyPolicyFlag,
		RunE: func(cmd *cobra.Command, _ []string) error {
			a.takeVariables(cmd)
			ctx, stop := untilSignal(cmd.Context())
			defer stop()
			return a.Serve(ctx, a.announce)
		},
	}
	a.auditFlags(cmd)
	cmd.Flags().StringVar(&a.Schedule, "schedule", a.Schedule, "crontab fields, @daily or @every 90s (AUDIT_SCHEDULE)")
	cmd.Flags().StringVar(&a.Listen, "listen", a.Listen, "the `ADDRESS` of /healthz and /metrics (AUDIT_LISTEN)")
	return cmd
}

func (a *app) announce(address net.Addr, next func(time.Time) time.Time) {
	fmt.Fprintf(a.stdout, "Serving http://%s/healthz and /metrics. Next runs:\n", address)
	for at, n := time.Now(), 0; n < 3; n++ {
		at = next(at)
		fmt.Fprintln(a.stdout, " ", at.Format(time.RFC3339))
	}
}
