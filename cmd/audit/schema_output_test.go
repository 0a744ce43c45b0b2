//go:build unix

package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// A schemaSite holds all that it prints against the schema, both as users have it and with nothing undescribed allowed.
type schemaSite struct {
	*site
	published, strict outputSchema
}

func withSchema(s *site) schemaSite {
	return schemaSite{s, loadSchema(s), loadSchema(s, refuseUndescribed)}
}

// prints runs a command with --format json, and returns its output.
func (s schemaSite) prints(definition string, exit int, command string, more ...any) string {
	s.Helper()
	command = fmt.Sprintf(command, more...)
	out := s.exits(exit, append(strings.Fields(command), "--format", "json")...)
	value := decoded[any](s, out)
	if err := s.strict.at("only-" + definition).Validate(value); err != nil {
		s.Errorf("audit %s: %v\nThe deepest \"false schema\" is a field or value that report/result.schema.json lacks.", command, err)
	} else if err := s.published.at("").Validate(value); err != nil {
		s.Errorf("audit %s, by the published schema: %v", command, err)
	}
	return out
}

func (s schemaSite) printsResult(exit int, command string, more ...any) audit.Result {
	s.Helper()
	return decoded[audit.Result](s, s.prints("result", exit, command, more...))
}

// aroundToday reaches over midnight, whenever the test runs.
func aroundToday() string {
	day := func(n int) string { return time.Now().UTC().AddDate(0, 0, n).Format(time.DateOnly) }
	return "--from " + day(-2) + " --to " + day(2)
}

func TestTheDemosOutputMeetsTheSchema(t *testing.T) {
	t.Parallel()
	company, nights := sandbox.Demo()
	s := withSchema(newSite(t, company, sandbox.DemoPolicy))
	s.write("staff.csv", sandbox.DemoStaff())
	s.Configure(func(o *sandbox.Options) { o.TokenExpires = time.Now().AddDate(1, 0, 0) })
	s.prints("runs", 0, "runs")
	s.prints("diagnosis", 0, "doctor")
	s.printsResult(3, "run")
	for _, night := range nights {
		night(s.Server)
	}
	s.AddPage(sandbox.DemoBusiness, sandbox.Page{ID: "200300415", Name: "Fernhill Bakery", Assigned: company.Businesses[0].Pages[0].Assigned[:3]})
	s.write("policies.yaml", strings.NewReplacer(
		"sam.former@example.com", "elena.vargas@example.com", // so an owner is denied
		"accept: []", "accept:\n  - {rule: no_two_factor, who: 1004, until: 2099-12-31, reason: Phone lost}",
	).Replace(sandbox.DemoPolicy)+"people:\n  1031: lucia.ferraro@example.com\n  1001: ada@example.com\n  1036: victor@example.com\n")
	s.prints("policyCheck", 0, "check --against last")
	tonight := s.printsResult(3, "run")
	s.prints("diff", 0, "diff")
	s.prints("byOwner", 0, "report last --by-owner")

	s.write("review.csv", refuse(tonight, "1036"))
	s.prints("review", 3, "review review.csv")
	s.prints("review", 0, "review review.csv --revoke")
	s.printsResult(3, "offboard 1011 --revoke")
	s.printsResult(0, "restore last")
	s.printsResult(0, "restore last --yes")
	s.printsResult(3, "run --business %s --tag emea --page 200300404", sandbox.DemoBusiness)
	s.RemoveUser(sandbox.DemoBusiness, "1011")
	s.SetTasks(sandbox.DemoBusiness, "200300402", "1036", []sandbox.Task{"ANALYZE"})
	s.SetUser(sandbox.DemoBusiness, sandbox.User{ID: "1008", Name: "Freya Holm"}) // an owner loses her address
	last := s.printsResult(3, "run")

	s.prints("amendment", 0, "allow 1015 --reason Cover --until 2099-12-31")
	s.prints("amendment", 0, "allow 1035 --rule outside_email --page 200300405 --reason Freelance --until 2099-12-31")
	s.prints("amendment", 0, "link --suggested")
	s.prints("amendment", 0, "link 1031 lucia.ferraro@example.com")

	s.prints("runs", 0, "runs")
	s.prints("history", 0, "history")
	s.prints("history", 0, "history --at today")
	s.prints("period", 0, "report "+aroundToday())
	zip := decoded[struct{ Bundle struct{ Path string } }](t, s.prints("periodBundle", 0, "report --bundle "+aroundToday())).Bundle.Path
	s.prints("verification", 0, "verify %s --digest %s", zip, last.Run.Digest)
	s.prints("verification", 1, "verify review.csv staff.csv")
}

