package audit_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/job"
)

// A review removes only the access that its reviewer saw and refused, and proves only what was seen.

type returnedFile struct {
	path string
	of   *command
}

func init() {
	features = append(features, func(h *history) feature {
		var files []returnedFile
		// refused holds the reviewer's last word on each row of a run.
		refused := map[*command]map[seat]bool{}
		var off *audit.SignOff
		handIn := func(file returnedFile, revoke bool) {
			h.trouble.typo = false // or the decisions would not be recorded
			h.perform(&command{kind: audit.KindReview, of: file.of, revoke: revoke && h.enabled}, func(ctx context.Context, j *job.Job) (err error) {
				off = nil
				off, err = j.Review(ctx, file.path, "Rita")
				return err
			})
		}
		return feature{
			steps: []step{
				{"a review", 4, func() {
					audits := slices.DeleteFunc(slices.Clone(h.commands), func(c *command) bool { return !c.judged() || c.res.Run.Counts.Assignments == 0 })
					if len(audits) == 0 {
						return
					}
					file := returnedFile{filepath.Join(h.dir, fmt.Sprint(len(files), ".csv")), audits[max(0, len(audits)-oneOf(h, "audits ago", 1, 1, 1, 2, 4))]}
					if refused[file.of] == nil {
						refused[file.of] = map[seat]bool{}
					}
					h.decide(file, refused[file.of])
					files = append(files, file)
					handIn(file, !h.oneIn(4, "offline"))
				}},
				{"a review is handed in again", 3, func() {
					if len(files) > 0 {
						handIn(files[max(0, len(files)-oneOf(h, "files ago", 1, 1, 2, 3))], true)
					}
				}},
			},
			forbids: func(c *command, w *sentWrite) string {
				if c.kind != audit.KindReview {
					return ""
				}
				stands := refused[c.of][w.seat]
				for _, newer := range h.commands[c.of.run:] {
					if word, said := refused[newer][w.seat]; said {
						stands = word && refused[c.of][w.seat]
					}
				}
				switch {
				case !stands || w.meant != 0:
					return "the reviewer's last word is not revoke"
				case w.before != c.of.before[w.seat] || h.lastSeen(w.seat).from > c.of.run || h.lastSeen(w.seat).held != w.before || h.endedIn(c.of, w.seat):
					return "it is not the access that the reviewer saw"
				}
				return ""
			},
			ended: func(c *command) {
				if c.kind != audit.KindReview || off == nil {
					return
				}
				for _, row := range off.Rows {
					if s := seatOf(row.Subject); refused[c.of][s] && row.Outcome != audit.Kept && (row.Outcome == audit.Removed) != (h.lastSeen(s).held == 0) {
						h.t.Fatalf("the sign-off calls %v %s, who was last seen with %v", s, row.Outcome, h.lastSeen(s).held)
					}
				}
			},
		}
	})
}

// endedIn reports whether a run's own write ended the access that it had read.
func (h *history) endedIn(c *command, s seat) bool {
	return slices.ContainsFunc(c.writes, func(w *sentWrite) bool { return w.seat == s && w.settled && w.found != w.before })
}

// decide writes a file with decisions on some rows. Its comments make it unlike any other.
func (h *history) decide(file returnedFile, refused map[seat]bool) {
	text := "Ref,Decision,Comment\n"
	for row := range file.of.res.Rows() {
		s := seat{string(row.Page.ID), string(row.Access.ID)}
		options := []string{"", "", "", "", "keep", "keep", "keep", "revoke"}
		if row.Recommendation != "keep" {
			options = []string{"", "keep", "revoke", "revoke"}
		}
		word := oneOf(h, s.String(), options...)
		if word != "" {
			refused[s] = word == "revoke"
		}
		text += fmt.Sprintf("%s,%s,%s\n", row.Ref, word, filepath.Base(file.path))
	}
	h.must(os.WriteFile(file.path, []byte(text), 0o600))
}
