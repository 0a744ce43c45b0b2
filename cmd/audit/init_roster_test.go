//go:build unix

package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

const smallStaff = `Name,Email,Department,Status
Ada Moss,ada@example.com,IT,Active
Bo Lund,bo@example.com,Care,Active
Cy Roux,cy@example.com,Care,Active
Di Sato,di@example.com,care ,Active
Ed Toth,ed@example.com,Finance,Active
Flo Ito,flo@example.com,Finance,Active
Gus Eze,gus@example.com,Care,Terminated
`

// staffedSite has Ada as the admin of three Pages, and Bo and Cy of Care on the first two.
func staffedSite(t *testing.T) *site {
	t.Helper()
	t.Parallel()
	b := sandbox.Business{ID: "1", Name: "Acme", Self: "90", Users: []sandbox.User{{ID: "90", Name: "Page audit", System: true}}}
	for i, name := range []string{"Ada Moss", "Bo Lund", "Cy Roux", "Di Sato", "Ed Toth"} {
		email := strings.ToLower(strings.Fields(name)[0]) + "@example.com"
		b.Users = append(b.Users, sandbox.User{ID: sandbox.ID(fmt.Sprint(21 + i)), Name: name, Email: email})
	}
	b.Users[1].Role = "ADMIN"
	admins := []sandbox.Assignment{{User: "90", Tasks: asAdmin}, {User: "21", Tasks: asAdmin}}
	withCare := slices.Concat(admins, []sandbox.Assignment{{User: "22", Tasks: asResponder}, {User: "23", Tasks: asResponder}})
	b.Pages = []sandbox.Page{
		{ID: "11", Name: "Acme Help UK", Assigned: withCare}, {ID: "12", Name: "Acme Help US", Assigned: withCare},
		{ID: "13", Name: "Acme Careers", Assigned: admins},
	}
	s := newSite(t, sandbox.Company{Businesses: []sandbox.Business{b}}, "")
	s.write("staff.csv", smallStaff)
	return s
}

func (s *site) admit(u sandbox.User, tasks []sandbox.Task, pages ...sandbox.ID) {
	s.SetUser("1", u)
	for _, page := range pages {
		s.SetTasks("1", page, u.ID, tasks)
	}
}

// findsFirst checks the rules that each holder breaks in the first audit of a draft.
func (s *site) findsFirst(drafted string, want map[string]string) {
	s.Helper()
	rules, got := map[string]map[string]bool{}, map[string]string{}
	for _, f := range s.firstAudit("drafted.yaml", drafted) {
		id := string(f.Holder)
		if rules[id] == nil {
			rules[id] = map[string]bool{}
		}
		rules[id][string(f.Rule)] = true
		got[id] = strings.Join(slices.Sorted(maps.Keys(rules[id])), " ")
	}
	if diff := cmp.Diff(want, got); diff != "" {
		s.Errorf("(-want +got):\n%s\nin:\n%s", diff, drafted)
	}
}

func grantsNothingTo(t *testing.T, drafted string, names ...string) {
	t.Helper()
	for line := range strings.Lines(drafted) {
		code, _, _ := strings.Cut(line, "#")
		if slices.ContainsFunc(names, func(name string) bool { return strings.Contains(code, name) }) {
			t.Errorf("the draft has: %s", line)
		}
	}
}

func TestADraftByDepartmentNeedsNoEditForAJoinerOrANewPage(t *testing.T) {
	s := staffedSite(t)
	told, drafted := s.drafts(0, "--roster", "staff.csv")
	says(t, told, `usual for each "Department" on 3 Pages. Its first audit will have 0 findings`)
	says(t, drafted, "not all of them are today: Care.", `file: "staff.csv"`, "care: {roster: {Department: Care}} # 3 people",
		"{who: care, tasks: [Community activity, Messages], tags: [help]} # 2 Pages, with 2 of the 3 on each today",
		"{who: ada@example.com, tasks: Full control, tags: [all]}", `{id: "11", name: "Acme Help UK", tags: [all, help]}`, "enabled: false")
	grantsNothingTo(t, drafted, "domains", "Finance")
	s.findsFirst(drafted, map[string]string{})

	s.SetTasks("1", "11", "24", asResponder)
	s.AddPage("1", sandbox.Page{ID: "14", Assigned: []sandbox.Assignment{{User: "90", Tasks: asAdmin}}})
	s.exits(0, "run", "--policy", "drafted.yaml")
	s.write("staff.csv", strings.Replace(smallStaff, "bo@example.com,Care", "bo@example.com,Finance", 1))
	says(t, oneLine(s.exits(3, "run", "--policy", "drafted.yaml")), "Bo Lund", "no longer in the roster group care")
}

