//go:build unix

package amend

import (
	"io/fs"
	"os"
	"syscall"

	"github.com/gofrs/flock"
)

// keepOwner fails where the nightly audit might no longer be able to read the file.
// Only root can give a file away, so anybody else keeps just the group.
func keepOwner(f *os.File, like fs.FileInfo) error {
	was, known := like.Sys().(*syscall.Stat_t)
	if !known || f.Chown(int(was.Uid), int(was.Gid)) == nil {
		return nil
	}
	const readableByAll = 0o004
	if err := f.Chown(-1, int(was.Gid)); err != nil && like.Mode()&readableByAll == 0 {
		return err
	}
	return nil
}

// lockFolder keeps two commands from both taking the file for unchanged. Not every file system has locks, and none is needed by one alone.
func lockFolder(dir string) (unlock func()) {
	lock := flock.New(dir, flock.SetFlag(os.O_RDONLY))
	_ = lock.Lock()
	return func() { _ = lock.Close() }
}
