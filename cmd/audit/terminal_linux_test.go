package main

import (
	"bufio"
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"
)

// terminal returns a pseudo-terminal, and a way to read all that it has shown.
func (s *site) terminal() (tty *os.File, shown func() string) {
	must := func(err error) {
		if err != nil {
			s.Fatal(err)
		}
	}
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	must(err)
	must(unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	n, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	must(err)
	tty, err = os.OpenFile(fmt.Sprint("/dev/pts/", n), os.O_RDWR|unix.O_NOCTTY, 0)
	must(err)
	s.Cleanup(func() { tty.Close(); screen.Close() })
	return tty, func() string {
		fmt.Fprint(tty, "\x00")
		text, err := bufio.NewReader(screen).ReadString(0)
		must(err)
		return text
	}
}

func TestBadInputOnATerminalIsOnlyPrinted(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		args, variable, says string
		exit                 int
	}{
		{args: "run --policy elsewhere.yaml", says: "elsewhere.yaml"},
		{args: "run --revoke", says: "--revoke needs"},
		{args: "run --revok", says: "unknown flag"},
		{args: "run", variable: "AUDIT_TIMEOUT=soon", says: "AUDIT_TIMEOUT"},
		{args: "run", variable: "AUDIT_META_TOKEN=", says: "AUDIT_META_TOKEN is not set"},
		{args: "run", variable: "AUDIT_SLACK_TOKEN=xoxb-1", says: "needs AUDIT_SLACK_CHANNEL"},
		{args: "run --tag emea,emae", says: `has the tag "emae"`},
		{args: "run --page 111", says: "Page 111 is not listed"},
		{args: "run --page 12 --tag emea", says: "Page 12 is not listed"},
		{args: "run --business 7", says: "business 7 has no Page"},
		{args: "run --out policies.yaml/x", says: "Point --out", exit: 1},
		{args: "run", variable: "AUDIT_DATA_DIR=policies.yaml", says: "Point AUDIT_DATA_DIR", exit: 1},
	} {
		t.Run(test.says, func(t *testing.T) {
			s := newSite(t, smallCompany(), smallPolicy)
			var pings atomic.Int32
			heartbeat := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { pings.Add(1) }))
			defer heartbeat.Close()
			s.env = append(s.env, "TERM=dumb", "AUDIT_PING_URL="+heartbeat.URL, "AUDIT_METRICS_FILE=audit.prom", test.variable)
			tty, shown := s.terminal()
			s.finish(s.startWith(tty, nil, tty, strings.Fields(test.args)...), cmp.Or(test.exit, 2))
			files, _ := os.ReadDir(s.dir)
			if text := shown(); !strings.Contains(text, test.says) || len(files) != 1 || len(s.Messages()) > 0 || pings.Load() > 0 {
				t.Errorf("it showed %q, left %v, pinged %d times and told Slack %v", text, files, pings.Load(), s.Messages())
			}
		})
	}
}

func TestBadInputIsLoudUnlessSomebodyTypedTheRun(t *testing.T) {
	s := strangerSite(t)
	tty, _ := s.terminal()
	s.finish(s.startWith(tty, tty, nil, "run", "--policy", "missing.yaml"), 2)
	s.finish(s.startWith(nil, tty, tty, "run", "--policy", "missing.yaml"), 2)
	s.finish(s.startWith(tty, tty, tty, "serve", "--listen", "127.0.0.1:0", "--policy", "missing.yaml"), 2)
	s.finish(s.startWith(tty, tty, tty, "run", "--policy", "missing.yaml"), 2)
	if len(s.Messages()) != 3 || len(s.runs()) != 2 {
		t.Errorf("runs %+v, Slack %v", s.runs(), s.Messages())
	}
}

func TestGoodInputOnATerminalRunsAsAnywhere(t *testing.T) {
	s := strangerSite(t)
	// The token of a business out of scope is not needed.
	s.write("policies.yaml", `businesses: [{id: "1", discover: true}, {id: "2", discover: true, token_env: AUDIT_META_TOKEN_UNSET}]`+"\nallow: [{who: \"90\", tasks: MANAGE}]\n")
	s.env = append(s.env, "TERM=dumb", "AUDIT_REVOKE=true")
	tty, _ := s.terminal()
	s.finish(s.startWith(tty, nil, tty, "run", "--business", "1"), 3)
	if runs := s.runs(); len(runs) != 1 || runs[0].APICalls != s.Stats().Calls || len(s.Messages()) != 1 {
		t.Errorf("%d calls, runs %+v, Slack %v", s.Stats().Calls, runs, s.Messages())
	}
}

func TestATerminalRefusesOnlyAScopeThatCannotHaveAPage(t *testing.T) {
	t.Parallel()
	s := newSite(t, smallCompany(), `businesses: [{id: "1", discover: true}]
pages: [{id: "11", tags: [emea]}, {id: "13", ignore: sold}]
allow: [{who: everyone, tasks: MANAGE}]
`)
	s.env = append(s.env, "TERM=dumb", "AUDIT_FAIL_ON=none")
	tty, shown := s.terminal()
	for args, exit := range map[string]int{"--page 12": 0, "--tag EMEA": 0, "--page 11,13": 0, "--page 13": 2} {
		s.finish(s.startWith(tty, nil, tty, strings.Fields("run "+args)...), exit)
		shown()
	}
	before := len(s.Messages())
	s.exits(1, "run", "--tag", "emae")
	if len(s.runs()) != 4 || len(s.Messages()) != before+1 {
		t.Errorf("runs %+v, Slack %v", s.runs(), s.Messages())
	}
}
