package audit_test

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/policy"
)

// A review takes only the access that its reviewer saw and refused, and proves only what was seen.

type returnedFile struct {
	path, reviewer string
	of             *command
	says           map[seat]string
}

// reviews holds each reviewer's last word on each row of a run.
type reviews map[*command]map[seat]map[string]string

// word is what the reviewers of a run agree on, "" if none has spoken, or "conflict".
func (r reviews) word(of *command, s seat) (agreed string) {
	for _, word := range r[of][s] {
		if agreed != "" && word != agreed {
			return "conflict"
		}
		agreed = word
	}
	return agreed
}

// refusal is the most that any of them wants taken away.
func (r reviews) refusal(of *command, s seat) (most string) {
	for _, word := range r[of][s] {
		if word != "keep" && most != "revoke" {
			most = word
		}
	}
	return most
}

// leaves is what a run's review lets a seat keep. The audit's own features check the finding.
func (r reviews) leaves(of *command, s seat) taskSet {
	if r.refusal(of, s) == "revoke" {
		return 0
	}
	left := of.before[s]
	for _, f := range of.res.Findings {
		if seatOf(f.Subject) == s && r.refusal(of, s) == "trim" && (f.Rule == policy.ExcessTasks || f.Rule == policy.Expired) {
			left &^= setOf(f.Tasks)
		}
	}
	return left
}

// newest is the last audit after of whose review speaks of the seat, or else of.
func (r reviews) newest(h *history, of *command, s seat) *command {
	for _, newer := range h.commands[of.run:] {
		if r.word(newer, s) != "" {
			of = newer
		}
	}
	return of
}

func init() {
	features = append(features, func(h *history) feature {
		var files, inHand []returnedFile
		var off *audit.SignOff
		said := reviews{}
		handIn := func(revoke bool, these ...returnedFile) {
			h.trouble.typo, inHand = false, these // with a typo the decisions would not be recorded
			var paths []string
			for _, file := range these {
				paths = append(paths, file.path)
			}
			h.perform(&command{kind: audit.KindReview, of: these[0].of, revoke: revoke && h.enabled}, func(ctx context.Context, j *job.Job) (err error) {
				off = nil
				off, err = j.Review(ctx, paths, "", false)
				return err
			})
		}
		review := func(eager bool, reviewers ...string) func() {
			return func() {
				audits := slices.DeleteFunc(slices.Clone(h.commands), func(c *command) bool { return !c.judged() || c.res.Run.Counts.Assignments == 0 })
				if len(audits) == 0 {
					return
				}
				of := audits[len(audits)-1]
				if !eager {
					of = audits[max(0, len(audits)-oneOf(h, "audits ago", 1, 1, 1, 2, 4))]
				}
				for _, reviewer := range reviewers {
					files = append(files, returnedFile{filepath.Join(h.dir, fmt.Sprint(len(files), ".csv")), reviewer, of, map[seat]string{}})
					h.decide(files[len(files)-1], eager, said)
				}
				handIn(!h.oneIn(4, "offline"), files[len(files)-len(reviewers):]...)
			}
		}
		return feature{
			steps: []step{
				{"a review", 4, review(false, "Rita")},
				{"a review of several files", 3, review(false, "Rita", "Sam")},
				{"a review that trims", 3, func() {
					h.outgrow()
					review(true, "Rita")()
				}},
				{"a review is handed in again", 3, func() {
					if len(files) > 0 {
						handIn(true, files[max(0, len(files)-oneOf(h, "files ago", 1, 1, 2, 3))])
					}
				}},
			},
			forbids: func(c *command, w *sentWrite) string {
				if c.kind != audit.KindReview {
					return ""
				}
				word, newest := said.word(c.of, w.seat), said.newest(h, c.of, w.seat)
				if word == "trim" {
					h.played["a trim by a review"]++
				}
				switch {
				case word != "revoke" && word != "trim" || w.meant != said.leaves(c.of, w.seat):
					return "it is not what the reviewers' last word leaves"
				case said.word(newest, w.seat) != word || said.leaves(newest, w.seat) != w.meant:
					return "a newer review says otherwise"
				case slices.ContainsFunc(inHand, func(f returnedFile) bool { return cmp.Or(f.says[w.seat], word) != word }):
					return "a file in hand says otherwise"
				case word == "trim" && w.taken()&h.everAllowed(w.seat)&^h.allowed(w.seat, h.accounts[w.holder].address) != 0:
					return "only a change of address may have made it a trim"
				case w.before != c.of.before[w.seat] || h.lastSeen(w.seat).from > c.of.run || h.lastSeen(w.seat).held != w.before|h.grouped[w.seat] || h.endedIn(c.of, w.seat):
					return "it is not the access that the reviewer saw"
				}
				return ""
			},
			ended: func(c *command) {
				if c.kind == audit.KindReview && off != nil {
					h.checkSignOff(off, c.of, said, files)
				}
			},
		}
	})
}

