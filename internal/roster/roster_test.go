package roster

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var noon = time.Date(2026, 12, 9, 12, 0, 0, 0, time.UTC)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func save(t testing.TB, content string) string {
	t.Helper()
	name := "staff.csv"
	if strings.HasPrefix(content, "PK") {
		name = "staff.xlsx"
	}
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func read(t *testing.T, content string, spec Spec) *Roster {
	t.Helper()
	spec.Path = save(t, content)
	r, err := Load(spec, noon)
	must(t, err)
	return r
}

// expect takes names at example.com, and how each entry starts when written as "state: why".
func expect(t *testing.T, r *Roster, want map[string]string) {
	t.Helper()
	for name, start := range want {
		e := r.Lookup(name + "@example.com")
		if got := fmt.Sprintf("%s: %s", e.State, e.Why); !strings.HasPrefix(got, start) {
			t.Errorf("%s is %q, want %q", name, got, start)
		}
	}
}

func TestExports(t *testing.T) {
	for file, test := range map[string]struct {
		want   Roster
		people map[string]string
	}{
		"google.csv": {
			Roster{Format: "Google Workspace", Rows: 4, Current: 2, Left: 2, Columns: []string{`address: "Email Address [Required]"`, `status: "Status [READ ONLY]"`}},
			map[string]string{"ada": "current", "zoe": "current", "sam": `left: status "Suspended" (staff.csv, line 3)`, "kim": "left", "boss": "absent"},
		},
		"entra.csv": {
			Roster{Format: "Microsoft Entra", Rows: 4, Current: 2, Left: 2, Columns: []string{`address: "mail"`, `address where that is empty: "userPrincipalName"`, `status: "accountEnabled"`}},
			map[string]string{"ada": "current", "sam": `left: status "False" (staff.csv, line 3)`, "kim": "left", "slee": "absent"},
		},
		"okta.csv": {
			Roster{Format: "Okta", Rows: 9, Current: 6, Left: 3, Columns: []string{`address: "Email"`, `address where that is empty: "Login"`, `status: "Status"`}},
			map[string]string{"ada": "current", "sam": `left: status "DEPROVISIONED"`, "kim": "left", "lou": "left"},
		},
		"hr.csv": {
			Roster{
				Format: "staff list", Rows: 9, Skipped: 1, Current: 5, Left: 1, Doubtful: 2, UnknownWords: []string{"Suspended"},
				Columns: []string{`address: "Work email"`, `status: "Employment status"`, `last day: "Termination date"`, `start, to tell a rehire: "Hire date"`},
			},
			map[string]string{
				"ada": "current", "zoe": "current", "rae": "current", "noor": "current", "boss": "absent",
				"sam": `left: status "Terminated" (staff.csv, line 3)`, "kim": `doubtful: "Employment status" is "Active", but the last day was 2026-11-30`,
				"lou": `doubtful: the status "Suspended" is not known (staff.csv, line 9); add it to roster.active or roster.left`,
			},
		},
	} {
		t.Run(file, func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join("testdata", file))
			must(t, err)
			r := read(t, string(data), Spec{})
			test.want.Path, test.want.SHA256 = r.Path, fmt.Sprintf("%x", sha256.Sum256(data))
			dated := file == "hr.csv"
			test.want.Shape = Shape{Email: true, Status: true, LastDay: dated, Start: dated, Leavers: true, Format: test.want.Format, Rows: test.want.Rows, Left: test.want.Left}
			test.want.SpeaksOfLeaving = true
			if dated {
				test.want.Shape.Dated = 4
			}
			if diff := cmp.Diff(test.want, *r, cmpopts.IgnoreUnexported(Roster{}), cmpopts.IgnoreFields(Shape{}, "Columns")); diff != "" {
				t.Error(diff)
			}
			expect(t, r, test.people)
		})
	}
}
