package main

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

const discoveringPolicy = `businesses: [{id: "1", name: Acme, discover: true, self: "90", admins: ["90", "21"]}]
also_audit: [portfolio]
allow:
  - {who: ["90", "21"], tasks: MANAGE}
  - {who: "23", tasks: ANALYZE}
revoke: {enabled: true, discovered: true, max_percent: 100}
`

// damageSite discovers its Pages, and has Mal on both.
func damageSite(t *testing.T) *site {
	t.Helper()
	s := strangerSite(t)
	s.write("policies.yaml", discoveringPolicy)
	s.SetUser("1", sandbox.User{ID: "21", Name: "Ada", Email: "ada@example.com", Role: "ADMIN"})
	return s
}

// flip changes the last byte of mark in the first part that has it, of a list of the newest result.
// The marks "index" and "hash" stand for the list's index, and for the stored hash of its first part.
func (s *site) flip(list, mark string) {
	s.Helper()
	db, err := sql.Open("sqlite", filepath.Join(s.dir, "audit-data", "audit.db"))
	s.must(err)
	defer db.Close()
	var index, id int64
	s.must(db.QueryRow(`SELECT body ->> ? FROM records WHERE kind = 'result' ORDER BY seq DESC`, "$.lists."+list+".index").Scan(&index))
	const inList = `SELECT p.id FROM parts i, json_each(i.body) r, parts p
		WHERE i.id = ? AND p.id BETWEEN r.value ->> 0 AND r.value ->> 1 AND instr(p.body, ?)`
	update := `UPDATE parts SET body = CAST(? AS TEXT) WHERE id = ?`
	var value []byte
	switch mark {
	case "index":
		id, mark = index, "[["
		s.must(db.QueryRow(`SELECT body FROM parts WHERE id = ?`, id).Scan(&value))
	case "hash":
		update, mark = `UPDATE parts SET hash = ? WHERE id = ?`, ""
		s.must(db.QueryRow(inList, index, `"`).Scan(&id))
		s.must(db.QueryRow(`SELECT hash FROM parts WHERE id = ?`, id).Scan(&value))
	default:
		s.must(db.QueryRow(inList, index, mark).Scan(&id))
		s.must(db.QueryRow(`SELECT body FROM parts WHERE id = ?`, id).Scan(&value))
	}
	value[bytes.Index(value, []byte(mark))+max(len(mark)-1, 0)] ^= 1
	_, err = db.Exec(update, value, id)
	s.must(err)
}

func (s *site) result(want int, args ...string) (r audit.Result) {
	s.Helper()
	s.must(json.Unmarshal([]byte(s.exits(want, append(args, "--format", "json")...)), &r))
	return r
}

func (s *site) wantIn(got, part string) {
	s.Helper()
	if !strings.Contains(got, part) {
		s.Errorf("%q is not in:\n%s", part, got)
	}
}

// findingOn returns the finding of a rule on a Page.
func (s *site) findingOn(r audit.Result, page, rule string) audit.Finding {
	s.Helper()
	i := slices.IndexFunc(r.Findings, func(f audit.Finding) bool { return string(f.Page) == page && string(f.Rule) == rule })
	if i < 0 {
		s.Fatalf("no %s on Page %s in %+v", rule, page, r.Findings)
	}
	return r.Findings[i]
}

