package main

import (
	"bytes"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/pageaudit/pageaudit/internal/text"
)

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

// A window wraps each whole line that is written to it.
type window struct {
	to      io.Writer
	width   int
	pending []byte
}

// fitted is for text to read, never for data.
func fitted(w io.Writer) io.Writer {
	if width := widthOf(w); width > 0 {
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
