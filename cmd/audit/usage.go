package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pageaudit/pageaudit/internal/settings"
)

// flagError words a flag that does not parse. It never repeats a refused value,
// which may be a token in the wrong place.
func flagError(_ *cobra.Command, err error) error {
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		if errors.Is(bad.Unwrap(), strconv.ErrSyntax) {
			return fmt.Errorf("--%s is a switch; write it without a value, or leave it out", bad.GetFlag().Name)
		}
		return fmt.Errorf("--%s: %w", bad.GetFlag().Name, bad.Unwrap())
	}
	if bad, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return fmt.Errorf("--%s needs a value after it", bad.GetFlag().Name)
	}
	if bad, ok := errors.AsType[*pflag.NotExistError](err); ok && bad.GetSpecifiedShortnames() != "" {
		return errors.New("unknown flag; flags start with two dashes, as --policy does")
	}
	if _, ok := errors.AsType[*pflag.InvalidSyntaxError](err); ok {
		return errors.New("a flag is written as --name or --name=VALUE")
	}
	return err
}

// missingFlag names a required flag that was left out.
func missingFlag(cmd *cobra.Command) (err error) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if f.Annotations[cobra.BashCompOneRequiredFlag] != nil && !f.Changed {
			err = fmt.Errorf("%s needs --%s %s", cmd.CommandPath(), f.Name, f.Value.Type())
		}
	})
	return err
}

// unexpandedHome refuses a flag whose path starts with a ~ that the shell has left alone.
func unexpandedHome(cmd *cobra.Command) (err error) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Name == "policy" || f.Name == "out" {
			err = errors.Join(err, settings.CheckPath("--"+f.Name, strings.TrimSpace(f.Value.String())))
		}
	})
	return err
}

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