func TestAnAuditGoesOnFromADamagedList(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ list, mark, told string }{
		{"pages", `"name":"Mal`, "No sound reading is left of Acme UK (11)"},
		{"pages", `"id":"11`, "No sound reading is left of Acme UK (11)"},
		{"pages", `,"access`, "No sound reading is left of Acme UK (11)"},
		{"pages", "index", "Nothing had to be left out"},
		{"pages", "hash", "Nothing had to be left out"},
		{"portfolios", `"name":"Mal`, "No sound reading is left of portfolio Acme (1)"},
		{"findings", `"rule":"u`, "Some findings are left out"},
		{"carried_pages", `"name":"Acme US`, "No sound reading is left of Acme US (12)"},
		{"carried_pages", `"name":"Mal`, "The last sound reading stands in for portfolio Acme (1)"},
		{"carried_findings", `"rule":"u`, "Some findings are left out"},
		{"carried_timeline", `"version`, "addresses are worked out again"},
		{"carried_timeline", `mal@`, "addresses are worked out again"},
		{"carried_notes", `"checks`, "from the stored policies"},
	} {
		t.Run(c.list+" "+c.mark, func(t *testing.T) {
			s := damageSite(t)
			s.exits(3, "run")
			if strings.HasPrefix(c.list, "carried") {
				s.exits(3, "run", "--page", "11")
			}
			s.flip(c.list, c.mark)

			r := s.result(4, "run", "--revoke")
			s.wantIn(strings.Join(r.Run.Problems, "\n"), c.told)
			if len(r.Resolved)+len(r.Changes)+len(r.Dropped)+len(s.Writes()) > 0 || len(r.Actions) != 2 || r.Actions[0].Guard != "history" {
				t.Errorf("resolved %v, changes %v, dropped %v, actions %+v", r.Resolved, r.Changes, r.Dropped, r.Actions)
			}
			s.exits(0, "report", fmt.Sprint(r.Run.ID), "--format", "json") // so it refers to nothing that is damaged
			if r = s.result(0, "run", "--revoke"); !r.Run.Complete || len(s.Writes()) != 2 {
				t.Errorf("the next audit has the problems %q and the writes %v", r.Run.Problems, s.Writes())
			}
			s.exits(1, "verify")
		})
	}
}

func TestAFindingThatIsToldAgainForDamageWasNeverGone(t *testing.T) {
	s := damageSite(t)
	s.exits(3, "run")
	s.exits(3, "run", "--page", "11")
	s.flip("carried_findings", `"rule":"u`)
	r := s.result(4, "run")
	if !r.Run.Salvaged || r.Run.Counts.New == 0 {
		t.Fatalf("the run is %+v", r.Run)
	}
	day := func(n int) string { return r.Run.Started.AddDate(0, 0, n).Format(time.DateOnly) }
	s.says(s.exits(0, "report", "--from", day(-1), "--to", day(1), "--format", "json"), "gone and back", 0)
}

func TestDamageToWhatNoAuditBuildsOnHoldsNothing(t *testing.T) {
	s := damageSite(t)
	s.exits(3, "run")
	for list, mark := range map[string]string{"evidence": `"tool`, "policy": "discover", "allowed_by": "[[", "actions": `"status`} {
		s.flip(list, mark)
	}
	if s.exits(0, "run", "--revoke"); len(s.Writes()) != 2 {
		t.Errorf("the writes are %v", s.Writes())
	}
	s.exits(0, "report", "2", "--format", "json")
	s.exits(1, "verify")
}

func TestADamagedPageGoesOnFromItsLastSoundReadingWithItsClocks(t *testing.T) {
	s := damageSite(t)
	s.write("policies.yaml", strings.Replace(discoveringPolicy, "enabled: true", "enabled: true, after: 3d", 1))
	first := s.findingOn(s.result(3, "run"), "11", "unlisted")
	s.SetTasks("1", "11", "23", nil)
	s.exits(3, "run")
	s.flip("pages", `"name":"Mal`)
	r := s.result(4, "run")
	s.wantIn(r.Run.Problems[0], "The last sound reading stands in for Acme UK (11)")
	if f := s.findingOn(r, "11", "unlisted"); f.FirstRun != 1 || !f.Since["MANAGE"].Equal(first.Since["MANAGE"]) || len(r.Changes) != 1 {
		t.Errorf("got %+v and the changes %+v", f, r.Changes)
	}

	var h query.AccessHistory
	s.must(json.Unmarshal([]byte(s.exits(0, "history", "--format", "json")), &h))
	if len(h.Damaged) != 1 || h.Damaged[0].Run != 2 || len(h.Damaged[0].Pages) != 1 || h.Damaged[0].Pages[0].Page != "11" {
		t.Errorf("left out is %+v", h.Damaged)
	}
	if other := s.exits(0, "history", "--page", "12", "--format", "json"); strings.Contains(other, "damaged") {
		t.Errorf("the other Page's history is\n%s", other)
	}
}