func TestTheOutputOfBadNightsMeetsTheSchema(t *testing.T) {
	s := withSchema(damageSite(t))
	s.write("policies.yaml", discoveringPolicy+"require: {two_factor: everyone}\n")
	s.printsResult(3, "run --max-changes 1")

	s.Configure(func(o *sandbox.Options) { o.DeleteRefused = true })
	s.printsResult(4, "run --revoke")

	s.Inject(sandbox.Fault{Object: "12", Code: 100})
	s.Configure(func(o *sandbox.Options) { o.ClockAhead = 2 * time.Hour })
	s.write("review.csv", refuse(s.printsResult(4, "run"), "24"))
	s.prints("review", 3, "review review.csv")
	s.prints("diagnosis", 1, "doctor")
	s.printsResult(4, "offboard 24")
	s.prints("diff", 0, "diff")

	s.Inject(sandbox.Fault{Code: 190})
	s.printsResult(1, "run")

	s.ClearFaults()
	s.Configure(func(o *sandbox.Options) { *o = sandbox.Options{} })
	s.write("policies.yaml", discoveringPolicy)
	s.prints("policyCheck", 0, "check --against 1")
	s.SetTasks("1", "12", "24", nil)
	s.printsResult(3, "run")
	s.flip("pages", `"name":"Mal`)
	s.prints("history", 0, "history")
	s.prints("verification", 1, "verify")
	s.printsResult(4, "run")
	s.prints("period", 0, "report "+aroundToday())

	s.write("policies.yaml", "colour: red")
	s.prints("policyCheck", 2, "check")
}

func TestStoredRunsMeetTheSchema(t *testing.T) {
	t.Parallel()
	for _, folder := range []string{"format1", "format1-nights", "format1-wide", "format1-doubt", "format1-links"} {
		t.Run(folder, func(t *testing.T) {
			t.Parallel()
			s := withSchema(releasedSite(t, folder))
			runs := decoded[[]audit.Run](t, s.prints("runs", 0, "runs"))
			for _, run := range runs {
				s.prints("result", 0, "report %d", run.ID)
			}
			s.prints("history", 0, "history")
			s.prints("diff", 0, "diff")
			first, last := runs[0].Started.Format(time.DateOnly), runs[len(runs)-1].Started.Format(time.DateOnly)
			s.prints("periodBundle", 0, "report --from %s --to %s --bundle", first, last)
		})
	}
}

func TestALaterReleasePassesTheSchemaButNotOurTests(t *testing.T) {
	s := withSchema(strangerSite(t))
	out := s.prints("result", 3, "run")
	for _, c := range []struct {
		now, then  string
		compatible bool
	}{
		{`"schema": 1`, `"schema": 1, "later": 1`, true},
		{`"remedy": `, `"later": 1, "remedy": `, true},
		{`"allowed_by": `, `"later": 1, "allowed_by": `, true},
		{`"rule": "unlisted"`, `"rule": "later"`, true},
		{`"critical": 1`, `"later": 1`, true},
		{`"holder": "24"`, `"holder": 24`, false},
		{`"remedy": `, `"cure": `, false},
		{`"warnings": []`, `"warnings": null`, false},
	} {
		changed := decoded[any](t, strings.ReplaceAll(out, c.now, c.then))
		if err := s.published.at("").Validate(changed); (err == nil) != c.compatible {
			t.Errorf("with %s, the published schema says: %v", c.then, err)
		}
		if s.strict.at("only-result").Validate(changed) == nil {
			t.Errorf("our tests would not notice %s", c.then)
		}
	}
}
