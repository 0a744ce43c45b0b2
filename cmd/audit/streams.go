package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"golang.org/x/term"

	"github.com/pageaudit/pageaudit/internal/text"
)

// stdoutIgnoringSIGPIPE returns stdout for a process that goes on when whoever read
// its output has gone. SIGPIPE would end a run before its alert, or between a
// write and its read-back.
func stdoutIgnoringSIGPIPE() io.Writer {
	signal.Ignore(syscall.SIGPIPE)
	if isTerminal(os.Stdout) {
		return os.Stdout
	}
	return pipe{os.Stdout}
}

// A pipe drops what nobody reads any more, as after `| head`, so that the exit
// code stays the command's own. A full disk is still an error.
type pipe struct{ file *os.File }

func (p pipe) Write(b []byte) (int, error) {
	n, err := p.file.Write(b)
	if errors.Is(err, syscall.EPIPE) {
		return len(b), nil
	}
	return n, err
}

// attended reports whether somebody typed the command and will see its errors.
func attended() bool {
	return term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd()))
}

// widthOf returns the columns of the terminal behind w, or 0 for a file or a pipe, whose lines stay whole.
func widthOf(w io.Writer) int {
	f, ok := w.(*os.File)
	if !ok || !isTerminal(w) {
		return 0
	}
	const narrowest = 40
	width, _, err := term.GetSize(int(f.Fd()))
	if err != nil || width < narrowest {
		return 0
	}
	return width
}

// pagerWidth is widthOf for output so wide that a pager would break it in mid-word. A pipe gets the width of the terminal that has stderr.
func pagerWidth(stdout, stderr io.Writer) int {
	if p, ok := stdout.(pipe); ok {
		if info, err := p.file.Stat(); err == nil && info.Mode()&os.ModeNamedPipe != 0 {
			return widthOf(stderr)
		}
	}
	return widthOf(stdout)
}

// A window wraps each whole line that is written to it.
type window struct {
	to      io.Writer
	width   int
	pending []byte
}

// fitted is for text to read, never for data.
func fitted(w io.Writer) io.Writer { return fittedTo(widthOf(w), w) }

func fittedTo(width int, w io.Writer) io.Writer {
	if width > 0 {
		return &window{to: w, width: width}
	}
	return w
}

func (w *window) Write(p []byte) (int, error) {
	w.pending = append(w.pending, p...)
	var out strings.Builder
	for {
		line, rest, whole := bytes.Cut(w.pending, []byte("\n"))
		if !whole {
			_, err := io.WriteString(w.to, out.String())
			return len(p), err
		}
		w.pending = rest
		out.WriteString(strings.Join(text.Wrap(string(line), w.width), "\n") + "\n")
	}
}
