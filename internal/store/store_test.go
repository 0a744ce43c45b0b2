package store

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

// A rig records real audits of a generated company.
type rig struct {
	*Store
	t      *testing.T
	box    *sandbox.Server
	policy string
	night  int
}

func newRig(t *testing.T, spec sandbox.Spec) *rig {
	t.Helper()
	company, text := sandbox.Generate(spec)
	box, err := sandbox.Start(company, sandbox.Options{})
	must(t, err)
	t.Cleanup(box.Close)
	s, err := Lock(filepath.Join(t.TempDir(), "odd ?#% name"))
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return &rig{Store: s, t: t, box: box, policy: text + "\nrevoke: {enabled: true, max_percent: 100}\n"}
}

var small = sandbox.Spec{Seed: 1, Pages: 4, People: 6, HoldersPerPage: 4, FindingShare: 0.5}

func (r *rig) try(writes audit.Writes) (*audit.Result, error) {
	pol, err := policy.Parse("policies.yaml", []byte(r.policy))
	must(r.t, err)
	r.night++
	a := audit.Auditor{
		GraphURL: r.box.GraphURL(), GraphVersion: "v26.0", History: r.Store,
		Credential: func(name string) (string, string, error) {
			return r.box.Env()[name], r.box.Env()["AUDIT_META_APP_SECRET"], nil
		},
		Now: func() time.Time { return time.Date(2026, 6, r.night, 3, 0, 0, 0, time.UTC) },
	}
	res, err := a.Run(r.t.Context(), pol, audit.Scope{}, writes)
	if err == nil && !res.Run.Complete {
		r.t.Fatal(res.Run.Problems)
	}
	return res, err
}

func (r *rig) audit() *audit.Result {
	r.t.Helper()
	res, err := r.try(audit.Writes{})
	must(r.t, err)
	return res
}

func (r *rig) file() []byte {
	data, err := os.ReadFile(r.path())
	must(r.t, err)
	return data
}

// copyOf puts a database file into a folder of its own.
func copyOf(t *testing.T, data []byte) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, databaseName), data, 0o600))
	return dir
}

func tamper(t *testing.T, dir, statement string) {
	t.Helper()
	db, err := connect(filepath.Join(dir, databaseName))
	must(t, err)
	_, err = db.Exec(statement)
	must(t, errors.Join(err, db.Close()))
}

func verify(dir string) error {
	s, err := Open(dir)
	if err != nil {
		return err
	}
	defer s.Close()
	_, err = s.Verify()
	return err
}

func TestResultsComeBackAsTheyWere(t *testing.T) {
	t.Parallel()
	r := newRig(t, small)
	first := r.audit()
	r.box.Churn(1, 0.5)
	r.policy = "# Caf\xe9, in Windows-1252, moves every line.\n" + r.policy
	second, err := r.try(audit.Writes{Revoke: true})
	must(t, err)
	s, err := Open(r.dir)
	must(t, err)
	defer s.Close()
	for _, want := range []*audit.Result{first, second, r.audit()} {
		got, err := s.Result(want.Run.ID)
		must(t, err)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("run %d:\n%s", want.Run.ID, diff)
		}
	}
	if text, _ := s.Policy(2); string(text) != r.policy {
		t.Errorf("the policy came back as %q", text)
	}
}

func TestStorageGrowsWithChangeNotWithNights(t *testing.T) {
	t.Parallel()
	for name, spec := range map[string]sandbox.Spec{
		"small Pages":          {Seed: 1, Pages: 200, People: 5, HoldersPerPage: 2},
		"findings and actions": {Seed: 1, Pages: 200, People: 50, HoldersPerPage: 4, FindingShare: 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, spec)
			r.audit()
			first := len(r.file())
			for range 30 {
				must(t, r.AddWorkbook(r.audit().Run.ID, Workbook{Path: "audit-data/reports/pageaudit-2026-06-01-run-1.xlsx", SHA256: strings.Repeat("0", 64)}))
			}
			if last := len(r.file()); last > 3*first {
				t.Errorf("%d bytes grew to %d", first, last)
			} else {
				t.Logf("%d bytes grew to %d", first, last)
			}
		})
	}
}

