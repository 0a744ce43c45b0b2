package store

import (
	"errors"
	"fmt"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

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
