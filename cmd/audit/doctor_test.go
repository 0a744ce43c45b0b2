//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func TestDoctorFailsExactlyWhereARunDoes(t *testing.T) {
	t.Parallel()
	inject := func(f sandbox.Fault) func(*site) { return func(s *site) { s.Inject(f) } }
	configure := func(o sandbox.Options) func(*site) {
		return func(s *site) { s.Configure(func(current *sandbox.Options) { *current = o }) }
	}
	lacks := func(scope sandbox.Scope) func(*site) {
		return configure(sandbox.Options{MissingScopes: []sandbox.Scope{scope}})
	}
	set := func(variables ...string) func(*site) { return func(s *site) { s.env = append(s.env, variables...) } }
	at := func(name string, put func(path string) error) func(*site) {
		return func(s *site) {
			path := filepath.Join(s.dir, name)
			s.must(os.MkdirAll(filepath.Dir(path), 0o700))
			s.must(put(path))
		}
	}
	folder := func(path string) error { return os.Mkdir(path, 0o700) }
	link := func(target string) func(string) error {
		return func(path string) error { return os.Symlink(target, path) }
	}
	noTwoFactor := inject(sandbox.Fault{Field: "two_fac_status", Code: 200})
	for name, c := range map[string]struct {
		policy      string
		arrange     func(*site)
		doctor, run int
		says        string
	}{
		"only /me is refused":     {"", inject(sandbox.Fault{Object: "me", Edge: sandbox.EdgeNode, Code: 200}), 0, 0, "warning token: Meta does not tell whose"},
		"the token has expired":   {"", configure(sandbox.Options{TokenExpires: time.Unix(1, 0)}), 1, 1, "failed token: AUDIT_META_TOKEN: the token has expired"},
		"expiry is not told":      {"", configure(sandbox.Options{DebugTokenRefused: true}), 0, 0, "warning expiry and permissions"},
		"a needed permission":     {"", lacks(sandbox.ScopeMetadata), 1, 1, "failed permission: the token lacks pages_manage_metadata"},
		"no pages_show_list":      {"", lacks(sandbox.ScopeShowList), 0, 0, "warning permission: the token lacks pages_show_list"},
		"no read_engagement":      {"", lacks(sandbox.ScopeEngagement), 0, 0, "warning permission: the token lacks pages_read_engagement"},
		"no partners":             {"also_audit: [partners]", lacks(sandbox.ScopeBusiness), 1, 4, "failed permission: the token lacks business_management"},
		"one Page is refused":     {"", inject(sandbox.Fault{Object: "12", Code: 2500}), 1, 4, "failed Page Acme US (12): Meta rejected"},
		"two-factor, unused":      {"", noTwoFactor, 0, 0, "warning directory: it gives addresses"},
		"two-factor, needed":      {"require: {two_factor: admins}", noTwoFactor, 1, 4, "failed directory: it gives addresses"},
		"a wrong clock":           {"", configure(sandbox.Options{ClockAhead: 5 * time.Hour}), 1, 4, "failed clock"},
		"a setting of runs alone": {"", set("AUDIT_FAIL_ON=severe"), 2, 2, "failed settings: AUDIT_FAIL_ON"},
		"a Slack channel": {"", func(s *site) {
			set("AUDIT_SLACK_TOKEN="+sandbox.SlackToken, "AUDIT_SLACK_CHANNEL=#audit", "AUDIT_SLACK_API_URL="+s.SlackAPIURL())(s)
		}, 0, 0, "warning Slack: posts as"},
		"no place for workbooks": {"", func(s *site) {
			s.must(os.Mkdir(filepath.Join(s.dir, "audit-data"), 0o700))
			s.write("audit-data/reports", "")
		}, 1, 1, "failed report folder"},
		"data is a dead link":      {"", at("audit-data", link("gone/x")), 1, 1, "it is a link to gone/x, which does not exist"},
		"reports is a dead link":   {"", at("audit-data/reports", link("gone")), 1, 1, "failed report folder"},
		"the lock is a folder":     {"", at("audit-data/audit.lock", folder), 1, 1, "audit.lock: it is a folder"},
		"the lock is a dead link":  {"", at("audit-data/audit.lock", link("gone/x")), 1, 1, "could not follow the link"},
		"the lock is elsewhere":    {"", at("audit-data/audit.lock", link("../lock")), 0, 0, "ok data folder"},
		"the database is a folder": {"", at("audit-data/audit.db", folder), 1, 1, "failed data folder"},
		"protect names nobody":     {"revoke: {protect: [ada@example.com, nobody@example.com]}", func(*site) {}, 0, 0, "warning protect: revoke.protect names nobody@example.com, but"},
		"a Page that has emptied": {"", func(s *site) {
			s.exits(0, "run")
			s.MovePage("1", "12")
			s.Inject(sandbox.Fault{Edge: sandbox.EdgeOwnedPages, Code: 200})
		}, 1, 4, "failed Page Acme US (12): Meta no longer lists anybody"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, smallCompany(), smallPolicy+c.policy)
			c.arrange(s)
			told := oneLine(s.exits(c.doctor, "doctor"))
			if says(t, told, c.says); strings.Contains(told, "audit doctor") {
				t.Errorf("it offers itself as the cure: %s", told)
			}
			s.exits(c.run, "run")
		})
	}
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func (s *site) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func TestDoctorSeesARunInProgress(t *testing.T) {
	t.Parallel()
	s := newSite(t, smallCompany(), smallPolicy)
	reading, release := make(chan struct{}), make(chan struct{})
	hold := sync.OnceFunc(func() { close(reading); <-release })
	s.OnCall(func(sandbox.Call) { hold() })
	run := s.start("run")
	<-reading
	s.OnCall(nil)
	says(t, oneLine(s.exits(1, "doctor")), "failed lock: run 1 is using the data folder")
	close(release)
	s.finish(run, 0)
	s.exits(0, "doctor")
}

