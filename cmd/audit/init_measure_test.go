//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/draft"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

var companies = flag.Uint64("companies", 8, "how many companies of each shape to draft a policy for")

// The labels come from the generator, which a model wrote. The first three shapes were tuned on from the start,
// and the others after their first measure.
var companyShapes = []struct {
	name  string
	build func(*messyCompany)
}{
	{"regional teams", regionalTeams},
	{"Pages shared out", sharedOutPages},
	{"brands across regions", brandsAcrossRegions},
	{"agency by client", agency(byClient)},
	{"agency by job", agency(byJob)},
	{"franchise", franchise},
	{"tiny departments", tinyDepartments},
	{"regions in one department", regionsInOneDepartment},
	{"one address in five", mostlyHidden},
	{"two businesses", twoBusinesses},
	{"careless regions", carelessRegions},
	{"overlapping crews", overlappingCrews},
	{"a clerk to each shop", clerkToEachShop},
}

// A score counts rows by their label.
type score struct {
	rows, flagged [tooMuch + 1]int
	lines         int
}

func (s *score) add(drafted []byte, labels map[messyRow]label, flagged map[messyRow]bool) {
	s.lines = max(s.lines, bytes.Count(drafted, []byte("\n")))
	for row, label := range labels {
		if s.rows[label]++; flagged[row] {
			s.flagged[label]++
		}
	}
}

func (s *score) percent(labels ...label) float64 {
	var rows, flagged int
	for _, l := range labels {
		rows, flagged = rows+s.rows[l], flagged+s.flagged[l]
	}
	return 100 * float64(flagged) / float64(rows)
}

func (s *score) String() string {
	all := s.rows[rightful] + s.rows[ofLeaver] + s.rows[ofOutsider] + s.rows[tooMuch]
	return fmt.Sprintf("at most %d lines; %d rows, %.1f%% planted; flagged: leavers %.1f%%, other planted %.1f%% (too much %.1f%%), rightful %.1f%%",
		s.lines, all, 100-100*float64(s.rows[rightful])/float64(all),
		s.percent(ofLeaver), s.percent(ofOutsider, tooMuch), s.percent(tooMuch), s.percent(rightful))
}

// surveyed is what init would read of the company's Pages, without the time that HTTP takes.
func surveyed(c sandbox.Company) *audit.Result {
	tasksOf := func(from []sandbox.Task) (tasks []policy.Task) {
		for _, t := range from {
			tasks = append(tasks, policy.Task(t))
		}
		return tasks
	}
	r := &audit.Result{}
	for _, b := range c.Businesses {
		r.Evidence.Businesses = append(r.Evidence.Businesses, audit.Business{ID: policy.ID(b.ID), Name: b.Name, TokenID: policy.ID(b.Self)})
		users := map[sandbox.ID]audit.Access{}
		for _, u := range b.Users {
			a := audit.Access{ID: policy.ID(u.ID), Name: u.Name, Kind: policy.Person}
			if u.System {
				a.Kind = policy.SystemUser
			} else if !u.Unlisted {
				a.Email = u.Email
			}
			users[u.ID] = a
		}
		for _, from := range b.Pages {
			p := audit.Page{ID: policy.ID(from.ID), Name: from.Name, Business: policy.ID(b.ID), Status: audit.Complete}
			p.AlsoRead = []policy.Kind{policy.Partner, policy.Direct, policy.AssetGroup}
			for _, held := range from.Assigned {
				a := users[held.User]
				a.Tasks = tasksOf(held.Tasks)
				p.Access = append(p.Access, a)
			}
			for _, partner := range from.Agencies {
				p.Access = append(p.Access, audit.Access{ID: policy.ID(partner.ID), Name: partner.Name, Kind: policy.Partner, Tasks: tasksOf(partner.Tasks)})
			}
			r.Pages = append(r.Pages, p)
		}
	}
	return r
}

