package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/propose"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// allowFlags are the command line of audit allow.
type allowFlags struct {
	propose.Terms
	person *identity.Query
	rule   policy.Rule
	review string
}

func (a *app) allowCommand() *cobra.Command {
	var flags allowFlags
	cmd := &cobra.Command{
		Use:   "allow [PERSON]",
		Short: `Say "this one is fine": add what the policy lacks for a finding`,
		Long: `Allow exactly the tasks and Pages of one person's open findings about access.
PERSON is an ID or a current address, never a name. It works offline, and prints
the edit as a diff, with its effect on the last audit. Only --yes changes the file.
For somebody without such a finding, --until extends the rules that end before it.

With --rule, accept their findings of that rule until a day instead. A rule about
a Page as a whole, such as too_many_admins, takes --page in place of PERSON.

With --review, allow what the reviewers of a run kept and the policy forbids.

It exits 2 for somebody who is denied or has left, bar --rule leaver.`,
		Example: `  audit allow 7002 --reason "Launch in Japan" --until 2027-01-31 --yes
  audit allow 1004 --rule no_two_factor --reason "Phone lost" --until 2027-01-31
  audit allow --review last`,
		Args: flags.takeArgs,
	}
	flags.declare(cmd)
	a.amends(cmd, func(p *propose.Proposer) (*propose.Proposal, error) {
		switch {
		case flags.review != "":
			return p.AllowKept(flags.review, flags.Terms)
		case flags.rule != "":
			return p.Accept(flags.person, flags.rule, flags.Terms)
		}
		return p.Allow(*flags.person, flags.Terms)
	})
	return cmd
}

func (f *allowFlags) declare(cmd *cobra.Command) {
	cmd.Flags().Var(flagFunc{"TEXT", "", func(reason string) error {
		if f.Reason = reason; text.Unquote(text.Clean(reason)) == "" {
			return errors.New("it is empty")
		}
		return nil
	}}, "reason", "why it is fine; the policy and the report keep it")
	cmd.Flags().Var(flagFunc{"DATE", "", func(date string) error {
		day, err := policy.ParseDate(date)
		f.Until = day.Format(time.DateOnly)
		return err
	}}, "until", "the last day on which it applies")
	cmd.Flags().Var(flagFunc{"RULE", "", func(word string) (err error) {
		f.rule, err = propose.ParseRule(word)
		return err
	}}, "rule", "accept the findings of this rule, such as no_two_factor; needs --until")
	cmd.Flags().StringVar(&f.review, "review", "", "a reviewed `RUN`: its number, or last")
	idsFlag(cmd, &f.Pages, "page", "only on this Page")
}

func (f *allowFlags) takeArgs(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) > 1:
		return errors.New(`name one person, and put the reason in quotes: audit allow ID --reason "why it is fine"`)
	case cmd.Flags().Changed("review") && f.review == "":
		return errors.New("--review: it is empty")
	case f.review != "" && (len(args) > 0 || f.rule != ""):
		return errors.New("--review takes neither a person nor --rule; to narrow it, use --page")
	case f.review != "":
		return nil
	case len(args) == 0 && f.rule == "":
		return errors.New(`name one person by the ID in the finding: audit allow ID --reason "why"`)
	case f.Reason == "":
		return errors.New("audit allow needs --reason TEXT, which tells the next reader why it is fine")
	case len(args) == 0:
		return nil
	}
	q, err := identity.Parse(args[0])
	if f.person = &q; err != nil {
		return fmt.Errorf("PERSON: %w", err)
	}
	return nil
}
