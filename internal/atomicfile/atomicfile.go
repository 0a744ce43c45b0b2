// Package atomicfile writes a file that appears whole or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Write leaves either the whole new file at path, or no trace. Only its owner can read it. It returns the file's SHA-256.
func Write(path string, write func(io.Writer) error) (sha256hex string, err error) {
	return WriteAs(path, func(*os.File) error { return nil }, write)
}

// WriteAs is Write for a file that needs another mode or owner, which prepare gives it before it appears.
func WriteAs(path string, prepare func(*os.File) error, write func(io.Writer) error) (sha256hex string, err error) {
	tmp, err := os.CreateTemp(filepath.Dir(path), ".pageaudit-*.tmp") // mode 0600
	if err != nil {
		return "", err
	}
	sum := sha256.New()
	buffered := bufio.NewWriterSize(io.MultiWriter(tmp, sum), 64<<10)
	err = cmp.Or(prepare(tmp), write(buffered), buffered.Flush(), tmp.Sync(), tmp.Close())
	if err == nil {
		err = os.Rename(tmp.Name(), path)
	}
	if err != nil {
		return "", errors.Join(err, os.Remove(tmp.Name()))
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}
