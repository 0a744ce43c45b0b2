package store

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// applicationID marks the file as ours: "paud" in ASCII.
const applicationID = 0x70617564

// migrations[n] takes a database from schema version n to n+1. A released
// entry is never edited, and none may alter a record or a part: users keep
// their hashes.
var migrations = []string{`
	CREATE TABLE records (
		seq  INTEGER PRIMARY KEY AUTOINCREMENT,
		kind TEXT NOT NULL,
		run  INTEGER NOT NULL,
		hash TEXT NOT NULL,
		body TEXT NOT NULL
	);
	CREATE TABLE parts (
		id   INTEGER PRIMARY KEY,
		hash BLOB NOT NULL UNIQUE,
		body TEXT NOT NULL
	);
	CREATE TABLE alerts (id INTEGER PRIMARY KEY CHECK (id = 1), state TEXT NOT NULL);
`}

// connect keeps SQLite's rollback journal: between runs the history is then
// one file that can be copied, and read from a read-only medium. The cache is
// small because pages are mostly touched once, and fresh memory for each costs
// more than reading a few again.
func connect(path string) (*sql.DB, error) {
	abs, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(abs), "/"),
		RawQuery: "mode=rw&_txlock=immediate&_pragma=busy_timeout(60000)&_pragma=synchronous(EXTRA)&_pragma=cache_size(-400)",
	}
	db, err := sql.Open("sqlite", uri.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	return db, nil
}

// create builds the database beside its place and renames it there, so that an
// audit.db which is empty or half made is always damage, never a first use.
func create(dir string) error {
	path := filepath.Join(dir, databaseName)
	draft := path + ".new"
	// A journal left by a database that was moved away would be played into this one.
	for _, stale := range []string{draft + "-journal", path + "-journal"} {
		if err := os.Remove(stale); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := os.WriteFile(draft, nil, 0o600); err != nil {
		return err
	}
	db, err := connect(draft)
	if err != nil {
		return err
	}
	s := &Store{dir: dir, db: db}
	err = s.transact(func(tx *sql.Tx) error {
		if _, err := tx.Exec(fmt.Sprintf("PRAGMA application_id = %d", applicationID)); err != nil {
			return err
		}
		if err := migrate(tx, migrations); err != nil {
			return err
		}
		_, err := insert(tx, Record{}, kindCreated, 0, created{Database: rand.Text()})
		return err
	})
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

// version returns the schema version, and fails unless it is from 1 to known.
func (s *Store) version(known int) (version int, err error) {
	var id int
	if err := s.db.QueryRow(`SELECT * FROM pragma_application_id, pragma_user_version`).Scan(&id, &version); err != nil {
		return 0, s.explain(err)
	}
	switch {
	case id != applicationID || version < 1:
		return 0, s.damaged("it is empty, or not a pageaudit database")
	case version > known:
		return 0, fmt.Errorf("%s is from a newer release (schema version %d; this one knows %d) and was left as it is; upgrade audit",
			s.path(), version, known)
	}
	return version, nil
}

// upgrade copies an older database aside and migrates it. Only the holder of
// the lock does that, so every other command must read older versions as they are.
func (s *Store) upgrade(steps []string) error {
	version, err := s.version(len(steps))
	if err != nil || version == len(steps) {
		return err
	}
	aside := fmt.Sprintf("%s.version-%d", s.path(), version)
	if err := os.WriteFile(aside, nil, 0o600); err != nil {
		return fmt.Errorf("the database cannot be copied before its upgrade: %w", err)
	}
	if _, err := s.db.Exec(`VACUUM INTO ?`, aside); err != nil {
		return s.explain(err)
	}
	return s.transact(func(tx *sql.Tx) error { return migrate(tx, steps) })
}

func migrate(tx *sql.Tx, steps []string) error {
	var version int
	if err := tx.QueryRow(`PRAGMA user_version`).Scan(&version); err != nil {
		return err
	}
	for ; version < len(steps); version++ {
		if _, err := tx.Exec(fmt.Sprintf("%s; PRAGMA user_version = %d", steps[version], version+1)); err != nil {
			return fmt.Errorf("migrating to schema version %d: %w", version+1, err)
		}
	}
	return nil
}

func (s *Store) transact(do func(*sql.Tx) error) error {
	tx, err := s.db.Begin()
	if err != nil {
		return s.explain(err)
	}
	if err = do(tx); err == nil {
		err = tx.Commit()
	}
	if err != nil {
		_ = tx.Rollback() // SQLite may have done so already
		s.parts = newPartCache()
	}
	return s.explain(err)
}

// checkFile runs one of SQLite's own checks of the file's structure.
func (s *Store) checkFile(pragma string) error {
	var verdict string
	if err := s.db.QueryRow("PRAGMA " + pragma + "(1)").Scan(&verdict); err != nil {
		return s.explain(err)
	}
	if verdict != "ok" {
		return s.damaged(strings.Join(strings.Fields(verdict), " "))
	}
	return nil
}