func TestADraftVouchesForNobodyWhoMayHaveLeft(t *testing.T) {
	for name, staff := range map[string]string{"by department": smallStaff, "without one": strings.Replace(smallStaff, "Department", "Colour", 1)} {
		t.Run(name, func(t *testing.T) {
			s := staffedSite(t)
			s.write("staff.csv", staff+"Hal Kaur,hal@example.com,IT,Terminated\nIvy Berg,ivy@example.com,IT,Pondering\n")
			for _, u := range []sandbox.User{
				{ID: "31", Name: "G. E.", Email: "gus@example.com"}, {ID: "32", Name: "Hal Kaur", Email: "hal@example.net"},
				{ID: "33", Name: "Ivy Berg", Email: "ivy@example.com"}, {ID: "34", Name: "Eze, Gus"},
			} {
				u.Role = "ADMIN"
				s.admit(u, asAdmin, "11", "12", "13")
			}
			told, drafted := s.drafts(0, "--roster", "staff.csv")
			says(t, told, "not known: Pondering")
			says(t, drafted, "Have left (4 findings): G. E.", "May have left (")
			grantsNothingTo(t, drafted, `"31"`, `"32"`, `"33"`, `"34"`, "gus@", "hal@", "ivy@")
			const doubted = "portfolio_admin undecided unlisted"
			s.findsFirst(drafted, map[string]string{"31": "leaver", "32": doubted, "33": doubted, "34": "identity_unknown portfolio_admin undecided"})
		})
	}
}

func TestADraftLinksOnlyWhereANameIsEnough(t *testing.T) {
	s := staffedSite(t)
	s.SetUser("1", sandbox.User{ID: "21", Name: "Ada Moss", Role: "ADMIN"})
	s.SetUser("1", sandbox.User{ID: "22", Name: "Bo Lund"})
	s.admit(sandbox.User{ID: "24", Name: "Di Sato", Email: "di@example.net"}, asResponder, "11")
	s.admit(sandbox.User{ID: "31", Name: "Zed"}, asResponder, "11")
	s.admit(sandbox.User{ID: "32", Name: "Mal", Email: "mal@example.net", Role: "ADMIN"}, asAnalyst, "11", "12", "13")
	_, drafted := s.drafts(0, "--roster", "staff.csv")
	says(t, drafted, "people:\n  \"22\": bo@example.com # Bo Lund\n\n", "audit link 21 ada@example.com", "21 ada@example.com (Ada Moss)",
		"24 di@example.com (Di Sato)", "their name: 31 (Zed)", "Not on the staff list (5 findings): Di Sato, Mal\n", "no address (2 findings): Zed\n", "lists 3 IDs to link")
	grantsNothingTo(t, drafted, `"21"`, `"31"`, `"32"`, "mal@", "ada@", "di@")
	s.findsFirst(drafted, map[string]string{
		"21": "identity_unknown portfolio_admin undecided unlisted", "24": "unlisted", "31": "identity_unknown undecided", "32": "portfolio_admin unlisted",
	})

	s.write("drafted.yaml", strings.Replace(string(switchOn([]byte(drafted))), "people:\n", "people:\n  21: ada@example.com\n  24: di@example.com\n", 1))
	if out := s.exits(3, "run", "--policy", "drafted.yaml"); strings.Contains(out, "Ada") || strings.Contains(out, "Di Sato") {
		t.Errorf("once linked and switched on, they need no other edit:\n%s", out)
	}
}

