package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/draft"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/settings"
	"github.com/pageaudit/pageaudit/policy"
)

func (a *app) initCommand() *cobra.Command {
	var businesses []policy.Business
	var out, staffList, by string
	cmd := &cobra.Command{
		Use:   "init --business ID",
		Short: "Draft a policy from today's access and your staff list",
		Long: `Discover a business's Pages and print a policy, as a start to edit. With --roster
it allows what is usual in each department, so that leavers, outsiders and
unusual access become findings. Without, it allows exactly today's access.
It changes nothing at Meta and never overwrites a file.`,
		Example: `  audit init --business 100200300 --roster staff.csv --out policies.yaml
  audit init --business 100200300 --business 100200301=AUDIT_META_TOKEN_EU`,
		Args: noArgs("name the business with --business ID"),
	}
	businessesFlag(cmd, &businesses, "the business whose Pages to discover")
	_ = cmd.MarkFlagRequired("business") // fails only for a flag that does not exist
	cmd.Flags().StringVar(&out, "out", "", "write the policy to a new `FILE` instead of printing it")
	cmd.Flags().StringVar(&staffList, "roster", "", "start from the staff list in `FILE`, a CSV file or a workbook")
	cmd.Flags().StringVar(&by, "by", "", "the staff list's `COLUMN` for the department, if it is not recognised")
	cmd.RunE = a.withValidSettings(func(cmd *cobra.Command, _ []string) error {
		if _, err := os.Lstat(out); err == nil {
			return exit.BadInputf("%s already exists and was left as it is; choose another --out, or move it away", out)
		}
		staff, err := a.readStaff(cmd, staffList, by, out)
		if err != nil {
			return exit.BadInput(err)
		}
		ctx, stop := a.untilSignalOrTimeout(cmd.Context())
		defer stop()
		res, err := a.Survey(ctx, businesses)
		if err != nil {
			return err
		}
		if pages := res.Run.Counts.Pages; pages[audit.Complete]+pages[audit.Incomplete] == 0 {
			return fmt.Errorf("no Page could be read, so no policy was written:\n%s", strings.Join(res.Run.Problems, "\n"))
		}
		return exit.Worst(a.writeDraft(res, staff, out), exit.OfRun(res.Run))
	})
	return cmd
}

// readStaff returns nil without --roster. It comes before Meta is read, which can take minutes.
func (a *app) readStaff(cmd *cobra.Command, path, by, out string) (*draft.Staff, error) {
	switch given := cmd.Flags().Changed; {
	case given("by") && !given("roster"):
		return nil, errors.New("--by names a column of the staff list; give that with --roster FILE")
	case !given("roster"):
		return nil, nil
	case path == "": // from an unset shell variable, and the draft would allow every leaver
		return nil, errors.New("--roster is empty; name the staff list")
	}
	if err := settings.CheckPath("--roster", path); err != nil {
		return nil, err
	}
	if a.RosterPath != "" && a.RosterPath != path {
		a.tell(slog.LevelWarn, "AUDIT_ROSTER is set, so audits will read "+a.RosterPath+" in place of "+path)
	}
	return draft.ReadStaff(path, by, out, time.Now().In(a.Zone))
}

func (a *app) writeDraft(res *audit.Result, staff *draft.Staff, out string) error {
	drafted, err := draft.Of(res, staff, time.Now().In(a.Zone))
	if err != nil {
		return err
	}
	if out == "" {
		_, err = a.stdout.Write(drafted.Text)
	} else {
		err = writeNew(out, drafted.Text)
	}
	if err != nil {
		return err
	}
	for _, line := range slices.Concat(res.Run.Problems, res.Run.Warnings, drafted.Warnings) {
		a.tell(slog.LevelWarn, line)
	}
	a.tell(slog.LevelInfo, fmt.Sprintf("%s. Read it, take out what should not be, then: audit run --policy %s",
		drafted.Summary, cmp.Or(out, "FILE")))
	return nil
}

// writeNew leaves no half of a policy behind, which might load and allow too little.
func writeNew(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return exit.BadInputf("%w; choose another --out", err)
	}
	_, err = f.Write(text)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
