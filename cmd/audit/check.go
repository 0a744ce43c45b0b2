package main

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/text"
)

// checked is the answer of audit check.
type checked struct {
	Policy     string               `json:"policy"`
	Valid      bool                 `json:"valid"`
	Errors     []string             `json:"errors"`
	Warnings   []string             `json:"warnings"`
	Businesses int                  `json:"businesses"`
	Pages      int                  `json:"pages"`
	Rules      int                  `json:"rules"`
	Roster     *query.RosterReading `json:"roster,omitempty"`
	*audit.Preview
	NewlyListed []query.Exposed `json:"newly_listed,omitempty"`

	revokes bool
}

func (a *app) checkCommand() *cobra.Command {
	var against string
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Validate the policy, offline",
		Long: `Validate the policy without a request to Meta, and say how its roster is
understood. With --against, also show the findings that it would add and resolve
today, given the access that a run read, and all who would be a finding on a Page
that it newly lists.`,
		Example: `  audit check
  audit check --policy draft.yaml --against last`,
		Args: onlyPolicyFlag,
	}
	f := formatFlag(cmd)
	a.policyFlag(cmd)
	cmd.Flags().StringVar(&against, "against", "", "a `RUN`: its number, last, or a date")
	cmd.RunE = a.withValidSettings(func(cmd *cobra.Command, _ []string) error {
		pol, err := a.LoadPolicy()
		var roster *query.RosterReading
		if err == nil {
			pol, roster, err = a.Folder().Inform(pol, a.RosterPath)
		}
		if err != nil {
			invalid := checked{Policy: a.PolicyPath, Errors: strings.Split(err.Error(), "\n"), Warnings: []string{}}
			return exit.Worst(err, show(a, *f, invalid, func(*page) {}))
		}
		c := checked{
			Policy: a.PolicyPath, Valid: true, Errors: []string{}, Warnings: append([]string{}, pol.Warnings()...),
			Businesses: len(pol.Businesses), Pages: len(pol.Pages), Rules: len(pol.Grants), Roster: roster, revokes: pol.Revoke.Enabled,
		}
		departed := a.Folder().DepartedOwners(pol)
		for _, owner := range slices.Sorted(maps.Keys(departed)) {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s: the owner %s %s, and would still be given a review. "+
				"If they are gone, name another owner", a.PolicyPath, owner, departed[owner]))
		}
		for _, warning := range c.Warnings {
			a.tell(slog.LevelWarn, warning)
		}
		if cmd.Flags().Changed("against") {
			if c.Preview, c.NewlyListed, err = a.Folder().Preview(pol, against); err != nil {
				return err
			}
		}
		return show(a, *f, c, c.text)
	})
	return cmd
}

func (c checked) text(p *page) {
	businesses := "businesses"
	if c.Businesses == 1 {
		businesses = "business"
	}
	pages, rules := text.Count(c.Pages, "listed Page"), text.Count(c.Rules, "allow rule")
	p.linef("%s is valid: %d %s, %s, %s.", c.Policy, c.Businesses, businesses, pages, rules)
	if c.Roster != nil {
		describeRoster(p, c.Roster)
	}
	if c.Preview == nil {
		return
	}
	p.linef("Against run %d it would add %s and resolve %s.", c.Run, text.Count(len(c.Added), "finding"), resolvedByPolicy(len(c.Resolved)))
	p.findings("+", c.Added)
	p.findings("-", c.Resolved)
	p.findings("accepted", c.Accepted)
	var open []audit.Finding
	for _, d := range c.LeftOpen {
		open = append(open, d.Findings...)
	}
	p.findings("left open", open)
	p.pages("would no longer be audited", c.Dropped)
	p.pages("not read whole in that run, where more may be found", c.Unread)
	c.describeNewlyListed(p)
}

func (c checked) describeNewlyListed(p *page) {
	if len(c.NewlyListed) == 0 {
		return
	}
	var folder brief.Folder
	for _, e := range c.NewlyListed {
		l := brief.OfFinding(&e.Finding, "")
		l.Label = string(e.Finding.Rule)
		if len(e.Tags) == 0 {
			folder.Add(l.Noting("No one tag would allow it."))
		} else {
			folder.Add(l.Noting("The tag " + strings.Join(e.Tags, " or ") + " would allow it."))
		}
	}
	p.linef("")
	p.linef("Pages that it newly lists would have %s about access:", text.Count(len(c.NewlyListed), "finding"))
	for _, l := range folder.Lines() {
		p.row("!", l.Severity.String(), l.Label, l.String())
	}
	if c.revokes {
		p.linef("Revocation is on, so the audit may remove this access. Add the tags or rules for what should stay.")
	}
}

func resolvedByPolicy(n int) string {
	switch n {
	case 0:
		return "0"
	case 1:
		return "1 by allowing it"
	}
	return fmt.Sprintf("%d by allowing them", n)
}

func describeRoster(p *page, r *query.RosterReading) {
	p.linef("The roster %s (%s) has %d current, %d left and %d in doubt.", r.File, r.Format, r.Current, r.Left, r.Doubtful)
	p.linef("  Columns: %s", text.Join(r.Columns))
	if r.Skipped > 0 {
		p.linef("  Skipped: %s without an address", text.Count(r.Skipped, "row"))
	}
	if len(r.UnknownWords) > 0 {
		p.linef("  Unknown status words: %s. List each under roster.active or roster.left", text.Join(r.UnknownWords))
	}
	for _, note := range r.Notes {
		p.linef("  Note: %s", note)
	}
	if len(r.StillNamed) > 0 {
		p.linef("The policy still names %s:", text.Count(len(r.StillNamed), "leaver"))
	}
	for _, m := range r.StillNamed {
		name := m.Who
		if m.Address != name {
			name += " <" + m.Address + ">"
		}
		p.linef("  %s on %s, who has left: %s", name, text.Lines(m.Lines), m.Left)
	}
}