func TestADraftFromAListOfCurrentStaff(t *testing.T) {
	s := staffedSite(t)
	s.write("staff.csv", "Email\nada@example.com\nbo@example.com\nsam@example.org\ntemp@gmail.com\n")
	s.admit(sandbox.User{ID: "31", Name: "Jo", Email: "jo@example.net"}, asAdmin, "13")
	s.admit(sandbox.User{ID: "32", Name: "Kit"}, asAdmin, "13")
	s.admit(sandbox.User{ID: "33", Name: "Temp", Email: "temp@gmail.com"}, asEditor, "13")
	told, drafted := s.drafts(0, "--roster", "staff.csv")
	says(t, told, "name it with --by", "but for those who have left")
	says(t, drafted, "domains: [example.com] #")
	grantsNothingTo(t, drafted, "jo@", `"31"`, `"32"`)
	s.findsFirst(drafted, map[string]string{
		"23": "not_in_roster unlisted", "24": "not_in_roster", "25": "not_in_roster", "31": "unlisted", "32": "identity_unknown undecided",
	})
}

func TestADraftWithoutDepartmentsAllowsOutsidersIfTheListShowsLeavers(t *testing.T) {
	s := staffedSite(t)
	s.write("staff.csv", strings.Replace(smallStaff, "Department", "Colour", 1))
	s.admit(sandbox.User{ID: "31", Name: "Jo", Email: "jo@example.net"}, asEditor, "13")
	s.admit(sandbox.User{ID: "32", Name: "Gussie"}, asAdmin, "13")
	_, drafted := s.drafts(0, "--roster", "staff.csv")
	says(t, drafted, "does not have their address: Jo <jo@example.net>", `# - {who: "32", tasks: Full control`)
	s.findsFirst(drafted, map[string]string{"32": "identity_unknown undecided"})
}

func TestADraftGivesANamesakeNothing(t *testing.T) {
	for name, email := range map[string]string{"a stranger": "flo@example.net", "a leaver": "flo.ito@example.com", "no address": ""} {
		t.Run(name, func(t *testing.T) {
			s := staffedSite(t)
			s.write("staff.csv", strings.Replace(smallStaff, "Gus Eze,gus@example.com,Care,Terminated\n", "", 1))
			s.admit(sandbox.User{ID: "31", Name: "Flo Ito", Email: email, Role: "ADMIN"}, asAdmin, "11", "12", "13")
			_, drafted := s.drafts(0, "--roster", "staff.csv")
			grantsNothingTo(t, drafted, "flo", `"31"`)
			if suggests := strings.Contains(drafted, "audit link 31"); suggests == (name == "a leaver") {
				t.Errorf("a link is suggested: %t, in:\n%s", suggests, drafted)
			}
			s.admit(sandbox.User{ID: "32", Name: "Flo Ito", Email: "flo@example.com", Role: "ADMIN"}, asAdmin, "11")
			says(t, oneLine(s.exits(3, "run", "--policy", "drafted.yaml")), "(31) is an admin of portfolio", "(32) is an admin of portfolio", "(32) has full control")
		})
	}
}

func TestARuleNeverNamesAnAddressThatWasFoundByName(t *testing.T) {
	s := staffedSite(t)
	s.admit(sandbox.User{ID: "31", Name: "Flo Ito"}, asAnalyst, "11", "12", "13")
	_, drafted := s.drafts(0, "--roster", "staff.csv")
	says(t, drafted, `  - {who: "31", tasks: Insights} # Flo Ito`, `"31": flo@example.com`)
	s.findsFirst(drafted, map[string]string{})
}

