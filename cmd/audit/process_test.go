//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// A site is a working folder and a sandbox, for tests that hold the real
// process in their hands.
type site struct {
	testing.TB
	*sandbox.Server
	dir, program string
	env          []string
}

func newSite(tb testing.TB, c sandbox.Company, policy string) *site {
	tb.Helper()
	box, err := sandbox.Start(c, sandbox.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(box.Close)
	s := &site{TB: tb, Server: box, dir: tb.TempDir(), program: "audit", env: []string{noRaceSleep, "PATH=" + os.Getenv("PATH")}}
	for name, value := range box.Env() {
		s.env = append(s.env, name+"="+value)
	}
	s.write("policies.yaml", policy)
	return s
}

// strangerSite has Mal on both Pages, and a policy that would remove them.
func strangerSite(t *testing.T) *site {
	t.Helper()
	t.Parallel()
	s := newSite(t, smallCompany(), smallPolicy+"revoke: {enabled: true, max_percent: 100}\n")
	s.SetTasks("1", "11", "24", []sandbox.Task{"MANAGE", "MODERATE"})
	s.SetTasks("1", "12", "24", []sandbox.Task{"ANALYZE"})
	return s
}

// write replaces a file at once, since a server may be reading it.
func (s *site) write(name, text string) {
	path := filepath.Join(s.dir, name)
	if err := os.WriteFile(path+".new", []byte(text), 0o600); err != nil {
		s.Fatal(err)
	}
	if err := os.Rename(path+".new", path); err != nil {
		s.Fatal(err)
	}
}

type lockedBuffer struct {
	sync.Mutex
	buf bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.buf.Write(p)
}

func (b *lockedBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.buf.String()
}

type process struct {
	*exec.Cmd
	stdout, stderr lockedBuffer
}

func (s *site) start(args ...string) *process { return s.startWith(nil, nil, nil, args...) }

// startWith is start on other streams. Those that are nil stay as they are.
func (s *site) startWith(stdin, stdout, stderr *os.File, args ...string) *process {
	p := &process{Cmd: exec.CommandContext(s.Context(), s.program, args...)}
	p.Dir, p.Env, p.Stdout, p.Stderr = s.dir, s.env, &p.stdout, &p.stderr
	if stdin != nil {
		p.Stdin = stdin
	}
	if stdout != nil {
		p.Stdout = stdout
	}
	if stderr != nil {
		p.Stderr = stderr
	}
	if err := p.Start(); err != nil {
		s.Fatal(err)
	}
	return p
}

// finish checks the exit code, which is -1 after a kill, and returns stdout.
func (s *site) finish(p *process, want int) string {
	s.Helper()
	if _ = p.Wait(); p.ProcessState.ExitCode() != want {
		s.Fatalf("%v: %v, want exit %d\n%s%s", p.Args, p.ProcessState, want, &p.stdout, &p.stderr)
	}
	return p.stdout.String()
}

func (s *site) exits(want int, args ...string) string {
	s.Helper()
	return s.finish(s.start(args...), want)
}

func (s *site) runs() (runs []audit.Run) {
	s.Helper()
	if err := json.Unmarshal([]byte(s.exits(0, "runs", "--format", "json")), &runs); err != nil {
		s.Fatal(err)
	}
	return runs
}

func (s *site) await(what string, done func() bool) {
	s.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (s *site) slackSays(part string) bool {
	for _, m := range s.Messages() {
		if strings.Contains(m.Text, part) {
			return true
		}
	}
	return false
}

// pauseAt holds the sandbox at the nth call that matches, until resume is called.
func (s *site) pauseAt(n int32, match func(sandbox.Call) bool) (reached func(), resume func()) {
	var seen atomic.Int32
	gate := make(chan struct{})
	s.OnCall(func(c sandbox.Call) {
		if match(c) && seen.Add(1) == n {
			<-gate
		}
	})
	resume = sync.OnceFunc(func() { close(gate) })
	s.Cleanup(resume)
	return func() { s.await("the call", func() bool { return seen.Load() >= n }) }, resume
}

func isWrite(c sandbox.Call) bool { return c.Edge == sandbox.EdgeAssignedUsers && c.IsWrite() }

func TestAKillAtEachStepOfAWriteLosesNothing(t *testing.T) {
	t.Parallel()
	alone := func(c sandbox.Call) bool { return c.Edge == sandbox.EdgeAssignedUsers && !c.Batched }
	// The sandbox sees each call twice, before and after it applies it.
	for step, name := range []string{"before the reread", "after the reread", "before the write", "after the write", "before the read-back", "after the read-back", "between two writes"} {
		for _, next := range []string{"restore", "run"} {
			t.Run(name+", then "+next, func(t *testing.T) {
				s := strangerSite(t)
				first := s.Snapshot()
				reached, resume := s.pauseAt(int32(step+1), alone)
				p := s.start("run", "--revoke")
				reached()
				_ = p.Process.Kill()
				s.finish(p, -1)
				if step == 2 { // journaled, but the request never arrives
					s.Inject(sandbox.Fault{Method: "DELETE", Kind: sandbox.Cut, Times: 1})
				}
				resume()
				if step == 2 {
					s.await("the lost request", func() bool { return s.Stats().Faults == 1 })
				}
				if run := s.runs()[0]; run.Status != audit.RunInterrupted {
					t.Errorf("the killed run is %s", run.Status)
				}

				if next == "run" {
					s.exits(0, "run", "--revoke")
					if n := len(s.Writes()); n != 2 || s.slackSays("audit restore 1 --yes") != (step > 2) && step != 2 {
						t.Errorf("%d writes, and Slack heard %v", n, s.Messages())
					}
					s.exits(0, "restore", "2", "--yes")
				}
				s.exits(0, "restore", "1", "--yes")
				if diff := cmp.Diff(first, s.Snapshot()); diff != "" {
					t.Errorf("not restored:\n%s", diff)
				}
				if open := s.runs()[0].Counts.Actions[audit.Unverified]; open != 0 {
					t.Errorf("%d writes are still unsettled", open)
				}
				s.exits(0, "verify")
			})
		}
	}
}

func TestAKillAtAnyMomentLeavesTheHistoryWhole(t *testing.T) {
	t.Parallel()
	company, policy := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 200, People: 50, FindingShare: 0.1})
	s := newSite(t, company, policy)
	began := time.Now()
	s.exits(3, "run")
	took, digest := time.Since(began), s.runs()[0].Digest
	const kills = 8
	for i := range kills {
		s.Churn(uint64(i), 0.5)
		p := s.start("run")
		time.Sleep(took * time.Duration(i+1) / kills)
		_ = p.Process.Kill()
		_ = p.Wait()
		s.exits(0, "verify", "--digest", digest)
	}
	s.exits(3, "run")
}

