package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/propose"
	"github.com/pageaudit/pageaudit/policy"
)

func (a *app) linkCommand() *cobra.Command {
	var suggested bool
	var id policy.ID
	var address string
	cmd := &cobra.Command{
		Use:   "link [ID ADDRESS]",
		Short: "Say whose an ID is, where Meta gives no address or a private one",
		Long: `Add an ID to the policy's people, with the address by which the policy and the
roster know that person. It works offline, and prints the edit as a diff, with its
effect on the last audit. Only --yes changes the file.

With --suggested, link each holder without an address to the last one seen, or to
that of the one row of the roster with their name. Anyone can take a name, so where
much rests on it, or it is only similar, the link is printed for you to check.`,
		Example: `  audit link 1004 tomas.novak@example.com --yes
  audit link --suggested`,
		Args: func(_ *cobra.Command, args []string) (err error) {
			switch {
			case suggested && len(args) == 0:
				return nil
			case suggested || len(args) != 2:
				return errors.New("give either an ID and an address, or --suggested")
			}
			id, err = parseLinkedID(args[0])
			address = args[1]
			return err
		},
	}
	cmd.Flags().BoolVar(&suggested, "suggested", false, "suggest an address for each holder who has none")
	a.amends(cmd, func(p *propose.Proposer) (*propose.Proposal, error) {
		if suggested {
			return p.SuggestLinks()
		}
		return p.Link(id, address)
	})
	return cmd
}

// parseLinkedID also takes "Ada Moss (1001)", as a finding shows it.
func parseLinkedID(typed string) (policy.ID, error) {
	if q, _ := identity.Parse(typed); q.ID != "" {
		return policy.ID(q.ID), nil
	}
	if strings.Contains(typed, "@") {
		return "", errors.New("the ID comes first: audit link ID ADDRESS")
	}
	_, err := policy.ParseID(typed)
	return "", fmt.Errorf("%w. Take it from the brackets after their name in a finding", err)
}
