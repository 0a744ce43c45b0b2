package audit_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// A messyCompany is a random company with its policy and roster. It starts nearly tidy, since a standing finding
// would keep every night from exit 0, and so hide a false "All clear".
type messyCompany struct {
	twinSite
	rand       *rand.Rand
	options    sandbox.Options
	businesses []sandbox.ID
	// The first two of the staff are admins, and nothing ever happens to the first.
	staff []*employee
	// Half of all changes befall the focus, as does a failure of one row or Page.
	focus     *employee
	focusPage sandbox.ID
	pageGone  bool
	members   map[sandbox.ID][]sandbox.Task // of the asset group

	on                           map[string]bool // the parts of the policy and the roster that are in use
	needs                        []string        // those that stay on
	allow, deny, accept, protect []string
	require, grace               string
	maxChanges, maxPercent       int

	log []string
	// Since the history's last audit: the holders and Pages that changed in Meta or the roster, the reasons of the
	// entries that left deny, and the roster as it was then.
	touched       map[string]bool
	withdrawn     []string
	auditedRoster string
}

type employee struct {
	number                        int
	name, email, status, lastDay  string
	rosterEmail, role, department string
	noTwoFactor, offRoster        bool
}

func (e *employee) id(business sandbox.ID) sandbox.ID {
	return business + sandbox.ID(fmt.Sprint("0", e.number))
}

func pickOne[T any](c *messyCompany, from ...T) T { return from[c.rand.IntN(len(from))] }

func (c *messyCompany) oneIn(n int) bool { return c.rand.IntN(n) == 0 }

func (c *messyCompany) note(format string, args ...any) {
	c.log = append(c.log, fmt.Sprintf(format, args...))
}

func (c *messyCompany) date(days ...int) string {
	return c.now.AddDate(0, 0, pickOne(c, days...)).Format(time.DateOnly)
}

func newMessyCompany(t *testing.T, seed int, needs string) *messyCompany {
	c := &messyCompany{
		rand: rand.New(rand.NewPCG(uint64(seed), 21)), needs: strings.Fields(needs), businesses: []sandbox.ID{"1"},
		on: map[string]bool{}, touched: map[string]bool{}, members: map[sandbox.ID][]sandbox.Task{},
	}
	for part := range strings.FieldsSeq("partners direct asset_groups portfolio discover discovered leavers system_users " +
		"roster status last_day domains max_age limits two_factor email_domains addresses departments links") {
		c.on[part] = c.oneIn(2) || slices.Contains(c.needs, part)
	}
	c.on["status"] = c.on["status"] || !c.on["last_day"]
	c.options = sandbox.Options{OmitUserType: c.oneIn(4), GroupsShowOnPages: c.oneIn(4), GroupsSayPageRoles: c.oneIn(2)}
	if c.oneIn(4) {
		c.businesses = append(c.businesses, "2")
	}
	for i, name := range []string{"ada", "ben", "cy", "dee", "eve", "flo"} {
		email := name + "@example.com"
		c.staff = append(c.staff, &employee{number: i, name: name, email: email, rosterEmail: email, status: "Active", department: "Care"})
	}
	c.staff[0].role = "ADMIN"
	c.focus, c.focusPage = pickOne(c, c.staff[1:]...), pickOne[sandbox.ID](c, "11", "12")
	var company sandbox.Company
	for _, b := range c.businesses {
		company.Businesses = append(company.Businesses, sandbox.Business{
			ID: b, Self: b + "90", Users: []sandbox.User{{ID: b + "90", Name: "Auditor", System: true}},
			Pages: []sandbox.Page{c.newPage(b, b+"1"), c.newPage(b, b+"2")}, Invitations: []sandbox.Invitation{oldInvitation},
		})
	}
	box, err := sandbox.Start(company, c.options)
	must(t, err)
	t.Cleanup(box.Close)
	c.twinSite = twinSite{t, box, t.TempDir(), time.Date(2026, 6, 1, 3, 0, 0, 0, time.UTC)}
	for _, e := range c.staff {
		c.saveUser(e)
	}
	c.saveGroup()
	c.draftPolicy()
	return c
}