func TestOwnersAreKeptApartFromPages(t *testing.T) {
	t.Parallel()
	r := newRig(t, small)
	page := r.audit().Pages[1]
	const owned = "businesses: [{id: %q, discover: true%s}]\npages: [{id: %q%s}]"
	r.policy = fmt.Sprintf(owned, page.Business, "", page.ID, "")
	r.audit()
	r.policy = fmt.Sprintf(owned, page.Business, ", owner: a@example.com", page.ID, ", owner: b@example.com")
	stored, err := r.Result(r.audit().Run.ID)
	must(t, err)
	if stored.Pages[0].Owner != "a@example.com" || stored.Pages[1].Owner != "b@example.com" {
		t.Errorf("the owners came back as %+v", stored.Pages)
	}
	before, after := r.runs[1].result.body.Lists, r.runs[2].result.body.Lists
	if before[listPages] != after[listPages] || before[listOwners].Length > 0 {
		t.Errorf("the lists were %v, and are %v", before, after)
	}
}

func TestEveryAlterationIsFound(t *testing.T) {
	t.Parallel()
	r := newRig(t, small)
	res, err := r.try(audit.Writes{Revoke: true})
	must(t, err)
	must(t, r.AddWorkbook(res.Run.ID, Workbook{SHA256: "abc"}))
	must(t, r.Submit(&audit.Submission{Run: 1, Decisions: []audit.Decision{{Ref: "R1-A", Choice: audit.Revoke}}}))
	r.audit()
	data := r.file()
	must(t, verify(copyOf(t, data)))

	var records, parts int
	must(t, r.db.QueryRow(`SELECT (SELECT count(*) FROM records), (SELECT count(*) FROM parts)`).Scan(&records, &parts))
	try := func(statement, names string) {
		dir := copyOf(t, data)
		tamper(t, dir, statement)
		if err := verify(dir); err == nil || !strings.Contains(err.Error(), names) {
			t.Errorf("%s: got %v, want %q named", statement, err, names)
		}
	}
	for seq := 1; seq <= records; seq++ {
		for _, change := range []string{"UPDATE records SET body = body || ' '", "UPDATE records SET run = run + 1", "UPDATE records SET kind = 'x'", "UPDATE records SET hash = 'x'", "DELETE FROM records"} {
			try(fmt.Sprint(change, " WHERE seq = ", seq), fmt.Sprint("record ", seq, " "))
		}
	}
	for id := 1; id <= parts; id++ {
		try(fmt.Sprint("UPDATE parts SET body = body || ' ' WHERE id = ", id), "of record")
		try(fmt.Sprint("DELETE FROM parts WHERE id = ", id), "of record")
	}
	// A part replaced together with its own hash is still not the one on record.
	try(`UPDATE parts SET id = -id WHERE id IN (5, 6); UPDATE parts SET id = id + 11 WHERE id < 0`, "the pages of record")
}

func TestANewerOrDamagedDatabaseIsRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	r := newRig(t, small)
	r.audit()
	good := r.file()
	altered := func(statement string) []byte {
		dir := copyOf(t, good)
		tamper(t, dir, statement)
		data, err := os.ReadFile(filepath.Join(dir, databaseName))
		must(t, err)
		return data
	}
	for name, c := range map[string]struct {
		data []byte
		says string
	}{
		"newer":        {altered("PRAGMA user_version = 99"), "newer release"},
		"foreign":      {altered("PRAGMA application_id = 0"), "not a pageaudit database"},
		"table gone":   {altered("DROP TABLE records"), "damaged"},
		"empty":        {nil, "damaged"},
		"text":         {[]byte(strings.Repeat("not a database\n", 100)), "damaged"},
		"cut short":    {good[:len(good)/2], "damaged"},
		"page of junk": {slices.Concat(good[:len(good)-4096], bytes.Repeat([]byte{0xAA}, 4096)), "damaged"},
	} {
		dir := copyOf(t, c.data)
		_, err := Lock(dir)
		wantError(t, err, c.says)
		if after, _ := os.ReadFile(filepath.Join(dir, databaseName)); !bytes.Equal(after, c.data) {
			t.Errorf("%s: the file was changed", name)
		}
	}
}

