// Package store keeps the history of runs in SQLite, as an append-only chain
// of records that each hold the hash of the one before.
//
// Start at [Lock] for commands that run, and [Open] for those that look. There
// are no tables for the commands to show besides the chain itself: runs, the
// write journal and reviews are all read from it, and checked as they are
// read. Long lists are kept once, in parts that records refer to by hash.
//
// The format is released, as schema version 1. A database with a newer one is refused.
//
//   - A record's hash is the SHA-256 of the previous hash, its seq, kind, run and body, joined by line feeds. The first
//     has an empty previous hash. A record that would change an earlier run is refused even with a correct hash.
//   - Its lists refer to JSON values in the table parts, each stored once. So an unchanged night adds little, and one bad
//     byte can damage many runs. A list's index is the part that holds its parts' IDs as ranges, and its sha256 is the
//     hash of their raw SHA-256 hashes in order.
//   - A list of 1,000 or more findings, changes or actions is spread: NAME_shapes has each distinct item once without its
//     Page, and NAME has [page, page name, shape, ...] for each Page. That is an array on purpose. The first release
//     refuses it, where it would take an object for an empty item.
//   - The table alerts holds what Slack has been told, and is not evidence.
package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

const (
	databaseName = "audit.db"
	lockName     = "audit.lock"
)

// Errors that callers tell apart.
var (
	ErrLocked = errors.New("another run is using the data folder")
	ErrEmpty  = errors.New("there is no history yet")
)

// A Store is one data folder's history. It is not safe for concurrent use, but
// several processes may have the same folder open.
type Store struct {
	dir  string
	db   *sql.DB
	lock *flock.Flock // nil unless opened by Lock
	view
	parts partCache
	names text.Pool[policy.Task]
	// rows are those decoded lately, by their JSON, and rawRows is room to reuse.
	rows    map[string]audit.Access
	rawRows []json.RawMessage
}

// Lock opens the history for a run, making folder and database on first use.
// No other Lock succeeds until Close, or until this process dies.
func Lock(dir string) (*Store, error) {
	unwritable := func(err error) error {
		return fmt.Errorf("the data folder cannot be written: %w; point AUDIT_DATA_DIR at a folder that can", err)
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, unwritable(err)
	}
	lock := flock.New(filepath.Join(dir, lockName))
	// A reader holds the lock for an instant to see whether a run is alive.
	ctx, cancel := context.WithTimeout(context.Background(), 250*time.Millisecond)
	defer cancel()
	if _, err := lock.TryLockContext(ctx, 20*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("%w %s, which is locked until it ends; wait for it (see: audit runs)", ErrLocked, dir)
	} else if err != nil {
		return nil, unwritable(err)
	}
	s, err := Open(dir)
	if errors.Is(err, ErrEmpty) {
		if err = create(dir); err == nil {
			s, err = Open(dir)
		} else {
			err = unwritable(err)
		}
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	s.lock = lock
	// Nothing is ever added to a database that is not sound.
	if err = s.Check(); err == nil {
		err = s.upgrade(migrations)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// LockExisting is Lock for commands that must never start a history.
func LockExisting(dir string) (*Store, error) {
	if err := exists(dir); err != nil {
		return nil, err
	}
	return Lock(dir)
}

func exists(dir string) error {
	_, err := os.Stat(filepath.Join(dir, databaseName))
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w in %s; run `audit run` first, or check AUDIT_DATA_DIR", ErrEmpty, dir)
	} else if err != nil {
		return fmt.Errorf("the data folder cannot be read: %w; check AUDIT_DATA_DIR and its permissions", err)
	}
	return nil
}

// Open opens an existing history, during a run too.
func Open(dir string) (*Store, error) {
	s := &Store{dir: dir, parts: newPartCache()}
	err := exists(dir)
	if err != nil {
		return nil, err
	}
	if s.db, err = connect(s.path()); err != nil {
		return nil, s.explain(err)
	}
	if _, err := s.version(len(migrations)); err != nil {
		return nil, errors.Join(err, s.db.Close())
	}
	return s, nil
}

// Close releases the database and the lock.
func (s *Store) Close() error {
	err := s.db.Close()
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
	}
	return err
}

func (s *Store) path() string { return filepath.Join(s.dir, databaseName) }

// someoneRunning reports whether another process holds the lock.
func (s *Store) someoneRunning() bool {
	if s.lock != nil {
		return false
	}
	probe := flock.New(filepath.Join(s.dir, lockName), flock.SetFlag(os.O_RDONLY))
	defer probe.Close()
	free, err := probe.TryRLock()
	return err == nil && !free
}

// Alerts returns what SaveAlerts was last given, or nil.
func (s *Store) Alerts() ([]byte, error) {
	var state []byte
	err := s.db.QueryRow(`SELECT state FROM alerts`).Scan(&state)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return state, s.explain(err)
}

// SaveAlerts keeps what Slack has been told and has yet to hear. It is the one
// thing here that is overwritten, and is not evidence.
func (s *Store) SaveAlerts(state []byte) error {
	_, err := s.db.Exec(`INSERT OR REPLACE INTO alerts (id, state) VALUES (1, ?)`, string(state))
	return s.explain(err)
}

func (s *Store) damaged(how string) error {
	return fmt.Errorf("%s is damaged or was altered: %s\nIt was left as it is. "+
		"Restore it from a backup, or move it aside to start a new history", s.path(), how)
}

// explain gives SQLite's errors their cure, and leaves others alone.
func (s *Store) explain(err error) error {
	cause, ok := errors.AsType[*sqlite.Error](err)
	if !ok {
		return err
	}
	switch cause.Code() & 0xff {
	case codes.SQLITE_CORRUPT, codes.SQLITE_NOTADB, codes.SQLITE_ERROR:
		return s.damaged(err.Error())
	case codes.SQLITE_BUSY:
		return fmt.Errorf("%s is held by another program; close it and try again: %w", s.path(), err)
	}
	return fmt.Errorf("%s cannot be used: %w; earlier history is whole. Check the folder's free space and permissions", s.path(), err)
}