// oldInvitation keeps the list of invitations from being empty, so that it can be short.
var oldInvitation = sandbox.Invitation{ID: "600", Email: "ada@example.com", Status: "ACCEPTED"}

// newPage makes a Page. A business's second Page is a client's, and is not listed where the policy discovers Pages.
func (c *messyCompany) newPage(business, id sandbox.ID) sandbox.Page {
	p := sandbox.Page{
		ID: id, Name: "Page " + string(id), Client: id == business+"2",
		Assigned: []sandbox.Assignment{{User: business + "90", Tasks: tasks("MANAGE")}},
		Agencies: []sandbox.Agency{{ID: "500", Name: "Agency", Tasks: tasks("ADVERTISE")}},
		Roles:    []sandbox.Role{{ID: "700", Name: "Outsider", Tasks: tasks("MODERATE")}},
	}
	for i, e := range c.staff {
		if i < 2 {
			p.Assigned = append(p.Assigned, sandbox.Assignment{User: e.id(business), Tasks: tasks("MANAGE")})
		} else if e == c.focus || !c.oneIn(3) {
			p.Assigned = append(p.Assigned, sandbox.Assignment{User: e.id(business), Tasks: tasks(pickOne(c, "ANALYZE", "ANALYZE MODERATE"))})
		}
	}
	return p
}

func (c *messyCompany) saveUser(e *employee) {
	for _, b := range c.businesses {
		u := sandbox.User{ID: e.id(b), Name: e.name, Email: e.email, Role: e.role, TwoFactor: sandbox.TwoFactorOn}
		if e.noTwoFactor {
			u.TwoFactor = sandbox.TwoFactorOff
		}
		c.box.SetUser(b, u)
	}
}

// saveGroup keeps one member who always has a task, so that a list without any task key can be noticed.
func (c *messyCompany) saveGroup() {
	g := sandbox.Group{ID: "40", Name: "Social", Pages: []sandbox.ID{c.focusPage}}
	c.members[c.staff[0].id("1")] = tasks("ANALYZE")
	for _, id := range slices.Sorted(maps.Keys(c.members)) {
		if len(c.members[id]) > 0 {
			g.Members = append(g.Members, sandbox.Assignment{User: id, Tasks: c.members[id]})
		}
	}
	if c.on["asset_groups"] {
		c.box.SetGroup("1", g)
	}
}

// who names someone in the policy, by address or by their IDs.
func (c *messyCompany) who(e *employee) string {
	if c.on["addresses"] && !c.oneIn(3) {
		return e.email
	}
	return fmt.Sprintf("%q, %q", e.id("1"), e.id("2"))
}

func (c *messyCompany) draftPolicy() {
	c.allow = []string{`{who: ["190", "290"], tasks: MANAGE}`, `{who: ["500", "700"], tasks: [ADVERTISE, MODERATE]}`}
	if c.oneIn(3) {
		c.allow = append(c.allow, "{who: everyone, tasks: ANALYZE}")
	}
	c.allow = append(c.allow, fmt.Sprintf("{who: [%s], tasks: MANAGE}", c.who(c.staff[1])), "{who: team, tasks: [ANALYZE, MODERATE]}")
	for _, e := range c.staff[2:4] {
		c.allow = append(c.allow, fmt.Sprintf("{who: [%s], tasks: [ANALYZE, MODERATE]%s}", c.who(e), pickOne(c, "", "", ", until: "+c.date(1, 2, 4))))
	}
	if c.oneIn(3) {
		c.protect = []string{c.who(c.anyone())}
	}
	c.require = pickOne(c, "admins", "everyone")
	c.grace, c.maxChanges, c.maxPercent = pickOne(c, "0", "0", "0", "1d", "3d"), pickOne(c, 1, 2, 3, 10, 10), pickOne(c, 15, 25, 100, 100)
}

