package amend

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

// ErrChanged is returned for a file that is no longer the one that was edited.
var ErrChanged = errors.New("it has changed since it was read")

// Save replaces the file in one step, so that an audit reads either all of the edit or none.
// It follows a link, and keeps the file's mode, its group and, where it may, its owner.
func (e *Edit) Save() error {
	path := resolve(e.Before.Name)
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case info.Mode()&0o222 == 0:
		return errors.New("it is read-only")
	}
	// A rename asks only the folder for permission.
	probe, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_ = probe.Close()
	draft, err := os.CreateTemp(filepath.Dir(path), ".policy-*.tmp")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name()) //nolint:errcheck // It is gone already if all went well.
	if err := fill(draft, e.After.Source, info); err != nil {
		return err
	}
	defer lockFolder(filepath.Dir(path))()
	if now, err := yamldoc.ReadFile(path); err != nil || !bytes.Equal(now, e.Before.Source) {
		return ErrChanged
	}
	return os.Rename(draft.Name(), path)
}

func fill(f *os.File, content []byte, like fs.FileInfo) error {
	_, err := f.Write(content)
	return errors.Join(err, keepOwner(f, like), f.Chmod(like.Mode().Perm()), f.Sync(), f.Close())
}
