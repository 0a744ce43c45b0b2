package main

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
)

type verification struct {
	OK      bool   `json:"ok"`
	Error   string `json:"error,omitempty"`
	Records int    `json:"records"`
	// Head is the newest record's digest, which vouches for all before it.
	Head   string        `json:"head"`
	File   *store.Record `json:"file_record,omitempty"`
	Digest *store.Record `json:"digest_record,omitempty"`
}

func (a *app) verifyCommand() *cobra.Command {
	var digest string
	cmd := &cobra.Command{
		Use:   "verify [FILE]",
		Short: "Check the history's hash chain, a workbook or a digest",
		Long: `Recompute the history's hash chain and name the first record that differs. With
FILE, also check that it is a workbook as this history wrote it; with --digest,
that a digest kept elsewhere is in the chain. It exits 1 on any mismatch.`,
		Example: "  audit verify\n  audit verify pageaudit-2026-06-30-run-12.xlsx\n  audit verify --digest \"$DIGEST_FROM_SLACK\"",
		Args:    cobra.MaximumNArgs(1),
	}
	f := formatFlag(cmd)
	cmd.Flags().Var(flagFunc{"HEX", "", func(text string) error {
		digest = strings.ToLower(strings.TrimSpace(text))
		if raw, err := hex.DecodeString(digest); err != nil || len(raw) != sha256.Size {
			return errors.New("a digest is 64 hexadecimal digits; `audit runs --format json` has them whole")
		}
		return nil
	}}, "digest", "a digest from a Slack message, a workbook or an earlier verify")
	cmd.RunE = a.settled(func(_ *cobra.Command, args []string) error {
		var v verification
		err := v.check(a.dataDir, args, digest)
		if v.OK = err == nil; !v.OK {
			v.Error = err.Error()
		}
		return worst(err, show(a, *f, v, v.text))
	})
	return cmd
}

func (v *verification) check(dir string, files []string, digest string) error {
	st, err := store.Open(dir)
	if err != nil {
		return err
	}
	defer st.Close()
	proof, err := st.Verify()
	if err != nil {
		return err
	}
	v.Records, v.Head = len(proof.Records), proof.Records[len(proof.Records)-1].Hash
	if i := slices.IndexFunc(proof.Records, func(r store.Record) bool { return r.Hash == digest }); i >= 0 {
		v.Digest = &proof.Records[i]
	} else if digest != "" {
		return fmt.Errorf("no record has the digest %s: the history was rewritten or cut short, or the digest is from another data folder", digest)
	}
	for _, path := range files {
		sum, err := hashFile(path)
		if err != nil {
			return usagef("%w; give a workbook or a returned review, or a digest with --digest", err)
		}
		record, known := proof.Files[sum]
		if !known {
			return fmt.Errorf("%s is not a file that this history wrote or took in: it was altered or saved again, or is from another data folder", path)
		}
		v.File = &record
	}
	return nil
}

func hashFile(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	h := sha256.New()
	_, err = io.Copy(h, f)
	return hex.EncodeToString(h.Sum(nil)), err
}

func (v verification) text(p *page) {
	if !v.OK {
		return
	}
	p.linef("The chain of %s is whole. Its newest digest is %s", text.Count(v.Records, "record"), v.Head)
	if v.Digest != nil {
		p.linef("The digest is that of %v, so nothing up to there has changed.", *v.Digest)
	}
	if v.File != nil {
		p.linef("The file is an unaltered %s of run %d, as record %d says.", v.File.Kind, v.File.Run, v.File.Seq)
	}
}
