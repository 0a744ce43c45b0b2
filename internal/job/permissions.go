package job

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// Writable reports whether dir, or the folder that it would be made in, takes files.
func Writable(dir string) error {
	for _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) && dir != filepath.Dir(dir); _, err = os.Stat(dir) {
		if target, err := os.Readlink(filepath.Clean(dir)); err == nil {
			return fmt.Errorf("%s cannot be written: it is a link to %s, which does not exist", dir, target)
		}
		dir = filepath.Dir(dir)
	}
	return probe(dir)
}

// probe makes a file and removes it, since permissions alone miss a read-only mount.
func probe(dir string) error {
	f, err := os.CreateTemp(dir, ".probe")
	if withPath, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s cannot be written: %w", dir, withPath.Err)
	} else if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

func tryOpen(path string, flag int) error {
	f, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return err
	}
	defer f.Close()
	if info, err := f.Stat(); err != nil || !info.IsDir() {
		return err
	}
	return fmt.Errorf("open %s: it is a folder", path)
}

// tryMaking reports whether a missing file could be made, if it is the far end of a link.
func tryMaking(path string) error {
	target, _ := os.Readlink(path) // empty if it is no link
	if target == "" {
		return nil
	}
	if !filepath.IsAbs(target) {
		target = filepath.Join(filepath.Dir(path), target)
	}
	if err := probe(filepath.Dir(target)); err != nil {
		return fmt.Errorf("follow the link %s: %w", path, err)
	}
	return nil
}

// chown returns the cure for err if it comes of path being another user's, or "".
func chown(path string, err error) string {
	owner, known := ownerOf(path)
	if !errors.Is(err, fs.ErrPermission) || !known || owner == os.Geteuid() {
		return ""
	}
	return handOver(path, owner, os.Geteuid())
}

var plainPath = regexp.MustCompile(`^[\w/.][\w/.@+-]*$`)

func handOver(path string, owner, to int) string {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	command := "chown "
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		command += "-R "
	}
	if !plainPath.MatchString(path) {
		path = "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return fmt.Sprintf("It belongs to %s. As root, run: %s%s %s", userName(owner), command, userName(to), path)
}

func userName(uid int) string {
	if u, err := user.LookupId(strconv.Itoa(uid)); err == nil {
		return u.Username
	}
	return strconv.Itoa(uid)
}