func TestSalvageRevivesNoClock(t *testing.T) {
	s := damageSite(t)
	s.exits(3, "run")
	s.SetTasks("1", "11", "24", nil)
	s.exits(3, "run")
	s.SetTasks("1", "11", "24", []sandbox.Task{"MANAGE"})
	s.exits(3, "run")
	s.flip("findings", `"page":"11`)
	r := s.result(4, "run")
	if s.findingOn(r, "11", "unlisted").FirstRun != 4 || s.findingOn(r, "12", "unlisted").FirstRun != 1 {
		t.Errorf("got %+v", r.Findings)
	}

	// Only an offboarding sees the access gone, and that reading is lost.
	before := s.findingOn(r, "12", "unlisted").Since["ANALYZE"]
	s.SetTasks("1", "12", "24", nil)
	s.exits(3, "offboard", "24")
	s.flip("pages", `"name":"Acme US`)
	s.SetTasks("1", "12", "24", []sandbox.Task{"ANALYZE"})
	if since := s.findingOn(s.result(4, "run"), "12", "unlisted").Since["ANALYZE"]; !since.After(before) {
		t.Errorf("the clock still runs from %v", since)
	}
}

func TestSalvageMissesNoPageThatGoes(t *testing.T) {
	t.Parallel()
	for _, mark := range []string{`"id":"11`, `"name":"Mal`, `"discovered":t`, "index"} {
		t.Run(mark, func(t *testing.T) {
			s := damageSite(t)
			s.exits(3, "run")
			s.flip("pages", mark)
			s.RemovePage("1", "11")
			r := s.result(4, "run")
			if s.findingOn(r, "11", "page_gone"); len(r.Resolved) > 0 {
				t.Errorf("resolved are %+v", r.Resolved)
			}
			s.flip("findings", "page_gone")
			s.findingOn(s.result(4, "run"), "11", "page_gone")
			s.findingOn(s.result(3, "run"), "11", "page_gone")
		})
	}
}

func TestSalvageKeepsTheRestOfASpreadList(t *testing.T) {
	t.Parallel()
	for list, mark := range map[string]string{"findings": `[["`, "findings_shapes": `"rule`} {
		t.Run(list, func(t *testing.T) {
			t.Parallel()
			company, _ := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 110, People: 12, HoldersPerPage: 11})
			s := newSite(t, company, fmt.Sprintf("businesses: [{id: %q, discover: true}]\nallow: [{who: %q, tasks: MANAGE}]\n",
				sandbox.GeneratedBusiness, sandbox.GeneratedSelf))
			all := len(s.result(3, "run").Findings)
			s.flip(list, mark)
			r := s.result(4, "run")
			if n := r.Run.Counts.New; len(r.Findings) != all || n == 0 || n > all/2 || len(r.Resolved) > 0 {
				t.Errorf("of %d findings, the counts are now %+v", all, r.Run.Counts)
			}
			s.exits(3, "run")
			s.exits(1, "verify")
		})
	}
}

func TestTheOtherCommandsGoOnFromDamage(t *testing.T) {
	s := damageSite(t)
	s.exits(3, "run")
	s.SetUser("1", sandbox.User{ID: "24", Name: "Mal", Email: "new@example.com"})
	s.exits(3, "run")
	s.flip("pages", `"name":"Mal`)
	s.flip("carried_timeline", `"version`)
	s.wantIn(s.exits(1, "doctor"), "The next audit will change no access and exit 4")
	s.wantIn(s.exits(4, "run", "--dry-run"), "is damaged")
	s.write("staff.csv", "Email,Status\nada@example.com,Active\ncy@example.com,Terminated\n")
	s.write("roster.yaml", discoveringPolicy+"roster: {file: staff.csv}\n")
	s.wantIn(s.exits(0, "check", "--policy", "roster.yaml", "--format", "json"), `"who": "23"`)
	s.wantIn(s.exits(3, "offboard", "mal@example.com"), "Acme UK") // by the earlier address
	r := s.result(3, "offboard", "24", "--revoke")                 // 3, since Mal stays in the portfolio
	if s.wantIn(strings.Join(r.Run.Warnings, "\n"), "that run 2 left is damaged"); !r.Run.Complete || len(s.Writes()) != 2 {
		t.Errorf("the problems are %q, and the writes %v", r.Run.Problems, s.Writes())
	}
	s.wantIn(s.exits(0, "restore", "4", "--yes"), "2 done")
	s.exits(4, "run")
	s.exits(3, "run")
	s.exits(0, "doctor")
}
