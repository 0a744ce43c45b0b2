package sandbox

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// Spec sizes a generated company.
type Spec struct {
	Seed           uint64
	Pages          int
	People         int     // at least HoldersPerPage
	HoldersPerPage int     // the token's own user among them; 10 if zero, and at least 2
	FindingShare   float64 // of Pages, from 0 to 1
}

// The business of a generated company, and the system user whose token reads it.
const (
	GeneratedBusiness ID = "100000000000001"
	GeneratedSelf     ID = "900000000000001"
)

// staff divides the people into admins of every Page and teams that each edit some Pages. At least one person is in
// neither, so that every team has an outsider.
type staff struct {
	people, admins, teamSize, teams int
}

func personID(i int) ID { return ID(strconv.FormatInt(300000000000001+int64(i), 10)) }

func (st staff) firstOf(team int) int { return st.admins + team*st.teamSize }

// Generate makes up a company of one business, and a policy that lists each of its Pages. Under it, FindingShare of
// the Pages (rounded) have one finding each, unlisted or excess_tasks, and the others none. The policy has no
// require, revoke or alerts key, so a test can append its own.
func Generate(spec Spec) (company Company, policy string) {
	holders := max(cmp.Or(spec.HoldersPerPage, 10), 2)
	st := staff{people: max(spec.People, holders), admins: min(2, holders-2)}
	st.teamSize = holders - 1 - st.admins
	st.teams = (st.people - st.admins - 1) / st.teamSize

	b := Business{ID: GeneratedBusiness, Name: "Generated Ltd", AppSecret: "made-up-generated-app-secret", Self: GeneratedSelf}
	b.Token = madeUpToken("business", b.ID)
	b.Users = append(st.users(), User{ID: b.Self, Name: "Page audit", System: true, Role: "ADMIN"})
	text := st.policyHead()
	dice := seeded(spec.Seed)
	offends := sample(dice, spec.Pages, spec.FindingShare)
	for i := range spec.Pages {
		team := dice.IntN(st.teams)
		p := Page{ID: ID(strconv.FormatInt(200000000000001+int64(i), 10)), Name: fmt.Sprintf("Shop %d", i+1)}
		p.Assigned = st.assignments(team)
		if offends[i] {
			st.offend(dice, team, &p.Assigned[holders-1])
		}
		b.Pages = append(b.Pages, p)
		fmt.Fprintf(text, "  - {id: %q, allow: [{who: team-%d, tasks: editor}]}\n", p.ID, team+1)
	}
	return Company{Businesses: []Business{b}}, text.String()
}

// sample marks that share of n places.
func sample(dice *rand.Rand, n int, share float64) []bool {
	marked, count := make([]bool, n), int(math.Round(share*float64(n)))
	for i, rank := range dice.Perm(n) {
		marked[i] = rank < count
	}
	return marked
}

func (st staff) users() []User {
	users := make([]User, st.people)
	for i := range users {
		n := strconv.Itoa(i + 1)
		users[i] = User{ID: personID(i), Name: "Person " + n, Email: "person" + n + "@example.com", TwoFactor: TwoFactorOn}
	}
	return users
}

func (st staff) assignments(team int) []Assignment {
	assigned := append(make([]Assignment, 0, 1+st.admins+st.teamSize), Assignment{GeneratedSelf, adminTasks})
	for i := range st.admins {
		assigned = append(assigned, Assignment{personID(i), adminTasks})
	}
	for i := range st.teamSize {
		assigned = append(assigned, Assignment{personID(st.firstOf(team) + i), editorTasks})
	}
	return assigned
}

func (st staff) offend(dice *rand.Rand, team int, a *Assignment) {
	if dice.IntN(2) == 0 {
		a.Tasks = sorted(a.Tasks, []Task{advertise})
		return
	}
	next := st.firstOf(team + 1)
	a.User = personID(next + dice.IntN(st.people-next))
}

func (st staff) policyHead() *strings.Builder {
	text := &strings.Builder{}
	fmt.Fprintf(text, `# A made-up company.
version: 1
businesses:
  - {id: %q, name: Generated Ltd}
roles:
  admin: [MANAGE]
  editor: [CREATE_CONTENT, MODERATE, MESSAGING, ANALYZE]
allow:
  - {who: admins, tasks: admin}
groups:
  admins: [%s]
`, GeneratedBusiness, members(0, st.admins, GeneratedSelf))
	for team := range st.teams {
		fmt.Fprintf(text, "  team-%d: [%s]\n", team+1, members(st.firstOf(team), st.teamSize))
	}
	text.WriteString("pages:\n")
	return text
}

func members(first, count int, ids ...ID) string {
	for i := range count {
		ids = append(ids, personID(first+i))
	}
	quoted := make([]string, len(ids))
	for i, id := range ids {
		quoted[i] = strconv.Quote(string(id))
	}
	return strings.Join(quoted, ", ")
}

// Churn changes one assignment on that share of each business's Pages, and gives the number changed. It gives or
// takes ANALYZE, which neither adds nor resolves a finding under a generated policy.
func (s *Server) Churn(seed uint64, share float64) (changed int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	dice := seeded(seed)
	for _, b := range s.businesses.rows {
		for i, chosen := range sample(dice, len(b.pages.rows), share) {
			if chosen && b.pages.rows[i].churn(dice) {
				changed++
			}
		}
	}
	return changed
}

func (p *page) churn(dice *rand.Rand) bool {
	for _, i := range dice.Perm(len(p.Assigned)) {
		a := p.Assigned[i]
		tasks := slices.DeleteFunc(slices.Clone(a.Tasks), func(t Task) bool { return t == analyze })
		if len(tasks) == 0 || a.User == p.business.self {
			continue
		}
		if len(tasks) == len(a.Tasks) {
			tasks = append(tasks, analyze)
		}
		p.assign(a.User, tasks)
		return true
	}
	return false
}
