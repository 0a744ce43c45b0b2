//go:build !unix

package amend

import (
	"io/fs"
	"os"
)

// keepOwner has nothing to keep where files have no user IDs.
func keepOwner(*os.File, fs.FileInfo) error { return nil }

// lockFolder locks nothing where a folder cannot be locked.
func lockFolder(string) (unlock func()) { return func() {} }
