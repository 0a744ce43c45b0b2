package main

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/internal/text"
)

func TestTextFitsItsWindow(t *testing.T) {
	s := strangerSite(t)
	s.env = append(s.env, "TERM=xterm", "AUDIT_LOG_LEVEL=warn")
	s.SetUser("1", sandbox.User{ID: "24", Name: "Maximiliane von Hohenzollern-Sigmaringen 李李李李", Email: "mal@example.com"})
	s.exits(3, "run")
	s.SetTasks("1", "12", "24", []sandbox.Task{"ADVERTISE", "CREATE_CONTENT", "MESSAGING", "MODERATE"})
	s.exits(3, "run")
	for _, width := range []uint16{80, 120} {
		for command, exit := range map[string]int{"report 2": 0, "runs": 0, "history --user 24": 0, "diff 1 2": 0, "doctor": 0, "run --help": 0, "offboard zed": 2} {
			tty, shown := s.terminal()
			if err := unix.IoctlSetWinsize(int(tty.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Col: width, Row: 24}); err != nil {
				t.Fatal(err)
			}
			s.finish(s.startWith(nil, tty, tty, strings.Fields(command)...), exit)
			for line := range strings.Lines(strings.TrimSuffix(shown(), "\x00")) {
				line = strings.TrimRight(line, "\r\n")
				if text.Width(line[strings.LastIndex(line, "\r")+1:]) > int(width) {
					t.Errorf("%s at %d columns: %q", command, width, line)
				}
			}
		}
	}
}

func TestTheDemoFitsOneScreen(t *testing.T) {
	t.Parallel()
	lines := strings.Split(newSite(t, smallCompany(), "").exits(0, "demo"), "\n")
	for _, line := range lines {
		if text.Width(line) > 80 || len(lines) > 45 {
			t.Fatal(fmt.Sprint(len(lines), " lines, with: ", line))
		}
	}
}

func TestAPipedHistoryFitsTheWindowOfItsPager(t *testing.T) {
	s := strangerSite(t)
	s.exits(3, "run")
	tty, _ := s.terminal()
	if err := unix.IoctlSetWinsize(int(tty.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Col: 60, Row: 24}); err != nil {
		t.Fatal(err)
	}
	paged := s.startWith(nil, nil, tty, "history")
	s.finish(paged, 0)
	widest := func(printed string) (n int) {
		for line := range strings.SplitSeq(printed, "\n") {
			n = max(n, text.Width(line))
		}
		return n
	}
	if forPager, forScript := widest(paged.stdout.String()), widest(s.exits(0, "history")); forPager < 20 || forPager > 60 || forScript <= 60 {
		t.Errorf("the widest line has %d columns beside a terminal, and %d without one", forPager, forScript)
	}
}