func TestAFullDiskLeavesEarlierHistoryWhole(t *testing.T) {
	t.Parallel()
	r := newRig(t, sandbox.Spec{Seed: 1, Pages: 12, People: 20})
	first := r.audit()
	r.box.Churn(1, 1)
	failures := 0
	// One more page of room each time, so that the disk fills at every point in turn.
	for room := len(r.file()) / 4096; ; room++ {
		_, err := r.db.Exec(fmt.Sprint("PRAGMA max_page_count = ", room))
		must(t, err)
		res, err := r.try(audit.Writes{})
		must(t, verify(r.dir))
		if err == nil {
			if failures < 3 || len(res.Changes) != 12 {
				t.Errorf("after %d failures, %d changes", failures, len(res.Changes))
			}
			break
		}
		failures++
		wantError(t, err, "free space")
	}
	if got, err := r.Result(1); err != nil || !cmp.Equal(got, first) {
		t.Errorf("run 1 has changed: %v", err)
	}
}

func TestMigrationsRunOnceAndWholly(t *testing.T) {
	t.Parallel()
	r := newRig(t, small)
	r.audit()
	version := func() (v int) {
		must(t, r.db.QueryRow("PRAGMA user_version").Scan(&v))
		return v
	}
	next := append(slices.Clone(migrations), "CREATE TABLE later (x)")
	if r.upgrade(append(slices.Clone(next), "nonsense")) == nil || version() != len(migrations) {
		t.Errorf("a failed migration left version %d", version())
	}
	must(t, errors.Join(r.upgrade(next), r.upgrade(next)))
	if err := r.db.QueryRow("SELECT x FROM later").Scan(new(int)); !errors.Is(err, sql.ErrNoRows) || version() != len(next) {
		t.Errorf("version %d, %v", version(), err)
	}
	_, err := r.Verify()
	must(t, err)
	aside, err := os.ReadFile(r.path() + ".version-1")
	must(t, errors.Join(err, verify(copyOf(t, aside))))
}

func TestNoLaterRecordChangesWhatARunShows(t *testing.T) {
	t.Parallel()
	r := newRig(t, small)
	first, err := r.try(audit.Writes{Revoke: true})
	must(t, err)
	killed := audit.NewResult(audit.Run{Kind: audit.KindAudit})
	must(t, r.Begin(killed))
	open := first.Actions[0]
	open.Run, open.Entry, open.Status = 2, 0, audit.Unverified
	must(t, r.Note(&open))
	last := r.audit()
	must(t, r.Begin(audit.NewResult(audit.Run{})))
	pending := open
	pending.Run, pending.Entry = 4, 0
	must(t, r.Note(&pending))
	data := r.file()

	altered := func(a audit.Action, change func(*audit.Action)) func(*Store) error {
		return func(s *Store) error { change(&a); return s.Note(&a) }
	}
	finish := func(run audit.Run) func(*Store) error {
		return func(s *Store) error { return s.Finish(audit.NewResult(run), nil, nil) }
	}
	for name, forge := range map[string]func(*Store) error{
		"a second result":            finish(first.Run),
		"one for the newest audit":   finish(last.Run),
		"a result for a killed run":  finish(killed.Run),
		"another outcome":            altered(first.Actions[0], func(a *audit.Action) { a.Status = audit.Failed }),
		"other prior tasks":          altered(pending, func(a *audit.Action) { a.Before = []policy.Task{"TELEPORT"} }),
		"a write for an earlier run": altered(open, func(a *audit.Action) { a.Entry = 0 }),
		"another beginning": func(s *Store) error {
			_, err := add(s, kindCreated, func(*sql.Tx) (audit.RunID, created, error) { return 0, created{"OTHER"}, nil })
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			s, err := Open(copyOf(t, data))
			must(t, err)
			defer s.Close()
			_ = forge(s) // it is appended with a correct hash, and found out only then
			wantError(t, verify(s.dir), "makes no sense")
			_, err = s.Result(1)
			wantError(t, err, "makes no sense")
		})
	}
}