func (c *messyCompany) policyText() string {
	when := func(part, text string) string {
		if c.on[part] {
			return text
		}
		return ""
	}
	owner, team := `"100", "200"`, `"104", "204", "105", "205"`
	if c.on["addresses"] {
		owner, team = "ada@example.com", `"104", "204", flo@example.com`
	}
	team = "[" + team + "]"
	if c.on["departments"] && c.on["roster"] {
		team = "{roster: {Department: Care}}"
	}
	var links []string
	for _, e := range c.staff[1:4] {
		links = append(links, when("links", fmt.Sprintf("%q: %s@example.com", e.id("1"), e.name)))
	}
	var businesses, pages []string
	for _, b := range c.businesses {
		businesses = append(businesses, fmt.Sprintf("{id: %q, discover: %t%s%s}", b, c.on["discover"],
			when("portfolio", ", admins: ["+owner+"]"), map[sandbox.ID]string{"2": ", token_env: AUDIT_META_TOKEN_2"}[b]))
		pages = append(pages, fmt.Sprintf("{id: %q, business: %q}", b+"1", b))
		if !c.on["discover"] {
			pages = append(pages, fmt.Sprintf("{id: %q, business: %q}", b+"2", b))
		}
	}
	list := func(items ...string) string {
		return strings.Join(slices.DeleteFunc(slices.Clone(items), func(s string) bool { return s == "" }), ", ")
	}
	return fmt.Sprintf("businesses: [%s]\npages: [%s]\nalso_audit: [%s]\ngroups: {team: %s}\n", list(businesses...), list(pages...),
		list(when("partners", "partners"), when("direct", "direct"), when("portfolio", "portfolio"), when("asset_groups", "asset_groups")), team) +
		"people: {" + list(links...) + "}\n" +
		fmt.Sprintf("allow: [{who: [%s], tasks: MANAGE}, %s]\ndeny: [%s]\naccept: [%s]\n", owner, list(c.allow...), list(c.deny...), list(c.accept...)) +
		fmt.Sprintf("require: {%s}\n", list(when("limits", "min_admins: 2, max_admins: 3"), when("two_factor", "two_factor: "+c.require),
			when("email_domains", "email_domains: [example.com]"))) +
		when("roster", "roster: {"+list("file: staff.csv", when("domains", "domains: [example.com]"), when("max_age", "max_age: 7d"))+"}\n") +
		fmt.Sprintf("revoke: {enabled: true, after: %s, max_changes: %d, max_percent: %d, protect: [%s], discovered: %t, system_users: %t, leavers: %t}\n",
			c.grace, c.maxChanges, c.maxPercent, list(c.protect...), c.on["discovered"], c.on["system_users"], c.on["leavers"] && c.on["roster"])
}

// rosterText writes the roster. If spoil is given, it may first change a copy of each row.
func (c *messyCompany) rosterText(spoil func(row *employee), without ...string) string {
	line := func(e employee) string {
		cells := []string{e.name, e.rosterEmail}
		if c.on["status"] && !slices.Contains(without, "status") {
			cells = append(cells, e.status)
		}
		if c.on["last_day"] && !slices.Contains(without, "last_day") {
			cells = append(cells, e.lastDay)
		}
		if !slices.Contains(without, "department") {
			cells = append(cells, e.department)
		}
		return strings.Join(cells, ",")
	}
	text := line(employee{name: "Name", rosterEmail: "Email", status: "Status", lastDay: "Last day", department: "Department"}) + ",Office\n"
	// Its last day keeps that column from going empty in the history, which would fail the roster.
	temp := &employee{number: -1, name: "zed", rosterEmail: "zed@example.com", status: "Active", lastDay: "2027-12-31", department: "Depot"}
	for _, e := range append(slices.Clone(c.staff), temp) {
		row := *e
		if spoil != nil {
			spoil(&row)
		}
		if !row.offRoster {
			text += line(row) + ",Leeds\n"
		}
	}
	return text
}

func (c *messyCompany) save() {
	c.write("policies.yaml", c.policyText(), c.now)
	c.write("staff.csv", c.rosterText(nil), c.now)
}