func TestDoctorCuresAnotherUsersFilesWithChown(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		t.Skip("only root can make another user's files")
	}
	const runner = 54321
	s := newSite(t, smallCompany(), smallPolicy)
	program, err := exec.LookPath("audit")
	s.must(err)
	// Written from this process, it could be held open by another test's fork, and refuse to start.
	s.must(exec.CommandContext(t.Context(), "cp", program, filepath.Join(s.dir, "audit")).Run())
	program = filepath.Join(s.dir, "audit")
	s.must(os.Chmod(program, 0o755))
	s.must(os.Chmod(filepath.Dir(s.dir), 0o755))
	asRunner := func(want int, command string) string {
		p := &process{Cmd: exec.CommandContext(t.Context(), program, command)}
		p.Dir, p.Env, p.Stdout, p.Stderr = s.dir, s.env, &p.stdout, &p.stderr
		p.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: runner, Gid: runner}}
		s.must(p.Start())
		return s.finish(p, want)
	}
	own := func(name string, uid int) { s.must(os.Lchown(filepath.Join(s.dir, name), uid, uid)) }
	s.write("token", s.Env()["AUDIT_META_TOKEN"])
	s.env = append(s.env, "AUDIT_META_TOKEN=", "AUDIT_META_TOKEN_FILE=token")
	for _, name := range []string{".", "token", "policies.yaml"} {
		own(name, runner)
	}
	asRunner(0, "run")
	s.must(os.Chmod(filepath.Join(s.dir, "audit-data/audit.db"), 0o644))

	for name, exit := range map[string]int{"audit-data/audit.db": 1, "audit-data/audit.lock": 1, "audit-data/reports": 1, "audit-data": 1, "token": 2, "policies.yaml": 2} {
		own(name, 0)
		says(t, asRunner(exit, "doctor"), "It belongs to root. As root, run: chown ", "54321 "+filepath.Join(s.dir, name)+"\n")
		asRunner(exit, "run")
		own(name, runner)
	}
	asRunner(0, "doctor")
	own("audit-data/audit.db", 0)
	says(t, s.exits(0, "doctor"), "was tried as root", "chown 54321 "+filepath.Join(s.dir, "audit-data/audit.db"))
}

func TestDoctorDistrustsSelfAsARunDoes(t *testing.T) {
	t.Parallel()
	s := newSite(t, smallCompany(), strings.Replace(smallPolicy, "name: Acme}", `name: Acme, self: "90"}`, 1))
	s.exits(0, "run")
	s.Inject(sandbox.Fault{Object: "me", Edge: sandbox.EdgeNode, Code: 200})
	if told := s.exits(0, "doctor"); strings.Contains(told, "not trusted") {
		t.Errorf("the token is the same, yet: %s", told)
	}
	s.ClearFaults()
	s.Configure(func(o *sandbox.Options) { o.Me = sandbox.MeUnmappable })
	says(t, oneLine(s.exits(0, "doctor")), "warning self: the policy's self, 90, is not trusted")
}

func TestNothingPostsInsideAStoredPause(t *testing.T) {
	s := strangerSite(t)
	s.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackRateLimited, RetryAfter: 3600, Times: 1})
	s.exits(4, "run")
	says(t, oneLine(s.exits(1, "doctor")), "failed Slack: Slack asked for a pause until")
	s.exits(1, "doctor", "--send-test")
	lock := filepath.Join(s.dir, "audit-data/audit.lock")
	s.must(os.Remove(lock))
	s.must(os.Mkdir(lock, 0o700))
	s.exits(1, "run")
	if n := s.SlackTooEarly(); n > 0 {
		t.Errorf("%d requests came too early", n)
	}
}
