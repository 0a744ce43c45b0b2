package main

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/text"
)

func (a *app) verifyCommand() *cobra.Command {
	var digest string
	cmd := &cobra.Command{
		Use:   "verify [FILE...]",
		Short: "Check the history's hash chain, files or a digest",
		Long: `Recompute the history's hash chain and name the first record that differs. With
files, also check that each is one that this history wrote or took in; with --digest,
that a digest kept elsewhere is in the chain. It exits 1 on any mismatch.
It warns of returned review files of which the data folder has no sound copy.`,
		Example: "  audit verify\n  audit verify pageaudit-2026-06-30-run-12.xlsx\n  audit verify --digest \"$DIGEST_FROM_SLACK\"",
		Args:    cobra.ArbitraryArgs,
	}
	f := formatFlag(cmd)
	cmd.Flags().Var(flagFunc{"HEX", "", func(text string) error {
		digest = strings.ToLower(strings.TrimSpace(text))
		if raw, err := hex.DecodeString(digest); err != nil || len(raw) != sha256.Size {
			return errors.New("a digest is 64 hexadecimal digits; `audit runs --format json` has them whole")
		}
		return nil
	}}, "digest", "a digest from a Slack message, a workbook or an earlier verify")
	cmd.RunE = a.withValidSettings(func(_ *cobra.Command, args []string) error {
		v, err := a.Folder().Verify(args, digest)
		return exit.Worst(err, show(a, *f, v, func(p *page) { describeProof(p, v) }))
	})
	return cmd
}

func describeProof(p *page, v query.Verification) {
	if !v.OK && len(v.Files) < 2 {
		return
	}
	p.linef("The chain of %s is whole. Its newest digest is %s", text.Count(v.Records, "record"), v.Head)
	if v.Digest != nil {
		p.linef("The digest is that of %v, so nothing up to there has changed.", *v.Digest)
	}
	for _, file := range v.Files {
		name, r := file.Path, file.Record
		if len(v.Files) == 1 {
			name = "The file"
		}
		switch {
		case !file.OK:
			p.linef("%s is NOT verified.", name)
		case file.Bundle:
			p.linef("%s is an unaltered bundle of the period %s, as record %d says.", name, file.Period, r.Seq)
		case file.InBundle:
			p.linef("%s is an unaltered part of the bundle of the period %s, as record %d says.", name, file.Period, r.Seq)
		case file.Period != "":
			p.linef("%s is an unaltered workbook of the period %s, as record %d says.", name, file.Period, r.Seq)
		default:
			p.linef("%s is an unaltered %s of run %d, as record %d says.", name, r.Kind, r.Run, r.Seq)
		}
	}
}
