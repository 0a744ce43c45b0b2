// Package query answers the offline commands from the data folder: runs, history,
// diff, verify and check. It asks Meta nothing, and writes nothing.
//
// Start at [Folder], which has a method for each command. runs.go says which run
// a number, a date or "last" means.
package query

import (
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/store"
)

// A Folder is a data folder to ask about.
type Folder struct {
	Dir string
	// Zone is the one in which days begin and end.
	Zone *time.Location
	Now  func() time.Time
	// Tell passes a note to the person at the terminal, or to the log.
	Tell func(level slog.Level, note string)
}

func (f Folder) localNow() time.Time { return f.Now().In(f.Zone) }

func (f Folder) warnf(format string, args ...any) {
	f.Tell(slog.LevelWarn, fmt.Sprintf(format, args...))
}

// Read opens the history without the lock, so that it works during a run.
func (f Folder) Read(use func(*store.Store, []audit.Run) error) error {
	return f.Use(store.Open, use)
}

// Use opens the history with open, and hands it to use with its runs. Having none is bad input.
func (f Folder) Use(open func(dir string) (*store.Store, error), use func(*store.Store, []audit.Run) error) error {
	st, err := open(f.Dir)
	if errors.Is(err, store.ErrEmpty) {
		return exit.BadInput(err)
	} else if err != nil {
		return err
	}
	defer st.Close()
	runs, err := st.Runs()
	if err != nil {
		return err
	}
	return use(st, runs)
}

// ReadRun is Read for the one run that name means. "last" is the newest that has ended.
func (f Folder) ReadRun(name string, use func(*store.Store, audit.RunID) error) error {
	return f.Read(func(st *store.Store, runs []audit.Run) error {
		run, err := f.pickRunOrDay(runs, name, func(r audit.Run) bool { return r.Status != audit.RunRunning })
		if err != nil {
			return err
		}
		return use(st, run.ID)
	})
}
