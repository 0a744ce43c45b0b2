package job

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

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
	ours := func(name, dir, cure string) bool {
		err := Writable(dir)
		if owned := chown(dir, err); owned != "" {
			cure += ", or take it over if it is the audit's alone. " + owned
		}
		folder(name, dir, err, audit.Broken, cure)
		return err == nil
	}
	if ours("data folder", j.DataDir, "Point AUDIT_DATA_DIR at a place that can be") {
		reports := filepath.Join(j.DataDir, "reports")
		usable = j.examineDataFiles(d)
		j.examineOwners(d, reports)
		if j.Out == "" {
			ours("report folder", reports, "Make it a folder that can be")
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
		cure := chown(path, err)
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
	d.note("data folder", audit.Doubt, fmt.Sprintf("it belongs to %s, but was tried as root, whose runs would leave files that %[1]s cannot use. Work as %[1]s", userName(runner)))
	paths := []string{reports}
	for _, file := range dataFiles {
		paths = append(paths, filepath.Join(j.DataDir, file.name))
	}
	for _, path := range paths {
		if owner, known := ownerOf(path); known && owner != runner {
			d.note("data folder", audit.Doubt, fmt.Sprintf("runs as %s may be unable to use %s. %s", userName(runner), path, handOver(path, owner, runner)))
		}
	}
}

var secretFileVariable = regexp.MustCompile(`\bAUDIT_\w+_FILE\b`)

// addSecretOwners gives a cure to each check that failed over another user's
// secret file. Its path can be shown: a secret put there by mistake names no file.
func (j *Job) addSecretOwners(d *Diagnosis) {
	for i, c := range d.Checks {
		if variable := secretFileVariable.FindString(c.Detail); variable != "" && variable != "AUDIT_METRICS_FILE" && c.Health == audit.Broken {
			path := j.SecretFile(variable)
			if cure := chown(path, tryOpen(path, os.O_RDONLY)); cure != "" {
				d.Checks[i].Detail += ". " + cure
			}
		}
	}
}
