package audit_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/settings"
	"github.com/pageaudit/pageaudit/internal/store"
)

// A history is the truth, the sandbox that plays it, and a data folder.
type history struct {
	t *rapid.T
	truth
	record
	// focus is where half of all steps happen, so that they bear on each other.
	focus      seat
	trouble    trouble
	box        *sandbox.Server
	dir        string
	lastPolicy string
	features   []feature
	played     map[string]int
	// invited holds each address that the one invitation has had.
	invited map[string]bool
	// commands are those that started a run, oldest first.
	commands []*command
}

// A command is one call of the product: what was asked, and what came of it.
type command struct {
	kind        audit.RunKind
	revoke, dry bool
	// pages is the scope, or nil for the whole policy.
	pages []string
	// of is the run that a review or a restore is about.
	of *command
	// person is whom an offboarding is about.
	person string
	// needsGroups is set if it must read the asset groups.
	needsGroups, mayBeRefused bool
	// byLastAddress is set if the person is named by an address that Meta may not give tonight.
	byLastAddress bool
	trouble

	// run is 0 if none was started, and res nil if it recorded no result.
	run    audit.RunID
	res    *audit.Result
	killed bool
	exit   exit.Code
	// before is who held what when it began.
	before  map[seat]taskSet
	writes  []*sentWrite
	journal []audit.Action
	// places are those of res, and history is what `audit history` says afterwards.
	places  []audit.Page
	history []audit.Stretch
	// news is what features want Slack to hear of, beyond findings and writes.
	news []debt
}

func (c *command) covers(page string) bool { return c.pages == nil || slices.Contains(c.pages, page) }

// judged reports whether the command is an audit that went on record.
func (c *command) judged() bool { return c.kind == audit.KindAudit && c.res != nil && !c.dry }

// A sentWrite is a write as the sandbox got it, whether or not it took effect.
type sentWrite struct {
	seat
	run                  audit.RunID
	before, meant, after taskSet
	// own is the assignment that it left, without what groups give.
	own taskSet
	// found is what the first look after it showed, once it is settled.
	found   taskSet
	settled bool
}

func (w *sentWrite) taken() taskSet { return w.before &^ w.meant }

func newHistory(t *rapid.T, played map[string]int) *history {
	dir, err := os.MkdirTemp("", "model")
	h := &history{invited: map[string]bool{}, t: t, dir: dir, played: played, record: newRecord()}
	h.must(err)
	t.Cleanup(func() { h.must(os.RemoveAll(dir)) })
	h.focus = seat{oneOf(h, "Page in focus", modelPages...), oneOf(h, "person in focus", "23", "23", "22")}
	h.foundCompany()
	h.draftPolicy()
	return h
}

func (h *history) must(err error) {
	if err != nil {
		h.t.Fatalf("%v", err)
	}
}

func (h *history) job() *job.Job {
	env := h.box.Env()
	checked, err := settings.Variables{
		Policy: filepath.Join(h.dir, "policies.yaml"), DataDir: filepath.Join(h.dir, "data"), GraphURL: h.box.GraphURL(),
	}.Settings(func(name string) string { return env[name] })
	h.must(err)
	j := job.New(checked, nil)
	j.Base.Now = func() time.Time { return h.now }
	j.Base.SetSecond(100 * time.Microsecond)
	j.TakeVariables(false)
	return j
}

// perform lets time pass, calls the product in the trouble of the moment, and has every feature check the outcome.
func (h *history) perform(c *command, call func(context.Context, *job.Job) error) {
	h.now = h.now.Add(time.Duration(oneOf(h, "hours later", 24, 24, 24, 24, 1, 1, 48, 8*24)) * time.Hour)
	j, text := h.job(), ""
	for _, f := range h.features {
		if f.yaml != nil {
			text += f.yaml()
		}
	}
	h.must(os.WriteFile(j.PolicyPath, []byte(text), 0o600))
	c.trouble, c.before = h.trouble, h.holdsNow()
	j.Writes.Revoke, j.DryRun, j.NoAlert = c.revoke, c.dry, c.noAlert
	err := h.endure(c, j, call)
	c.exit = exit.CodeOf(err)
	h.lookUp(c, j)
	if text != h.lastPolicy {
		h.lastPolicy = text
		h.t.Logf("policy:\n%s", text)
	}
	h.t.Logf("%s: %s, run %d, exit %d, killed %t, in %v, with %v", h.now.Format(time.DateTime), c.kind, c.run, c.exit, c.killed, c.trouble, c.before)
	if c.res != nil {
		h.t.Logf("found %q, unchecked %q, resolved %q, actions %q", findings(c.res.Findings), findings(c.res.Unchecked), findings(c.res.Resolved), actions(c.res))
	}
	if c.exit == 2 && !c.typo && !c.mayBeRefused || c.exit == 1 && c.res == nil && !c.dry && c.kind != audit.KindOffboard {
		h.t.Fatalf("the command was refused: %v", err)
	}
	h.replay(c)
	h.see(h.groupsOn)
	if !h.oneIn(4, "the trouble lasts") {
		h.trouble = trouble{}
	}
}

// lookUp finds what the command left in the data folder.
func (h *history) lookUp(c *command, j *job.Job) {
	st, err := store.Open(j.DataDir)
	if errors.Is(err, store.ErrEmpty) && len(h.commands) == 0 {
		return
	}
	h.must(err)
	defer st.Close()
	runs, err := st.Runs()
	h.must(err)
	c.journal, err = st.Journal()
	h.must(err)
	if len(runs) > len(h.commands) {
		run := runs[len(h.commands)]
		if c.run, h.commands = run.ID, append(h.commands, c); run.Status != audit.RunInterrupted {
			c.res, err = st.Result(run.ID)
			h.must(err)
			c.places = c.res.Places()
		}
	}
	if c.dry && c.run != 0 || len(runs) != len(h.commands) {
		h.t.Fatalf("the history has %d runs", len(runs))
	}
	// It may refuse until an audit has read a Page. From then on, checkHistory misses what it does not say.
	if answer, err := j.Folder().History(query.HistoryFilter{}); err == nil {
		c.history = answer.Access
	}
	if c.killed {
		h.verify()
	}
}

// verify checks the whole chain, which must still have the oldest digest. Records are only ever added, so once at the end
// covers them all. Only a kill leaves a state that a later run mends.
func (h *history) verify() {
	digest := ""
	if i := slices.IndexFunc(h.commands, func(c *command) bool { return c.res != nil }); i >= 0 {
		digest = h.commands[i].res.Run.Digest
	}
	_, err := h.job().Folder().Verify(nil, digest)
	h.must(err)
}

// replay takes the model through the command in the order in which it happened.
func (h *history) replay(c *command) {
	h.see(c.needsGroups)
	h.noteSettled(c)
	h.noteReading(c)
	for _, f := range h.features {
		if f.read != nil {
			f.read(c)
		}
	}
	for _, w := range c.writes {
		w.run, w.before, w.after = c.run, h.holds[w.seat], h.shownWith(w.seat, w.own)
		h.t.Logf("write to %v: %v, meant %v, left %v", w.seat, w.before, w.meant, w.after)
		for _, f := range h.features {
			if f.forbids == nil {
				continue
			}
			if why := f.forbids(c, w); why != "" {
				h.t.Fatalf("a forbidden write by the %s: %s", c.kind, why)
			}
		}
		h.noteWrite(c, w)
		h.played[fmt.Sprint("a write by ", c.kind)]++
	}
	for _, f := range h.features {
		if f.ended != nil {
			f.ended(c)
		}
	}
}
