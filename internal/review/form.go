// Package review is what an access review asks and what its answers mean: the Refs of rows and
// lines, who reviews what, who is whom among owners and reviewers, and the decisions in a returned file.
// It does no I/O, and goes by the reviewed run alone.
//
// Start at [NewForm] and [Form.Check].
package review

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// RowRef names a holder in a place, in one run of one data folder. Workbooks that users keep depend on this derivation.
func RowRef(database string, run int64, mark string, k timeline.Key) string {
	parts := []string{database, strconv.FormatInt(run, 10), string(k.Business), string(k.Page), string(k.Holder), string(k.Edge)}
	if mark != "" {
		parts = append(parts, mark)
	}
	return ref(run, parts)
}

// lineRef names exactly these rows of this owner. Should a later release share rows out in another way,
// an old line is unknown, and never stands for rows that its reviewer did not see.
func lineRef(owner string, rows []string) string {
	return ref(runOf(rows[0]), append([]string{"line", owner}, slices.Sorted(slices.Values(rows))...))
}

// ref starts with a letter and holds a hyphen, so no spreadsheet takes it for a number or a date.
func ref(run int64, parts []string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\n")))
	return "R" + strconv.FormatInt(run, 10) + "-" + base32.StdEncoding.EncodeToString(sum[:10])
}

func tidyRef(cell string) string { return strings.ToUpper(text.Squeeze(cell)) }

// runOf returns the run that a Ref claims to be from, or 0.
func runOf(ref string) (run int64) {
	if _, err := fmt.Sscanf(ref, "R%d-", &run); err != nil {
		return 0
	}
	return run
}

// A Row is one holder in one place.
type Row struct {
	Ref    string
	Holder identity.Key
	// Owners are those who may review it, the nearest first. Either may be empty.
	Owners [2]string
	// Request is set where a partner only asks for the tasks.
	Request          bool
	Tasks, Remaining []policy.Task
	Recommendation   string
}

// A line is the rows of one holder that one owner can decide at once.
type line struct {
	ref, owner, recommendation string
	rows                       []string
}

// A Form is all that the review of one run asks.
type Form struct {
	*People
	// lines has each line under its own Ref, and under those of its rows.
	lines map[string]*line
}

// NewForm gives each row to the first of its owners who is not its holder, and gathers like rows into lines.
func NewForm(people *People, rows []Row) *Form {
	type likeness struct {
		holder                                  identity.Key
		owner, tasks, remaining, recommendation string
		request                                 bool
	}
	f, alike := &Form{people, make(map[string]*line, len(rows))}, map[likeness]*line{}
	for _, r := range rows {
		k := likeness{r.Holder, "", setOf(r.Tasks), setOf(r.Remaining), r.Recommendation, r.Request}
		if i := slices.IndexFunc(r.Owners[:], func(o string) bool { return o != "" && !people.MayHold(o, r.Holder) }); i >= 0 {
			k.owner = r.Owners[i]
		}
		if alike[k] == nil {
			alike[k] = &line{owner: k.owner, recommendation: k.recommendation}
		}
		l := alike[k]
		l.rows, f.lines[r.Ref] = append(l.rows, r.Ref), l
	}
	for _, l := range alike {
		l.ref = lineRef(l.owner, l.rows)
		f.lines[l.ref] = l
	}
	return f
}

// setOf is the same for tasks in any order, and in either of Meta's vocabularies.
func setOf(tasks []policy.Task) string {
	names := make([]policy.Task, len(tasks))
	for i, t := range tasks {
		names[i] = t.Canonical()
	}
	slices.Sort(names)
	return text.Join(slices.Compact(names))
}

// Owner returns who reviews a row, or "" for nobody.
func (f *Form) Owner(row string) string { return f.lines[row].owner }

// Line returns the Ref of the line that has a row.
func (f *Form) Line(row string) string { return f.lines[row].ref }
