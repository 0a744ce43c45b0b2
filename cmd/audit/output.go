package main

import (
	"bufio"
	"fmt"
	"io"
	"log/slog"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report"
)

type format string

const (
	formatText   format = "text"
	formatJSON   format = "json"
	formatCSV    format = "csv"
	formatPolicy format = "policy"
)

// formatFlag offers text, JSON and any others.
func formatFlag(cmd *cobra.Command, others ...format) *format {
	f := formatText
	choiceFlag(cmd, &f, "format", "what to print", append([]format{formatText, formatJSON}, others...)...)
	return &f
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}

func (a *app) colour() bool { return isTerminal(a.stdout) && os.Getenv("NO_COLOR") == "" }

// conclude prints the Result of a job, if it has one, and passes its error on.
func (a *app) conclude(r *audit.Result, err error, f format) error {
	if r == nil {
		return err
	}
	return exit.Worst(err, a.printResult(r, f))
}

func (a *app) printResult(r *audit.Result, f format) error {
	// Whoever pipes the data elsewhere, or keeps only a quiet log as cron does, must still learn that it is not whole.
	if f != formatText || a.LogLevel > slog.LevelInfo && !isTerminal(a.stdout) {
		for _, problem := range r.Run.Problems {
			a.tell(slog.LevelError, problem)
		}
	}
	if f == formatText {
		return report.Text(fitted(a.stdout), r, a.colour())
	}
	for _, warning := range r.Run.Warnings {
		a.tell(slog.LevelWarn, warning)
	}
	if f == formatCSV {
		return report.CSV(a.stdout, r)
	}
	return report.JSON(a.stdout, r)
}

// show prints value as JSON, or as write lays it out.
func show[T any](a *app, f format, value T, write func(*page)) error {
	return showAt(widthOf(a.stdout), a, f, value, write)
}

// showAt is show for a window of that width, or for none if it is 0.
func showAt[T any](width int, a *app, f format, value T, write func(*page)) error {
	if f == formatJSON {
		return text.JSON(a.stdout, value)
	}
	out := bufio.NewWriter(fittedTo(width, a.stdout))
	p := &page{w: out, zone: a.Zone, width: width}
	write(p)
	p.flush()
	return out.Flush()
}

// progress returns what to tell of Pages read, and how to clear it away. It
// draws only on a terminal.
func (a *app) progress() (tell func(read, found int), done func()) {
	if !isTerminal(a.stderr) || a.LogJSON || a.LogLevel < slog.LevelInfo {
		return nil, func() {}
	}
	bar := progressbar.NewOptions(1,
		progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription("Reading Pages"), progressbar.OptionShowCount(),
		progressbar.OptionSetPredictTime(false), progressbar.OptionThrottle(100*time.Millisecond))
	return func(read, found int) {
		// A full bar would finish for good, and more Pages may yet be found.
		bar.ChangeMax(found)
		_ = bar.Set(min(read, found-1))
	}, func() { _ = bar.Clear() }
}

// A csvTable has a row for each subject, led by a word on what the row is.
type csvTable [][]string

func newCSV(lead string, rest ...string) csvTable {
	return csvTable{append([]string{lead, "business", "page", "page_name", "holder", "holder_name", "kind"}, rest...)}
}

func (t *csvTable) add(lead string, s audit.Subject, rest ...string) {
	row := append([]string{lead, string(s.Business), string(s.Page), s.PageName, string(s.Holder), s.HolderName, string(s.Kind)}, rest...)
	*t = append(*t, append(row, make([]string, len((*t)[0])-len(row))...))
}

// printCSV gives each Page that was left out a row too, since the file will travel without the warning.
func (a *app) printCSV(t csvTable, gap string, pages []audit.Subject) error {
	var names []string
	for _, s := range pages {
		t.add(gap, s)
		names = append(names, pageOf(s))
	}
	if len(names) > 0 {
		a.tell(slog.LevelWarn, fmt.Sprintf("the rows marked %s are Pages where access may have differed: %s", gap, text.Some(names, 3)))
	}
	return report.CSVRows(a.stdout, t)
}
