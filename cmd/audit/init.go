package main

import (
	"bytes"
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
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

func (a *app) initCommand() *cobra.Command {
	var businesses []policy.Business
	var out string
	cmd := &cobra.Command{
		Use:   "init --business ID",
		Short: "Write a policy that allows exactly today's access",
		Long: `Discover a business's Pages and print a policy that today's access passes, as a
start to edit. It changes nothing at Meta and never overwrites a file.`,
		Example: `  audit init --business 100200300 --out policies.yaml
  audit init --business 100200300 --business 100200301=AUDIT_META_TOKEN_EU`,
		Args: noArgs("name the business with --business ID"),
	}
	businessesFlag(cmd, &businesses, "the business whose Pages to discover")
	_ = cmd.MarkFlagRequired("business") // fails only for a flag that does not exist
	cmd.Flags().StringVar(&out, "out", "", "write the policy to a new `FILE` instead of printing it")
	cmd.RunE = a.withValidSettings(func(cmd *cobra.Command, _ []string) error {
		if _, err := os.Lstat(out); err == nil {
			return exit.BadInputf("%s already exists and was left as it is; choose another --out, or move it away", out)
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
		return exit.Worst(a.writeDraft(res, out), exit.OfRun(res.Run))
	})
	return cmd
}

func (a *app) writeDraft(res *audit.Result, out string) error {
	var drafted bytes.Buffer
	err := draft.Policy(&drafted, res, time.Now().In(a.Zone))
	if err != nil {
		return err
	}
	if out == "" {
		_, err = drafted.WriteTo(a.stdout)
	} else {
		err = writeNew(out, drafted.Bytes())
	}
	if err != nil {
		return err
	}
	for _, line := range slices.Concat(res.Run.Problems, res.Run.Warnings, draft.Omissions(res)) {
		a.tell(slog.LevelWarn, line)
	}
	a.tell(slog.LevelInfo, fmt.Sprintf("the policy allows today's access to %s, right or wrong. "+
		"Read it, take out what should not be, then: audit run --policy %s",
		text.Count(res.Run.Counts.Pages[audit.Complete], "Page"), cmp.Or(out, "FILE")))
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
