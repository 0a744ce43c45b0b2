package main

import "github.com/spf13/cobra"

func (a *app) offboardCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "offboard PERSON",
		Short: "Show all that one person holds, and take them off every Page",
		Long: `Read what one person can touch in every business, and write a workbook of it.
With --revoke, remove them from every Page, whether or not the policy allows
them. Nobody else is changed. Run it again to prove what was done by hand.

PERSON is an ID, an address, "Name <address>" or part of a name. With --revoke
it must be an ID or a current address.

Exit codes: 0 they hold nothing, 2 never seen, 3 they still hold something,
4 there is no proof, since something was not read or Meta may hide them.`,
		Example: `  audit offboard "Sam Lee"
  audit offboard sam@example.com --revoke`,
		Args: oneArg(`name one person, in quotes if the name has a space: audit offboard "Sam Lee"`),
	}
	f := formatFlag(cmd)
	a.policyFlag(cmd)
	outFlag(cmd, &a.Out)
	cmd.Flags().BoolVar(&a.Writes.Revoke, "revoke", false, "remove them from every Page; needs revoke.enabled in the policy")
	maxChangesFlag(cmd, &a.Writes.MaxChanges)
	cmd.RunE = a.withValidSettings(func(cmd *cobra.Command, args []string) error {
		ctx, stop := a.untilSignalOrTimeout(cmd.Context())
		defer stop()
		res, err := a.Offboard(ctx, args[0])
		return a.conclude(res, err, *f)
	})
	return cmd
}