func TestOneRunAtATimeWhileReadersGoOn(t *testing.T) {
	s := strangerSite(t)
	s.exits(3, "run")
	reached, resume := s.pauseAt(1, func(c sandbox.Call) bool { return c.Edge == sandbox.EdgeAssignedUsers })
	p := s.start("run")
	reached()
	second := s.start("run")
	if s.finish(second, 1); !strings.Contains(second.stderr.String(), "another run") || !s.slackSays("another run") {
		t.Errorf("the second run said %q", &second.stderr)
	}
	if runs := s.runs(); len(runs) != 2 || runs[1].Status != audit.RunRunning {
		t.Errorf("runs: %+v", runs)
	}
	for _, command := range []string{"history", "report last", "verify", "check --against last"} {
		s.exits(0, strings.Fields(command)...)
	}
	resume()
	s.finish(p, 3)
	s.exits(0, "verify")
}

func TestASignalledRunReportsWhatItHas(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			s := strangerSite(t)
			// Page 12 is read at once, while Page 11 is asked about again.
			s.Inject(sandbox.Fault{Object: "11", Edge: sandbox.EdgeAssignedUsers, Code: 32})
			reached, _ := s.pauseAt(1, func(c sandbox.Call) bool { return c.Edge == sandbox.EdgeAssignedUsers && !c.Batched })
			p := s.start("run", "--revoke")
			reached()
			_ = p.Process.Signal(signal)
			if out := s.finish(p, 4); !strings.Contains(out, "1 of 2 Pages read whole") || !strings.Contains(out, "Workbook:") {
				t.Errorf("it printed:\n%s", out)
			}
			if !s.slackSays("told to stop") || len(s.Writes()) > 0 {
				t.Errorf("writes %v, Slack %v", s.Writes(), s.Messages())
			}
		})
	}
}

func TestTheDataFolderIsTheOwnersAlone(t *testing.T) {
	s := strangerSite(t)
	s.exits(3, "run")
	var modes []string
	for _, path := range []string{"audit-data", "audit-data/audit.db", "audit-data/reports", s.runs()[0].Report} {
		info, err := os.Stat(filepath.Join(s.dir, path))
		if err != nil {
			t.Fatal(err)
		}
		modes = append(modes, fmt.Sprintf("%o", info.Mode().Perm()))
	}
	if got := strings.Join(modes, " "); got != "700 600 700 600" {
		t.Errorf("modes are %s", got)
	}
}

func TestAFullDiskStillNamesTheWritesAndTheirUndo(t *testing.T) {
	s := strangerSite(t)
	reached, resume := s.pauseAt(1, isWrite)
	p := s.start("run", "--revoke")
	reached()
	// SQLite can no longer make its journal.
	blocker := filepath.Join(s.dir, "audit-data", "audit.db-journal")
	if err := os.Mkdir(blocker, 0o700); err != nil {
		t.Fatal(err)
	}
	resume()
	s.finish(p, 1)
	for _, part := range []string{"Done · Mal <mal@example.com> (24) was removed from Acme UK (11), losing full control", "audit restore 1 --yes --mark "} {
		if !strings.Contains(p.stderr.String(), part) || !s.slackSays(part) {
			t.Errorf("%q is not in both\n%s\n%v", part, &p.stderr, s.Messages())
		}
	}
	if err := os.Remove(blocker); err != nil {
		t.Fatal(err)
	}
	if s.exits(0, "restore", "1", "--yes"); len(s.Tasks("1", "11", "24")) != 2 || len(s.Writes()) != 2 {
		t.Errorf("writes: %v", s.Writes())
	}
}
