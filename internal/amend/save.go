package amend

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/pageaudit/pageaudit/internal/atomicfile"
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
	defer lockFolder(filepath.Dir(path))()
	if now, err := yamldoc.ReadFile(path); err != nil || !bytes.Equal(now, e.Before.Source) {
		return ErrChanged
	}
	asBefore := func(f *os.File) error { return errors.Join(keepOwner(f, info), f.Chmod(info.Mode().Perm())) }
	_, err = atomicfile.WriteAs(path, asBefore, func(w io.Writer) error {
		_, err := w.Write(e.After.Source)
		return err
	})
	return err
}