func (h *history) checkSignOff(off *audit.SignOff, of *command, said reviews, files []returnedFile) {
	for _, row := range off.Rows {
		s := seatOf(row.Subject)
		word, held, newest := said.word(of, s), h.lastSeen(s).held, said.newest(h, of, s)
		refused := slices.ContainsFunc(files, func(f returnedFile) bool { return f.of == of && cmp.Or(f.says[s], "keep") != "keep" })
		// A discovered Page that has gone is not dropped until the policy says so.
		dropped := h.ignored[s.page] || !h.listed[s.page] && !h.discover
		want := audit.Outstanding
		switch {
		case word == "keep" && refused && row.Outcome == audit.Trimmed && held != 0 && held&^of.before[s] == 0 && held != of.before[s]:
			want = audit.Trimmed // by a write before the keep
		case word == "keep" && refused && held == 0 && s.page == thePortfolio && strings.HasSuffix(row.Proof, "with EMPLOYEE."):
			want = audit.Kept // a member, though no admin
		case word == "keep" && refused && held == 0:
			want = audit.Removed
		case word == "" || word == "keep":
			want = map[string]audit.Outcome{"": audit.Undecided, "keep": audit.Kept}[word]
		case held == 0:
			want = audit.Removed
		case held&^said.leaves(of, s) == 0, said.word(newest, s) == "trim" && held&^said.leaves(newest, s) == 0:
			want = audit.Trimmed
		case said.word(newest, s) == "keep":
			want = audit.Kept
		case s.page == thePortfolio && !h.portfolioOn, s.page != thePortfolio && dropped, row.Kind == policy.Partner && !h.partners:
			want = audit.Unaudited
		case word == "conflict", said.word(newest, s) == "conflict":
			want = audit.Disputed
		}
		if row.Outcome != want {
			h.t.Fatalf("the sign-off calls %v %s and not %s, who was last seen with %v: %s", s, row.Outcome, want, held, row.Proof)
		}
	}
}

// outgrow gives somebody one task more than a rule allows, and audits that.
func (h *history) outgrow() {
	s := seat{h.focus.page, oneOf(h, "who", "23", "24", "25")}
	allowed := func() taskSet { return h.allowed(s, h.accounts[s.holder].address) }
	if allowed() == 0 {
		h.rules = append(h.rules, allowance{who: h.nameFor(s.holder), tasks: oneOf(h, "task", everyTask.each()[1:]...)})
	}
	if allowed() != everyTask {
		h.assign(s, allowed()|oneOf(h, "task too many", (everyTask&^allowed()).each()...))
	}
	h.audit(&command{})
}

// endedIn reports whether a run's own write ended the access that it had read.
func (h *history) endedIn(c *command, s seat) bool {
	return slices.ContainsFunc(c.writes, func(w *sentWrite) bool { return w.seat == s && w.settled && w.found != w.before })
}

// decide writes a file with decisions on some rows; an eager reviewer takes each trim. Its comments make it unlike any other.
func (h *history) decide(file returnedFile, eager bool, said reviews) {
	if said[file.of] == nil {
		said[file.of] = map[seat]map[string]string{}
	}
	text := "Ref,Decision,Reviewer,Comment\n"
	for row := range file.of.res.Rows() {
		s := seat{string(row.Page.ID), string(row.Access.ID)}
		options := []string{"", "keep", "revoke", "revoke"}
		switch {
		case row.Recommendation == "trim" && eager:
			options = []string{"trim"}
		case row.Recommendation == "trim":
			options = append(options, "trim", "trim")
		case eager:
			options = []string{""}
		case row.Recommendation == "keep":
			options = []string{"", "", "", "", "keep", "keep", "keep", "revoke"}
		}
		word := oneOf(h, s.String(), options...)
		if said[file.of][s] == nil {
			said[file.of][s] = map[string]string{}
		}
		if word != "" {
			file.says[s], said[file.of][s][file.reviewer] = word, word
		}
		text += fmt.Sprintf("%s,%s,%s,%s\n", row.Ref, word, file.reviewer, filepath.Base(file.path))
	}
	h.must(os.WriteFile(file.path, []byte(text), 0o600))
}
