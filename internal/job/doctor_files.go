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

	"github.com/pageaudit/pageaudit/audit"
)

// dataFiles are what a run opens in the data folder, and how.
var dataFiles = []struct {
	name string
	flag int
	made bool // a run makes it by opening it, and so follows a link there; the others replace a link
}{{"audit.db", os.O_RDWR, false}, {"audit.db-journal", os.O_RDWR, false}, {"audit.lock", os.O_RDONLY, true}}

// examineFiles reports whether the history can be opened. Call it before that:
// closing a file drops the locks that SQLite holds on it in this process.
func (j *Job) examineFiles(d *Diagnosis) (usable bool) {
	folder := func(name, dir string, err error, otherwise audit.Health, cure string) {
		if err == nil {
			d.note(name, audit.Healthy, dir+" can be written")
		} else {
			d.note(name, otherwise, fmt.Sprintf("%v. %s", err, cure))
		}
	}
	// Only these are offered to chown: other programs share the rest.
	ownFolder := func(name, dir, cure string) bool {
		err := Writable(dir)
		if owned := chownAdvice(dir, err); owned != "" {
			cure += ", or take it over if it is the audit's alone. " + owned
		}
		folder(name, dir, err, audit.Broken, cure)
		return err == nil
	}
	if ownFolder("data folder", j.DataDir, "Point AUDIT_DATA_DIR at a place that can be") {
		reports := filepath.Join(j.DataDir, "reports")
		usable = j.examineDataFiles(d)
		j.examineOwners(d, reports)
		if j.Out == "" {
			ownFolder("report folder", reports, "Make it a folder that can be")
		}
	}
	if j.Out != "" {
		folder("report folder", j.Out, Writable(j.Out), audit.Broken, "Point --out at a place that can be")
	}
	folder("temporary folder", os.TempDir(), probe(os.TempDir()), audit.Doubt, "Point TMPDIR at a place that can be")
	if dir := filepath.Dir(j.MetricsFile); j.MetricsFile != "" {
		folder("metrics folder", dir, probe(dir), audit.Doubt, "Point AUDIT_METRICS_FILE at a place that can be")
	}
	return usable
}

func (j *Job) examineDataFiles(d *Diagnosis) (usable bool) {
	usable = true
	for _, file := range dataFiles {
		path := filepath.Join(j.DataDir, file.name)
		err := tryOpen(path, file.flag)
		if errors.Is(err, fs.ErrNotExist) && file.made {
			err = tryMaking(path)
		} else if errors.Is(err, fs.ErrNotExist) {
			err = nil
		}
		if err == nil {
			continue
		}
		cure := chownAdvice(path, err)
		if cure == "" {
			cure = "Make it a file that this user can read and write"
		}
		d.note("data folder", audit.Broken, fmt.Sprintf("a run could not %v. %s", err, cure))
		usable = false
	}
	return usable
}

// examineOwners is for root, who can open anything and so learns nothing about the user of the nightly runs.
func (j *Job) examineOwners(d *Diagnosis, reports string) {
	runner, known := ownerOf(j.DataDir)
	if !known || os.Geteuid() != 0 || runner == 0 {
		return
	}
	name := userName(runner)
	warn := func(format string, args ...any) { d.note("data folder", audit.Doubt, fmt.Sprintf(format, args...)) }
	warn("it belongs to %s, but was tried as root, whose runs would leave files that %[1]s cannot use. Work as %[1]s", name)
	paths := []string{reports}
	for _, file := range dataFiles {
		paths = append(paths, filepath.Join(j.DataDir, file.name))
	}
	for _, path := range paths {
		if owner, known := ownerOf(path); known && owner != runner {
			warn("runs as %s may be unable to use %s. %s", name, path, chownCommand(path, owner, runner))
		}
	}
}

var secretFileVariable = regexp.MustCompile(`\bAUDIT_\w+_FILE\b`)

// addSecretOwners gives a cure to each check that failed over another user's
// secret file. Its path can be shown: a secret put there by mistake names no file.
func (j *Job) addSecretOwners(d *Diagnosis) {
	for i, c := range d.Checks {
		variable := secretFileVariable.FindString(c.Detail)
		namesSecret := variable != "" && variable != "AUDIT_METRICS_FILE"
		if namesSecret && c.Health == audit.Broken {
			path := j.SecretFile(variable)
			if cure := chownAdvice(path, tryOpen(path, os.O_RDONLY)); cure != "" {
				d.Checks[i].Detail += ". " + cure
			}
		}
	}
}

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

// chownAdvice returns the cure for err if it comes of path being another user's, or "".
func chownAdvice(path string, err error) string {
	owner, known := ownerOf(path)
	if !errors.Is(err, fs.ErrPermission) || !known || owner == os.Geteuid() {
		return ""
	}
	return chownCommand(path, owner, os.Geteuid())
}

var plainPath = regexp.MustCompile(`^[\w/.][\w/.@+-]*$`)

func chownCommand(path string, owner, to int) string {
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