func TestADraftGivesNoAdminOrPartnerTheNextPage(t *testing.T) {
	s := staffedSite(t)
	page := func(id sandbox.ID) sandbox.Page {
		return sandbox.Page{
			ID: id, Assigned: []sandbox.Assignment{{User: "90", Tasks: asAdmin}, {User: "21", Tasks: asAdmin}},
			Agencies: []sandbox.Agency{{ID: "5001", Name: "Brightside", Tasks: asAdvertiser}},
		}
	}
	for _, id := range []sandbox.ID{"11", "12", "13"} {
		s.SetAgencies("1", id, page(id).Agencies)
	}
	s.drafts(0, "--roster", "staff.csv")
	s.exits(0, "run", "--policy", "drafted.yaml")
	s.AddPage("1", page("14"))
	says(t, oneLine(s.exits(3, "run", "--policy", "drafted.yaml")), "2 findings", "Ada Moss (21) has full control", "Brightside (5001)")
}

func TestADraftsLinkCommandFindsThePolicy(t *testing.T) {
	s := staffedSite(t)
	s.SetUser("1", sandbox.User{ID: "21", Name: "Ada Moss"})
	s.exits(0, "init", "--business", "1", "--roster", "staff.csv", "--out", "conf/p.yaml")
	drafted, err := os.ReadFile(filepath.Join(s.dir, "conf", "p.yaml"))
	s.must(err)
	command := regexp.MustCompile(`audit (link .*)`).FindSubmatch(drafted)[1]
	says(t, s.exits(0, strings.Fields(string(command)+" --yes")...), "Added to conf/p.yaml")
}

func TestADraftGoesByTheColumnThatIsGiven(t *testing.T) {
	s := staffedSite(t)
	s.write("staff.csv", strings.Replace(smallStaff, "Department", "Squad: [A]", 1))
	_, drafted := s.drafts(0, "--roster", "staff.csv", "--by", "squad a")
	says(t, drafted, `care: {roster: {"Squad: [A]": Care}}`)
	s.findsFirst(drafted, map[string]string{})
}

func TestADraftFindsItsRosterFromWhereItIsWritten(t *testing.T) {
	s := staffedSite(t)
	s.must(os.MkdirAll(filepath.Join(s.dir, "deep", "er"), 0o700))
	s.must(os.Symlink(filepath.Join("deep", "er"), filepath.Join(s.dir, "link")))
	s.write("deep/staff #1.csv", smallStaff)
	s.exits(0, "init", "--business", "1", "--roster", "staff.csv", "--out", "new/folder/p.yaml")
	s.exits(0, "init", "--business", "1", "--roster", "staff.csv", "--out", "link/linked.yaml")
	s.exits(0, "init", "--business", "1", "--roster", "deep/staff #1.csv", "--out", "above.yaml")
	s.write("deep/printed.yaml", s.exits(0, "init", "--business", "1", "--roster", "staff.csv"))
	s.dir = filepath.Join(s.dir, "deep")
	for _, path := range []string{"../new/folder/p.yaml", "er/linked.yaml", "../above.yaml", "printed.yaml"} {
		s.exits(0, "run", "--dry-run", "--policy", path)
	}
}

func TestInitRefusesABadRosterBeforeItAsksMeta(t *testing.T) {
	s := staffedSite(t)
	s.write("shopping.csv", "Item,Price\nTea,3\n")
	s.write("odd.csv", "Badge,Wer\n1,ada@example.com\n")
	for want, args := range map[string][]string{
		"give that with --roster":       {"--by", "Team"},
		"--roster is empty":             {"--roster="},
		"starts with ~":                 {"--roster=~/staff.csv"},
		"change the file instead":       {"--roster", "odd.csv"},
		"no such file":                  {"--roster", "missing.csv"},
		"no header row was found":       {"--roster", "shopping.csv"},
		`no column is called "Squadron`: {"--roster", "staff.csv", "--by", "Squadron"},
	} {
		p := s.start(append([]string{"init", "--business", "1"}, args...)...)
		if out := s.finish(p, 2); out != "" {
			t.Errorf("%v printed %s", args, out)
		}
		told := oneLine(p.stderr.String())
		if says(t, told, want); slices.Contains(args, "--by") && strings.Contains(told, "change the file") {
			t.Errorf("%v gives two cures: %s", args, told)
		}
	}
	if n := s.Stats().Requests; n > 0 {
		t.Errorf("Meta got %d requests", n)
	}
}