func staffFile(tb testing.TB, c *messyCompany) string {
	path := filepath.Join(tb.TempDir(), "staff.csv")
	if err := os.WriteFile(path, []byte(c.staffList()), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func draftFor(tb testing.TB, r *audit.Result, staffFile string) []byte {
	staff, err := draft.ReadStaff(staffFile, "", "", time.Now())
	if err != nil {
		tb.Fatal(err)
	}
	d, err := draft.Of(r, staff, time.Now())
	if err != nil {
		tb.Fatal(err)
	}
	return d.Text
}

// judged returns the rows that the policy does not simply pass.
func judged(t *testing.T, drafted []byte, r *audit.Result) map[messyRow]bool {
	pol, err := policy.Parse("draft.yaml", drafted)
	if err != nil {
		t.Fatal(err)
	}
	list, err := roster.Of(pol, "", roster.Shape{}, time.Now())
	if err != nil {
		t.Fatal(err)
	}
	pol = list.Inform(pol).WithRegistry(identity.Registry{})
	flagged := map[messyRow]bool{}
	for _, p := range r.Pages {
		for _, a := range p.Access {
			v := pol.Judge(p.Business, p.ID, []policy.Holder{{ID: a.ID, Kind: a.Kind, Name: a.Name, Email: a.Email, Tasks: a.Tasks}}, false, time.Now())
			flagged[messyRow{sandbox.ID(p.Business), sandbox.ID(p.ID), sandbox.ID(a.ID)}] = len(v.Violations)+len(v.Undecided) > 0
		}
	}
	return flagged
}

func TestDraftsFindWhatWasPlanted(t *testing.T) {
	t.Parallel()
	for _, shape := range companyShapes {
		t.Run(shape.name, func(t *testing.T) {
			var asDrafted, linked score
			for seed := range *companies {
				c := newMessyCompany(seed, shape.build)
				company, labels := c.atMeta()
				r := surveyed(company)
				drafted := draftFor(t, r, staffFile(t, c))
				asDrafted.add(drafted, labels, judged(t, drafted, r))
				checkLength(t, drafted, len(r.Pages))
				linked.add(drafted, labels, judged(t, c.linkListed(drafted), r))
			}
			if t.Log(&asDrafted); linked != asDrafted {
				t.Log("once the listed IDs are linked: ", &linked)
			}
			for _, s := range []score{asDrafted, linked} {
				if s.percent(ofLeaver) < 100 || s.percent(ofOutsider, tooMuch) < 90 {
					t.Error("want every leaver's row flagged, and 90% of the other planted ones")
				}
			}
			// No policy can pass somebody whom it cannot look up on the roster.
			if linked.percent(rightful) > 5 {
				t.Error("want at most 5% of the rightful rows flagged")
			}
		})
	}
}

// checkLength allows 200 lines at 60 Pages, and one for each Page more.
func checkLength(t *testing.T, drafted []byte, pages int) {
	if lines := bytes.Count(drafted, []byte("\n")); lines > 200+max(pages-60, 0) {
		t.Errorf("the draft has %d lines for %d Pages", lines, pages)
	}
}

// linkListed does what the end of a draft asks for, as somebody would who knows everyone.
func (c *messyCompany) linkListed(drafted []byte) []byte {
	links := []byte("\npeople:\n")
	_, toLink, _ := bytes.Cut(drafted, []byte("audit link "))
	for _, p := range c.people {
		if id := p.idIn("1"); bytes.Contains(toLink, []byte(id)) {
			links = fmt.Appendf(links, "  %q: %s\n", id, p.email)
		}
	}
	return switchOn(bytes.Replace(drafted, []byte("\npeople:\n"), links, 1))
}

var switchedOff = regexp.MustCompile(`(?m)^( +)# (- |  |admins:)`)

// switchOn takes the "# " away from the rules and admins that wait for a link.
func switchOn(drafted []byte) []byte { return switchedOff.ReplaceAll(drafted, []byte("$1$2")) }

var foretold = regexp.MustCompile(`the first audit has (\d+) finding`)

// firstAudit runs the drafted policy, and checks that its top has foretold the findings.
func (s *site) firstAudit(path, drafted string) []audit.Finding {
	s.Helper()
	want, _ := strconv.Atoi(foretold.FindStringSubmatch(drafted)[1])
	var res audit.Result
	s.must(json.Unmarshal([]byte(s.exits(3*min(want, 1), "run", "--dry-run", "--policy", path, "--format", "json")), &res))
	byCause := 0
	for _, m := range regexp.MustCompile(`\((\d+) findings?\):`).FindAllStringSubmatch(drafted, -1) {
		n, _ := strconv.Atoi(m[1])
		byCause += n
	}
	if len(res.Findings) != want || byCause != want {
		s.Errorf("the first audit has %d findings, and the draft's causes add up to %d:\n%s", len(res.Findings), byCause, drafted)
	}
	return res.Findings
}

func TestTheFirstAuditOfADraftFlagsTheSameRows(t *testing.T) {
	t.Parallel()
	for _, shape := range companyShapes {
		t.Run(shape.name, func(t *testing.T) {
			c := newMessyCompany(0, shape.build)
			company, labels := c.atMeta()
			s := newSite(t, company, "")
			s.write("staff.csv", c.staffList())
			args := []string{"--roster", "staff.csv"}
			if len(company.Businesses) > 1 {
				args = append(args, "--business", "2=AUDIT_META_TOKEN_2")
			}
			_, drafted := s.drafts(0, args...)
			found := map[messyRow]policy.Rule{}
			for _, f := range s.firstAudit("drafted.yaml", drafted) {
				row := messyRow{sandbox.ID(f.Business), sandbox.ID(f.Page), sandbox.ID(f.Holder)}
				found[row] = f.Rule
			}
			r := surveyed(company)
			flagged := judged(t, draftFor(t, r, filepath.Join(s.dir, "staff.csv")), r)
			for row, label := range labels {
				if flagged[row] != (found[row] != "") || label == ofLeaver && found[row] == "" {
					t.Errorf("%v, labelled %d, has the finding %q", row, label, found[row])
				}
			}
			checkLength(t, []byte(drafted), len(r.Pages))
		})
	}
}

// BenchmarkDraft2000Pages takes the time from the staff list and Meta's answers to the finished text.
func BenchmarkDraft2000Pages(b *testing.B) {
	c := newMessyCompany(0, func(c *messyCompany) {
		for i := range 100 {
			pages, team := c.open("1", fmt.Sprint("Acme Region ", i), 20), c.hire(fmt.Sprint("Region ", i), 12)
			c.give(team[1:], pages, asEditor, 0.7)
			c.give(team[:1], pages, asAdmin, 0.95)
		}
		c.shareOut(c.hire("Customer care", 100), someOf(c, 1200, c.pages), asResponder, 2, 4)
		c.give(c.hire("Paid media", 4), c.pages, asAdvertiser, 0.8)
		c.centre(2000)
	})
	company, labels := c.atMeta()
	r, path := surveyed(company), staffFile(b, c)
	for b.Loop() {
		draftFor(b, r, path)
	}
	b.ReportMetric(float64(len(labels)), "rows")
}
