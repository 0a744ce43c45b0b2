// Package roster reads a staff list, as a directory or an HR system exports it,
// and says who has left.
//
// Start at [Load]. What the file does not settle is [Doubtful], which neither
// makes a leaver nor clears one. Errors never quote a row of staff.
package roster

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/pageaudit/pageaudit/internal/table"
	"github.com/pageaudit/pageaudit/internal/text"
)

const mb = 1 << 20

var limits = table.Limits{
	File: 200 * mb, Unzipped: 1000 * mb, Text: 256 * mb, Strings: 8_000_000, Rows: 500_000,
	Cure: "export fewer columns, or leave out those who left years ago",
}

// A Spec is what the policy says of the roster.
type Spec struct {
	Path   string
	MaxAge time.Duration // by the file's modification time; 0 for any age
	// These are headers, needed only where they are not recognised. For all
	// but Email, "none" says that there is no such column.
	Email, Status, LastDay, Start string
	// Active and Left are more words for the status column. They beat the built-in ones.
	Active, Left []string
	// Before is the shape of the last roster that was read whole.
	Before Shape
}

// A Roster is a staff list as it stood at the time given to [Load]. Its texts
// are harmless, and ready to print.
type Roster struct {
	Path   string
	SHA256 string
	Rows   int // with an address
	Format string
	// Columns has each header that was used, with its role: `status: "State"`.
	Columns []string
	// Current, Left and Doubtful count addresses.
	Current, Left, Doubtful int
	// UnknownWords are the commonest of the status words that are on neither list.
	UnknownWords []string
	Skipped      int // rows without an address
	// Notes say what else shaped the reading, such as a sheet that was left out.
	Notes []string
	Shape Shape

	name  string
	index map[string]verdict
	// unlisted has the rows without a main address, by their first other one.
	unlisted map[string]verdict
	order    []string
}

// A State is what the roster says of an address.
type State int

// The states.
const (
	Absent State = iota
	Current
	Left
	Doubtful
)

func (s State) String() string { return [...]string{"absent", "current", "left", "doubtful"}[s] }

// An Entry is the roster's word on one address.
type Entry struct {
	State State
	// Why quotes the row for Left, to follow "has left: ". For Doubtful it gives
	// the cause, the place and the cure.
	Why string
	// Blank, Started and LastDay are those of a policy.Employment.
	Blank            bool
	Started, LastDay string
}

// Lookup takes an address in any spelling that a policy would.
func (r *Roster) Lookup(address string) Entry {
	address, _ = oneAddress(address)
	v := r.index[address]
	if v.state == Absent || v.state == Current {
		e := Entry{State: v.state, Blank: v.blank()}
		if e.Blank && !v.row.started().IsZero() {
			e.Started = v.row.started().Format(time.DateOnly)
		}
		return e
	}
	why := fmt.Sprintf("%s (%s, %s)", v.cause, r.name, v.row.place())
	if v.cure != "" {
		why += "; " + v.cure
	}
	e := Entry{State: v.state, Why: text.Line(why)}
	if last := v.row.lastDay; v.state == Left && len(last.days) > 0 && last.earliest().Equal(last.latest()) {
		e.LastDay = last.String()
	}
	return e
}

// Load reads a roster. A last day ends at midnight in the zone of now.
func Load(spec Spec, now time.Time) (*Roster, error) {
	r, err := load(spec, now)
	if err != nil {
		const longest = 1500
		return nil, errors.New(text.Shorten(text.Line(fmt.Sprintf("roster %s: %v", spec.Path, err)), longest))
	}
	r.Path = spec.Path
	return r, nil
}

func load(spec Spec, now time.Time) (*Roster, error) {
	// The age is taken first, so that a file replaced meanwhile never passes for fresher than it is.
	info, err := os.Stat(spec.Path)
	if err != nil {
		return nil, unreadable(err)
	}
	if !info.Mode().IsRegular() { // a pipe would be empty the second time, or never end
		return nil, errors.New("this is not a file; name the export itself in roster.file or AUDIT_ROSTER")
	}
	if err := checkAge(info.ModTime(), spec.MaxAge, now); err != nil {
		return nil, err
	}
	data, err := table.ReadFile(spec.Path, limits)
	if err != nil {
		return nil, unreadable(err)
	}
	return parse(data, spec, now)
}

func unreadable(err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("there is no such file; put the export there, or correct roster.file or AUDIT_ROSTER")
	case errors.Is(err, fs.ErrPermission):
		return errors.New("permission denied; let the user who runs the audit read the file and its folder")
	}
	return err
}

// A file that was unzipped, or lies on a share, can carry the time of another zone.
const mostAhead = 24 * time.Hour

func checkAge(modified time.Time, most time.Duration, now time.Time) error {
	when := modified.In(now.Location()).Format("2006-01-02 15:04 MST")
	switch age := now.Sub(modified); {
	case most <= 0:
	case age > most:
		return fmt.Errorf("the file was last changed on %s, which is longer ago than roster.max_age; export it again", when)
	case age < -mostAhead:
		return fmt.Errorf("the file is dated %s, in the future, so roster.max_age cannot tell its age; "+
			"set the clock that is wrong, and export it again", when)
	}
	return nil
}

func parse(data []byte, spec Spec, now time.Time) (*Roster, error) {
	in, err := newReader(spec, now)
	if err != nil {
		return nil, err
	}
	if err := in.read(data); err != nil {
		return nil, err
	}
	sum := sha256.Sum256(data)
	r := &Roster{SHA256: hex.EncodeToString(sum[:]), name: filepath.Base(spec.Path)}
	if err := r.judge(in.lists, now); err != nil {
		return nil, err
	}
	in.describe(r)
	return r, r.Shape.lost(spec)
}
