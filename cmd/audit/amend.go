package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/amend"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/propose"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// amended is the answer of audit allow and audit link.
type amended struct {
	Policy string `json:"policy"`
	// Key is the one under which the entries stand.
	Key string `json:"key,omitempty"`
	*propose.Proposal
	// Diff is empty if the file cannot be edited. DiffFolder is where it applies, unless that is the working folder.
	Diff       string `json:"diff"`
	DiffFolder string `json:"diff_folder,omitempty"`
	Written    bool   `json:"written"`
	*propose.Effect

	// byHand has the entries, if they could not be added.
	byHand []string
}

// amends completes a command that adds to the policy what ask proposes.
func (a *app) amends(cmd *cobra.Command, ask func(*propose.Proposer) (*propose.Proposal, error)) {
	f := formatFlag(cmd)
	a.policyFlag(cmd)
	yes := cmd.Flags().Bool("yes", false, "change the policy file")
	cmd.RunE = a.withValidSettings(func(*cobra.Command, []string) error {
		pol, err := a.LoadPolicy()
		if err != nil {
			return err
		}
		proposer, err := propose.Open(a.Folder(), pol, a.RosterPath)
		if err != nil {
			return err
		}
		answer := amended{Policy: a.PolicyPath}
		if answer.Proposal, err = ask(proposer); answer.Proposal == nil {
			return err
		}
		if len(answer.Entries) > 0 {
			err = answer.edit(proposer, pol, *yes)
		}
		return exit.Worst(err, a.printAmended(answer, *f))
	})
}

func (r *amended) edit(proposer *propose.Proposer, pol *policy.Policy, save bool) error {
	r.Key = r.Entries[0].Key()
	edit, err := amend.Add(pol, r.Entries)
	if err == nil {
		r.Diff, r.DiffFolder = edit.Diff()
		r.Effect = new(proposer.Effect(r.Proposal, edit.After))
		if save {
			err = edit.Save()
			r.Written = err == nil
		}
	}
	switch {
	case errors.Is(err, amend.ErrChanged):
		return fmt.Errorf("%s was not written, since %w; run this again", pol.Name, err)
	case err != nil:
		r.byHand = amend.Lines(pol, r.Entries)
		return exit.BadInputf("%s cannot be edited: %w. Add the entries under %s by hand, in the file or wherever it is made from",
			pol.Name, err, r.Key)
	}
	return nil
}

func (a *app) printAmended(r amended, f format) error {
	// What is to be copied or applied must not be wrapped to the window.
	verbatim := r.Diff
	if r.byHand != nil {
		verbatim = "Add under " + r.Key + ":\n" + strings.Join(r.byHand, "\n") + "\n"
	}
	if f == formatText && verbatim != "" {
		if _, err := io.WriteString(a.stdout, verbatim+"\n"); err != nil {
			return err
		}
	}
	return show(a, f, r, r.text)
}

func (r amended) text(p *page) {
	if r.Effect != nil && r.Run != 0 {
		p.linef("Against run %d this resolves %s, accepts %d and adds %d.",
			r.Run, text.Count(len(r.Resolved), "finding"), len(r.Accepted), len(r.Added))
		p.findings("resolved", r.Resolved)
		p.findings("accepted", r.Accepted)
		p.findings("added", r.Added)
		p.findings("still open", r.Open)
	}
	describeSkipped(p, r.Skipped)
	if len(r.Check) > 0 {
		p.linef("Check in Business Suite who these are, then link them:")
	}
	for _, s := range r.Check {
		p.linef("  %s: %s", text.Named(s.Label(), s.ID), s.Why)
		p.linef("    audit link %s %s", text.ShellWord(string(s.ID)), text.ShellWord(s.Address))
	}
	if len(r.Unmatched) > 0 {
		p.linef("Find out who these are, then: audit link ID ADDRESS")
	}
	for _, s := range r.Unmatched {
		p.linef("  %s: %s", text.Named(s.Label(), s.ID), s.Why)
	}
	switch {
	case r.Nothing != "":
		p.linef("Nothing to add. %s", r.Nothing)
	case r.Written:
		p.linef("Added to %s. The next audit goes by it.", r.Policy)
	case r.Diff == "" || r.byHand != nil:
	case r.DiffFolder != "":
		p.linef("Nothing was changed. Run this again with --yes, or give the diff to git apply in %s.", r.DiffFolder)
	default:
		p.linef("Nothing was changed. Run this again with --yes, or give the diff to git apply.")
	}
}

// describeSkipped has a line for each holder and cause.
func describeSkipped(p *page, skipped []propose.Skipped) {
	type cause struct{ holder, why string }
	var causes []cause
	places := map[cause][]string{}
	for _, s := range skipped {
		c := cause{holderOf(s.Subject), s.Why}
		if places[c] == nil {
			causes = append(causes, c)
		}
		places[c] = append(places[c], pageOf(s.Subject))
	}
	if len(causes) > 0 {
		p.linef("Skipped:")
	}
	for _, c := range causes {
		p.linef("  %s on %s", c.holder, text.Some(places[c], 3))
		p.linef("    %s", c.why)
	}
}
