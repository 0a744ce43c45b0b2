//go:build unix

package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// docs/guides/README.md says how a guide's blocks are read.
const guides = "../../docs/guides"

var (
	guideStep   = regexp.MustCompile("(?ms)^```(console|diff|sh)\n(.*?)^```|^<!-- test: (.*?) -->")
	guidePrompt = regexp.MustCompile(`(?m)^\$ `)
	guideExit   = regexp.MustCompile(`(?m)^\[exit (\d)\]\n\z`)
)

func TestGuidesWorkOnTheDemo(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob(filepath.Join(guides, "[a-z]*.md"))
	if err != nil || len(paths) == 0 {
		t.Fatal("no guides: ", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			s := newSite(t, smallCompany(), "")
			demo := s.start("demo", "--serve")
			defer s.stop(demo)
			paste := s.demoVariables(demo)
			s.dir = t.TempDir()
			r := newReader(s)
			r.enter(paste)
			r.follow(path)
		})
	}
}

func TestTheUpgradeGuideWorksOnTheFirstReleasesData(t *testing.T) {
	newReader(upgradedSite(t)).follow(filepath.Join(guides, "upgrade.md"))
}

// A reader follows a guide in one shell.
type reader struct {
	*site
	keys   io.Writer
	screen *bufio.Reader
}

func newReader(s *site) *reader {
	shell := exec.CommandContext(s.Context(), "sh")
	shell.Dir, shell.Env = s.dir, s.env
	keys, errIn := shell.StdinPipe()
	screen, errOut := shell.StdoutPipe()
	if err := errors.Join(errIn, errOut, shell.Start()); err != nil {
		s.Fatal(err)
	}
	s.Cleanup(func() { _ = shell.Wait() }) // the test's end kills it
	return &reader{s, keys, bufio.NewReader(screen)}
}

func (r *reader) enter(command string) (printed, exit string) {
	_, errKeys := fmt.Fprintf(r.keys, "{ %s\n} </dev/null 2>&1; printf '\\0%%s\\0' $?\n", command)
	printed, errPrinted := r.screen.ReadString(0)
	exit, errExit := r.screen.ReadString(0)
	if err := errors.Join(errKeys, errPrinted, errExit); err != nil {
		r.Fatalf("%s: %v", command, err)
	}
	return strings.TrimSuffix(printed, "\x00"), strings.TrimSuffix(exit, "\x00")
}

func (r *reader) read(path string) string {
	content, err := os.ReadFile(path)
	if err != nil {
		r.Fatal(err)
	}
	return strings.ReplaceAll(string(content), "\r", "")
}

func (r *reader) follow(path string) {
	steps := guideStep.FindAllStringSubmatch(r.read(path), -1)
	if len(steps) == 0 {
		r.Fatal("the guide has no steps")
	}
	for _, step := range steps {
		switch kind, body := cmp.Or(step[1], step[3]), step[2]; {
		case kind == "console" && strings.HasPrefix(body, "$ "):
			for _, typed := range guidePrompt.Split(body, -1)[1:] {
				r.try(typed)
			}
		case kind == "diff":
			r.editPolicy(body)
		case kind == "the owners decide":
			r.decideAsOwners()
		default:
			r.Fatalf("this step cannot be tested:\n%s", step[0])
		}
	}
}

// try runs a command, and looks for the quoted parts in order, however they are wrapped.
func (r *reader) try(typed string) {
	command, quoted, _ := strings.Cut(typed, "\n")
	want := "0"
	if m := guideExit.FindStringSubmatch(quoted); m != nil {
		want, quoted = m[1], strings.TrimSuffix(quoted, m[0])
	}
	printed, exit := r.enter(command)
	if exit != want {
		r.Fatalf("%s exits %s, and the guide says %s:\n%s", command, exit, want, printed)
	}
	unwrap := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	rest := unwrap(printed)
	for part := range strings.SplitSeq(quoted, "…") {
		var found bool
		if _, rest, found = strings.Cut(rest, unwrap(part)); !found {
			r.Errorf("%s does not print %q where the guide has it:\n%s", command, unwrap(part), printed)
			return
		}
	}
}

func (r *reader) editPolicy(diff string) {
	before, after := "\n", "\n"
	for line := range strings.Lines(diff) {
		if line[0] != '+' {
			before += line[1:]
		}
		if line[0] != '-' {
			after += line[1:]
		}
	}
	path, _ := r.enter(`printf %s "${AUDIT_POLICY:-$PWD/policies.yaml}"`)
	policy := r.read(path)
	if n := strings.Count(policy, before); n != 1 {
		r.Fatalf("the policy has these lines %d times:%s", n, before)
	}
	if err := os.WriteFile(path, []byte(strings.Replace(policy, before, after, 1)), 0o600); err != nil {
		r.Fatal(err)
	}
}

// decideAsOwners follows each recommendation in review, and saves the files in back.
func (r *reader) decideAsOwners() {
	sent, err := os.ReadDir(filepath.Join(r.dir, "review"))
	if err != nil {
		r.Fatal(err)
	}
	for _, file := range sent {
		owner := strings.Replace(strings.TrimSuffix(file.Name(), ".xlsx"), "unassigned", "ada.lindqvist@example.com", 1)
		f, err := excelize.OpenFile(filepath.Join(r.dir, "review", file.Name()))
		if err != nil {
			r.Fatal(err)
		}
		rows, err := f.GetRows("Decide")
		err = errors.Join(err, f.SetCellStr("Decide", "B1", owner))
		for i := 2; i < len(rows); i++ {
			decision := strings.Replace(rows[i][slices.Index(rows[1], "Recommendation")], "check", "keep", 1)
			cell, errCell := excelize.CoordinatesToCellName(slices.Index(rows[1], "Decision")+1, i+1)
			err = errors.Join(err, errCell, f.SetCellStr("Decide", cell, decision))
		}
		if err := errors.Join(err, f.SaveAs(filepath.Join(r.dir, "back", file.Name())), f.Close()); err != nil {
			r.Fatal(err)
		}
	}
}

// demoVariables waits for audit demo --serve, and returns the lines that it asks to have pasted.
func (s *site) demoVariables(p *process) string {
	s.await("the variables", func() bool { return strings.Contains(p.stdout.String(), "Ctrl-C") })
	return strings.Join(regexp.MustCompile(`(?m)^(unset|export) .*\n`).FindAllString(p.stdout.String(), -1), "")
}
