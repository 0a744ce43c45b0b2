package test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
)

var binDir string

func TestMain(m *testing.M) {
	var err error
	if binDir, err = os.MkdirTemp("", "pageaudit-deploy-"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(binDir) }()
	m.Run()
}

var compiled sync.Once

func binary(t *testing.T) string {
	t.Helper()
	path := filepath.Join(binDir, "audit")
	compiled.Do(func() {
		if out, err := exec.CommandContext(t.Context(), "go", "-C", "../..", "build", "-o", path, "./cmd/audit").CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
	})
	return path
}

// A reader has finished a first audit of the demo, whose app wants its secret and whose policy has a roster.
type reader struct {
	*testing.T
	// dir is the folder of that audit. root stands for / on the machine or in the container.
	dir, root string
	// env is the reader's shell, with the secrets still set. Of its variables a job is given only graphURL.
	env      []string
	graphURL string
}

const earlierRuns = 2

func afterFirstAudit(t *testing.T) *reader {
	t.Helper()
	demo := serveDemo(t)
	r := &reader{T: t, dir: t.TempDir(), root: t.TempDir(), graphURL: "AUDIT_GRAPH_URL=" + demo["AUDIT_GRAPH_URL"]}
	r.env = []string{"PATH=" + r.root + "/usr/local/bin:" + binDir + ":" + os.Getenv("PATH"), r.graphURL}
	for file, name := range map[string]string{
		"meta-token": "AUDIT_META_TOKEN", "app-secret": "AUDIT_META_APP_SECRET", "slack-webhook-url": "AUDIT_SLACK_WEBHOOK_URL",
	} {
		write(t, filepath.Join(r.dir, file), demo[name])
		r.env = append(r.env, name+"="+demo[name])
	}
	for _, file := range []string{"policies.yaml", "staff.csv"} {
		write(t, filepath.Join(r.dir, file), read(t, filepath.Join(filepath.Dir(demo["AUDIT_POLICY"]), file)))
	}
	copyDeploy(t, r.dir)
	r.enter(strings.Repeat("audit run --fail-on none\n", earlierRuns))
	return r
}

// serveDemo returns the variables that the demo asks to have pasted.
func serveDemo(t *testing.T) map[string]string {
	t.Helper()
	demo := exec.CommandContext(t.Context(), binary(t), "demo", "--serve")
	demo.Dir = t.TempDir()
	demo.Env = []string{"TMPDIR=" + demo.Dir}
	out, err := demo.StdoutPipe()
	if err == nil {
		err = demo.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = demo.Wait() }) // the context has killed it
	variables := map[string]string{}
	for lines := bufio.NewScanner(out); lines.Scan() && lines.Text() != "Then try:"; {
		if setting, ok := strings.CutPrefix(lines.Text(), "export "); ok {
			name, value, _ := strings.Cut(setting, "=")
			variables[name] = value
		}
	}
	if variables["AUDIT_GRAPH_URL"] == "" {
		t.Fatal("the demo printed no address")
	}
	return variables
}

// steps returns the shell blocks under a heading of the page.
func (r *reader) steps(heading string) (blocks []string) {
	r.Helper()
	_, section, _ := strings.Cut(read(r.T, "../../docs/deploy.md"), "\n## "+heading+"\n")
	section, _, _ = strings.Cut(section, "\n## ")
	for _, m := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(section, -1) {
		blocks = append(blocks, m[1])
	}
	if len(blocks) < 2 {
		r.Fatalf("%q has %d shell blocks, want at least 2", heading, len(blocks))
	}
	return blocks
}

// enter types into the reader's shell.
func (r *reader) enter(script string) string {
	r.Helper()
	return r.shell(r.dir, r.env, script)
}

func (r *reader) shell(dir string, env []string, script string) string {
	r.Helper()
	var stderr strings.Builder
	sh := exec.CommandContext(r.Context(), "/bin/sh", "-ec", script)
	sh.Dir, sh.Env, sh.Stderr = dir, env, &stderr
	out, err := sh.Output()
	if err != nil {
		r.Fatalf("%s\n%v\n%s%s", script, err, out, &stderr)
	}
	return string(out)
}

// nightInContainer audits once in the image's working folder, with each absolute path moved below the root.
func (r *reader) nightInContainer(variables []string) {
	r.Helper()
	env := []string{"PATH=" + binDir, r.graphURL}
	for _, v := range variables {
		env = append(env, strings.Replace(v, "=/", "="+r.root+"/", 1))
	}
	r.wantQuietNight(r.shell(r.root+"/data", env, "audit run --fail-on none >/dev/null; audit runs --format json"))
}

// wantQuietNight takes the JSON of audit runs.
func (r *reader) wantQuietNight(printed string) {
	r.Helper()
	var runs []struct {
		Status string
		Counts struct {
			New      *int
			Findings map[string]int
		}
	}
	if err := json.Unmarshal([]byte(printed), &runs); err != nil || len(runs) != earlierRuns+1 {
		r.Fatalf("want the %d earlier runs and the night (%v):\n%s", earlierRuns, err, printed)
	}
	night := runs[earlierRuns]
	expect(r.T, map[string]bool{
		"the first night is complete": night.Status == "complete",
		"no finding is new":           is(night.Counts.New, 0),
		"the findings are the same":   fmt.Sprint(night.Counts.Findings) == fmt.Sprint(runs[0].Counts.Findings),
	})
}

func copyDeploy(t *testing.T, dir string) {
	t.Helper()
	if err := os.CopyFS(filepath.Join(dir, "deploy"), os.DirFS("..")); err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}
