// Package roster reads a staff list, as a directory or an HR system exports it,
// and says who has left.
//
// Start at [Load]. What the file does not settle is [Doubtful], which neither
// makes a leaver nor clears one. Errors never quote a row of staff.
package roster

import (
	"cmp"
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
	// Ignore has the headers of columns that say nothing of leaving, whatever they seem to.
	Ignore []string
	// AllowPlain admits a list in which no column speaks of leaving, for a caller to whom it matters who is missing from it.
	AllowPlain bool
	// Groups are those that an [Entry] tells of.
	Groups []Group
	// Department is the header of the column for [Person.Department], or [AnyDepartment]. If it is empty, none is read.
	Department string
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
	// LeaversByName are those who have left, and whose row has lost its addresses.
	LeaversByName []string
	// Notes say what else shaped the reading, such as a sheet that was left out.
	Notes []string
	Shape Shape
	// SpeaksOfLeaving is set if it has a status or a last day.
	SpeaksOfLeaving bool
	// DepartmentColumn is the header, as written, under which [Person.Department] stands. It is empty if there is none.
	DepartmentColumn string

	name    string
	records []*record          // in the order of the file
	index   map[string]*record // by main address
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
	// Groups are those that the address is in. For those of MayBeIn, a cell that would tell is blank.
	// Both are sorted, and must not be changed.
	Groups, MayBeIn []string
}

// Lookup takes a main address, in any spelling that a policy would.
func (r *Roster) Lookup(address string) Entry {
	address, _ = oneAddress(address)
	rec := r.index[guestAddress(address)]
	if rec == nil {
		return Entry{}
	}
	v := rec.verdict
	e := Entry{State: v.state, Blank: v.blank()}
	e.Groups, e.MayBeIn = rec.groups()
	if e.Blank && !v.row.started().IsZero() {
		e.Started = v.row.started().Format(time.DateOnly)
	}
	if last := v.row.lastDay(); last != nil && last.exact() {
		if rehired := v.row.started().After(last.latest()); v.state == Left || v.state == Current && !rehired {
			e.LastDay = last.String()
		}
	}
	if v.state != Current {
		e.Why = text.Line(fmt.Sprintf("%s (%s, %s)", v.cause, r.name, v.row.place()))
	}
	if v.cure != "" {
		e.Why += "; " + text.Line(v.cure)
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
	r.judge(in.lists, dayOf(now))
	in.describe(r)
	r.Shape = shapeOf(r, in.lists, spec)
	// What it has lost is told before what follows from that.
	if err := cmp.Or(r.checkAddresses(in.lists), r.Shape.lost(in.lists, spec), r.checkUsable(in.lists, spec)); err != nil {
		return nil, err
	}
	if r.DepartmentColumn, err = in.chooseDepartment(); err != nil {
		return nil, err
	}
	return r, blameLostRows(cmp.Or(in.checkGroups(), in.checkMoves(&r.Shape)), spec.Before, r.Shape)
}

func readWith(lists []*list) string { return "It was read with " + text.Join(lists[0].roles()) }

func (r *Roster) checkAddresses(lists []*list) error {
	if len(r.index) == 0 {
		return errors.New("no row has an e-mail address; export the whole list, and check roster.columns.email. " + readWith(lists))
	}
	return nil
}

// checkUsable refuses a roster that could find nobody, or would spare nobody.
func (r *Roster) checkUsable(lists []*list, spec Spec) error {
	if !r.SpeaksOfLeaving && !spec.AllowPlain && spec.Status == "" {
		return fmt.Errorf("no column says who has left, so nobody could ever be found; "+
			"if it lists only current staff, set roster.domains; otherwise %s. The headers are %s", nameStatus, lists[0].headers)
	}
	if r.Current > 0 {
		return nil
	}
	cure := "export all staff, and check roster.columns. " + readWith(lists)
	// A word that only one row has may be a name, in a column that is no status.
	if unknown := unknownWords(lists, 2); len(unknown) > 0 {
		cure = "list the status words under roster.active and roster.left: " + text.Join(unknown)
		if len(lists[0].statuses) > 1 {
			cure += "; or name the one column to go by as roster.columns.status. " + readWith(lists)
		}
	} else if len(r.UnknownWords) > 0 {
		cure = "list the status words under roster.active and roster.left, or " + cure
	}
	return fmt.Errorf("nobody in it is current (%d left, %d in doubt), so it cannot be the whole staff; %s", r.Left, r.Doubtful, cure)
}
