package main

import (
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/term"
)

// outliveReaders returns stdout for a process that goes on when whoever read
// its output has gone. SIGPIPE would end a run before its alert, or between a
// write and its read-back.
func outliveReaders() io.Writer {
	signal.Ignore(syscall.SIGPIPE)
	if isTerminal(os.Stdout) {
		return os.Stdout
	}
	return pipe{os.Stdout}
}

// A pipe drops what nobody reads any more, as after `| head`, so that the exit
// code stays the command's own. A full disk is still an error.
type pipe struct{ io.Writer }

func (p pipe) Write(b []byte) (int, error) {
	n, err := p.Writer.Write(b)
	if errors.Is(err, syscall.EPIPE) {
		return len(b), nil
	}
	return n, err
}

// attended reports whether somebody typed the command and will see its errors.
func attended() bool {
	return term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd()))
}
