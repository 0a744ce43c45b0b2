package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
)

// noArgs refuses arguments, and names the flag that was probably meant.
func noArgs(cure string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			return fmt.Errorf("%s takes only flags; %s", cmd.CommandPath(), cure)
		}
		return nil
	}
}

func oneArg(cure string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New(cure)
		}
		return nil
	}
}

var (
	onlyPolicyFlag = noArgs("name a policy with --policy FILE")
	oneRun         = oneArg("give one run: its number from `audit runs`, or last")
)
