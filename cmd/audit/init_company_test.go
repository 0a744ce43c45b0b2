//go:build unix

package main

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// A messyCompany is made up from a seed, with a label for each row that says what is wrong with it.
type messyCompany struct {
	*rand.Rand
	pages  []*messyPage
	people []*messyPerson
	names  []int
	// careless is set where nearly all that is wrong is a stray Page, full control or a task too many for somebody who works on Pages.
	careless bool
}

type messyPage struct {
	business, id sandbox.ID
	name         string
	partners     []sandbox.Agency
}

type messyPerson struct {
	number                   int
	name, email, department  string
	nickname                 string
	left, unlisted, hidden   bool
	system, ownsThePortfolio bool
	holds                    map[*messyPage][]sandbox.Task
	labels                   map[*messyPage]label
	// meant has the Pages on which they would be welcome, and job what they would do there.
	meant []*messyPage
	job   []sandbox.Task
}

type label int

const (
	rightful label = iota
	ofLeaver
	ofOutsider
	tooMuch
)

var (
	asAdmin      = []sandbox.Task{"MANAGE", "CREATE_CONTENT", "MODERATE", "MESSAGING", "ADVERTISE", "ANALYZE"}
	asEditor     = []sandbox.Task{"CREATE_CONTENT", "MODERATE", "MESSAGING", "ANALYZE"}
	asLead       = []sandbox.Task{"CREATE_CONTENT", "MODERATE", "MESSAGING", "ADVERTISE", "ANALYZE"}
	asAuthor     = []sandbox.Task{"CREATE_CONTENT", "ANALYZE"}
	asResponder  = []sandbox.Task{"MODERATE", "MESSAGING"}
	asAdvertiser = []sandbox.Task{"ADVERTISE", "ANALYZE"}
	asAnalyst    = []sandbox.Task{"ANALYZE"}

	firstNames = strings.Fields("Ada Bo Cleo Dev Eli Fay Gus Hana Ivo Jun Kai Lena Milo Nia Omar Pia Quin Rosa Sam Tess")
	lastNames  = strings.Fields("Abara Berg Costa Dunn Eze Frost Gill Haas Ito Jung Kaur Lund Moss Novak Ortiz Park Qureshi Roux Sato Toth")
)

func oneOf[T any](c *messyCompany, items []T) T { return items[c.IntN(len(items))] }

func someOf[T any](c *messyCompany, n int, items []T) (some []T) {
	for _, i := range c.Perm(len(items))[:min(n, len(items))] {
		some = append(some, items[i])
	}
	return some
}

func (c *messyCompany) between(least, most int) int { return least + c.IntN(most-least+1) }

func newMessyCompany(seed uint64, shape func(*messyCompany)) *messyCompany {
	c := &messyCompany{Rand: rand.New(rand.NewPCG(seed, 23))}
	c.names = c.Perm(len(firstNames) * len(lastNames))
	self := c.program("Page audit")
	shape(c)
	c.give([]*messyPerson{self}, c.pages, asAdmin, 1)
	c.plant()
	return c
}

func (c *messyCompany) open(business sandbox.ID, name string, n int) (pages []*messyPage) {
	for i := range n {
		p := &messyPage{business: business, id: sandbox.ID(fmt.Sprint(104_000_000_000_001 + len(c.pages))), name: name}
		if n > 1 {
			p.name = fmt.Sprintf("%s %d", name, i+1)
		}
		c.pages, pages = append(c.pages, p), append(pages, p)
	}
	return pages
}

func (c *messyCompany) hire(department string, n int) (hired []*messyPerson) {
	for range n {
		i := len(c.people)
		name := c.names[i%len(c.names)]
		p := &messyPerson{number: i, department: department, holds: map[*messyPage][]sandbox.Task{}, labels: map[*messyPage]label{}}
		p.name = firstNames[name%len(firstNames)] + " " + lastNames[name/len(firstNames)] + strings.Repeat("a", i/len(c.names))
		p.email = strings.ToLower(strings.ReplaceAll(p.name, " ", ".")) + "@example.com"
		c.people, hired = append(c.people, p), append(hired, p)
	}
	return hired
}

func (c *messyCompany) program(name string) *messyPerson {
	p := c.hire("", 1)[0]
	p.name, p.email, p.system, p.unlisted = name, "", true, true
	return p
}

// give puts each person on about that share of the Pages.
func (c *messyCompany) give(people []*messyPerson, pages []*messyPage, tasks []sandbox.Task, share float64) {
	for _, p := range people {
		p.meant, p.job = append(p.meant, pages...), tasks
		for _, page := range pages {
			if c.Float64() < share {
				c.seat(p, page, tasks)
			}
		}
	}
}

// shareOut puts a few of the people on each Page.
func (c *messyCompany) shareOut(people []*messyPerson, pages []*messyPage, tasks []sandbox.Task, least, most int) {
	c.give(people, pages, tasks, 0)
	for _, page := range pages {
		for _, p := range someOf(c, c.between(least, most), people) {
			c.seat(p, page, tasks)
		}
	}
}

// seat forgets a box now and then, as whoever ticks them does.
func (c *messyCompany) seat(p *messyPerson, page *messyPage, tasks []sandbox.Task) {
	if len(tasks) > 1 && tasks[0] != "MANAGE" && !p.system && c.IntN(15) == 0 {
		tasks = someOf(c, len(tasks)-1, tasks)
	}
	p.holds[page] = tasks
}

// centre adds what every company has: two admins, a scheduler, an agency, and people who need no Page.
func (c *messyCompany) centre(office int) {
	admins := c.hire("IT", 4)[:2]
	admins[0].ownsThePortfolio, admins[1].ownsThePortfolio = true, true
	c.give(admins, c.pages, asAdmin, 0.97)
	c.give([]*messyPerson{c.program("Post scheduler")}, c.pages, asAuthor, 0.6)
	for _, page := range someOf(c, 4, c.pages) {
		page.partners = []sandbox.Agency{{ID: "5001", Name: "Brightside Media", Tasks: asAdvertiser}}
	}
	c.hire("Finance", office/2)
	c.hire("Sales", office-office/2)
}

func (c *messyCompany) seatsOf(p *messyPerson) []*messyPage {
	return slices.DeleteFunc(slices.Clone(c.pages), func(page *messyPage) bool { return p.holds[page] == nil })
}

// plant makes one row in eight wrong, about a third each for leavers, outsiders and too much access.
func (c *messyCompany) plant() {
	staff := slices.DeleteFunc(slices.Clone(c.people), func(p *messyPerson) bool { return p.system })
	workers := slices.DeleteFunc(slices.Clone(staff), func(p *messyPerson) bool { return len(p.holds) == 0 || p.ownsThePortfolio })
	rows := 0
	for _, p := range c.people {
		rows += len(p.holds)
	}
	third := max(rows/22, 6)
	follow := func(p, model *messyPerson, most int, as label) (n int) {
		for _, page := range c.seatsOf(model) {
			if n < most && model.labels[page] == rightful && p.holds[page] == nil && !slices.Contains(p.meant, page) {
				p.holds[page], p.labels[page] = model.holds[page], as
				n++
			}
		}
		return n
	}
	for range 6 {
		model := oneOf(c, workers)
		p := c.hire(model.department, 1)[0]
		p.left, p.hidden = true, model.hidden
		follow(p, model, max(third/4, 1), ofLeaver)
	}
	outsiders, excess := third, third
	if c.careless {
		outsiders, excess = 10, 2*third
	}
	for n := 0; n < outsiders; {
		model, p := oneOf(c, workers), c.hire("", 1)[0]
		if p.unlisted, p.hidden = true, model.hidden; c.IntN(2) == 0 {
			p.email = strings.Replace(p.email, "example.com", "example.net", 1)
		}
		n += follow(p, model, c.between(1, outsiders/2), ofOutsider)
	}
	for n := 0; n < excess; {
		p := oneOf(c, workers)
		own, anywhere := oneOf(c, c.seatsOf(p)), oneOf(c, c.pages)
		add := func(p *messyPerson, page *messyPage, tasks []sandbox.Task) {
			if p.labels[page] == rightful {
				p.holds[page], p.labels[page] = tasks, tooMuch
				n++
			}
		}
		switch task, kind := oneOf(c, asLead), c.IntN(20); {
		case kind < 5 && p.job[0] != "MANAGE":
			add(p, own, asAdmin)
		case kind >= 5 && kind < 11 && !slices.Contains(p.job, task):
			add(p, own, append(slices.Clone(p.job), task))
		case kind >= 11 && (kind < 16 || c.careless) && !slices.Contains(p.meant, anywhere):
			add(p, anywhere, p.job)
		case c.careless:
		case kind >= 16 && kind < 19:
			if idle := oneOf(c, staff); idle.job == nil {
				add(idle, anywhere, p.job)
			}
		case kind == 19: // somebody has moved, and kept what they had
			if mover := oneOf(c, staff); mover.department != p.department && p.job[0] != "MANAGE" && len(p.holds) <= third/2 {
				n += follow(mover, p, third, tooMuch)
			}
		}
	}
}

func (p *messyPerson) idIn(business sandbox.ID) sandbox.ID {
	return sandbox.ID(fmt.Sprintf("12%s%012d", business, p.number))
}

func (c *messyCompany) staffList() string {
	var list strings.Builder
	list.WriteString("Name,Work email,Department,Status\n")
	for _, p := range c.people {
		if !p.unlisted {
			fmt.Fprintf(&list, "%s,%s,%s,%s\n", p.name, p.email, p.department, map[bool]string{false: "Active", true: "Terminated"}[p.left])
		}
	}
	return list.String()
}

type messyRow struct{ business, page, holder sandbox.ID }

// atMeta returns the company for the sandbox, and the label of each row on a Page.
func (c *messyCompany) atMeta() (sandbox.Company, map[messyRow]label) {
	labels, businesses := map[messyRow]label{}, map[sandbox.ID]*sandbox.Business{}
	for _, page := range c.pages {
		id := page.business
		businesses[id] = cmp.Or(businesses[id], &sandbox.Business{ID: id, Name: "Acme", Token: "made-up-token-of-" + string(id), Self: c.people[0].idIn(id)})
		at := sandbox.Page{ID: page.id, Name: page.name, Agencies: page.partners}
		for _, p := range c.people {
			if tasks := p.holds[page]; tasks != nil {
				at.Assigned = append(at.Assigned, sandbox.Assignment{User: p.idIn(id), Tasks: tasks})
				labels[messyRow{id, page.id, p.idIn(id)}] = p.labels[page]
			}
		}
		businesses[id].Pages = append(businesses[id].Pages, at)
	}
	var company sandbox.Company
	for _, id := range slices.Sorted(maps.Keys(businesses)) {
		b := businesses[id]
		for _, p := range c.people {
			u := sandbox.User{ID: p.idIn(id), Name: cmp.Or(p.nickname, p.name), Email: p.email, System: p.system, Unlisted: p.hidden, TwoFactor: sandbox.TwoFactorOn}
			if p.ownsThePortfolio {
				u.Role = "ADMIN"
			}
			if slices.ContainsFunc(c.seatsOf(p), func(page *messyPage) bool { return page.business == id }) {
				b.Users = append(b.Users, u)
			}
		}
		company.Businesses = append(company.Businesses, *b)
	}
	return company, labels
}

var regionNames = []string{"Nordics", "Iberia", "Americas", "Asia"}

// regionalTeams has a team and a lead for each region, customer care on some Pages, and advertisers on all.
func regionalTeams(c *messyCompany) {
	for _, region := range regionNames {
		pages, team := c.open("1", "Acme "+region, c.between(11, 18)), c.hire("Social "+region, c.between(7, 11))
		c.give(team[1:], pages, asEditor, 0.6+0.4*c.Float64())
		c.give(team[:1], pages, oneOf(c, [][]sandbox.Task{asAdmin, asLead}), 0.95)
	}
	c.give(c.hire("Customer care", 8), someOf(c, 25, c.pages), asResponder, 0.7)
	c.give(c.hire("People", 4)[:3], c.open("1", "Acme Careers", 1), asEditor, 1)
	c.give(c.hire("Paid media", 4), c.pages, asAdvertiser, 0.8)
	c.give(c.hire("Management", 5)[:1], c.pages, asAnalyst, 1)
	c.centre(10)
}

// sharedOutPages has the same teams, but only one to three of each on a Page.
func sharedOutPages(c *messyCompany) {
	for _, region := range regionNames {
		pages, team := c.open("1", "Acme "+region, c.between(11, 18)), c.hire("Social "+region, c.between(7, 11))
		c.shareOut(team[1:], pages, asEditor, 1, 3)
		c.give(team[:1], pages, asAdmin, 0.95)
	}
	c.shareOut(c.hire("Customer care", 9), someOf(c, 30, c.pages), asResponder, 1, 4)
	c.shareOut(c.hire("Paid media", 5), c.pages, asAdvertiser, 1, 2)
	c.give(c.hire("Analytics", 2), c.pages, asAnalyst, 0.9)
	c.centre(12)
}

// brandsAcrossRegions has teams that cross each other, a Page that all of them read, and a large department of which few need a Page.
func brandsAcrossRegions(c *messyCompany) {
	global, brands := c.open("1", "Acme", 1), map[string][]*messyPage{}
	for _, region := range regionNames[:3] {
		var pages []*messyPage
		for _, brand := range []string{"Coffee", "Tea", "Cocoa"} {
			own := c.open("1", brand+" "+region, c.between(5, 8))
			pages, brands[brand] = append(pages, own...), append(brands[brand], own...)
		}
		team := c.hire("Market "+region, c.between(5, 8))
		c.give(team, global, asAnalyst, 0.9)
		c.give(team, pages, asEditor, 0.7)
	}
	for _, brand := range slices.Sorted(maps.Keys(brands)) {
		team := c.hire("Brand "+brand, c.between(4, 6))
		c.give(team[1:], brands[brand], asAuthor, 0.85)
		c.give(team[:1], brands[brand], asAdmin, 1)
	}
	c.give(c.hire("Communications", 14)[:4], slices.Concat(global, brands["Tea"]), asResponder, 0.9)
	c.give(c.hire("Paid media", 3), c.pages, asAdvertiser, 0.9)
	c.centre(12)
}

// agency has a team for each client, with a lead who is an admin of that client's Pages.
func agency(departmentOf func(client string, lead bool) string) func(*messyCompany) {
	return func(c *messyCompany) {
		for _, client := range strings.Fields("Alder Birch Cedar Damson Elm Fir Gorse Hazel Ivy Juniper Kapok Larch Maple Nettle") {
			pages := c.open("1", client, oneOf(c, []int{1, 1, 2, 3, 4, 6, 8, 10}))
			c.give(c.hire(departmentOf(client, true), 1), pages, asAdmin, 1)
			c.give(c.hire(departmentOf(client, false), c.between(1, 5)), pages, asEditor, 0.9)
		}
		c.shareOut(c.hire("Media buying", 5), someOf(c, 35, c.pages), asAdvertiser, 1, 2)
		c.give(c.hire("Insight", 2), c.pages, asAnalyst, 0.95)
		c.centre(6)
	}
}

func byClient(client string, _ bool) string { return "Team " + client }

func byJob(_ string, lead bool) string {
	if lead {
		return "Account management"
	}
	return "Content"
}

// franchise has an owner for every store or few, a helper in some, and area managers.
func franchise(c *messyCompany) {
	brand, stores := c.open("1", "Acme", 1), c.open("1", "Acme Store", 58)
	for rest := stores; len(rest) > 0; {
		own := rest[:min(oneOf(c, []int{1, 1, 1, 2, 3}), len(rest))]
		rest = rest[len(own):]
		c.give(c.hire("Franchisees", 1), own, asAdmin, 1)
		c.give(c.hire("Store staff", c.IntN(2)), own[:1], asEditor, 1)
	}
	for area := range slices.Chunk(stores, 15) {
		c.give(c.hire("Field operations", 1), area, asResponder, 0.95)
	}
	c.give(c.hire("Marketing", 4), slices.Concat(brand, stores), asLead, 0.85)
	c.centre(6)
}

// tinyDepartments has thirty of one to three people.
func tinyDepartments(c *messyCompany) {
	for i := range 22 {
		pages := c.open("1", "Acme "+lastNames[i%20]+strings.Repeat("ton", i/20), c.between(1, 4))
		c.give(c.hire(fmt.Sprint("Unit ", i), c.between(1, 3)), pages, oneOf(c, [][]sandbox.Task{asEditor, asEditor, asLead, asAuthor}), 0.9)
	}
	for i := range 8 {
		tasks := oneOf(c, [][]sandbox.Task{asResponder, asAdvertiser, asAnalyst})
		c.give(c.hire(fmt.Sprint("Service ", i), c.between(1, 3)), someOf(c, c.between(5, 40), c.pages), tasks, 0.85)
	}
	c.centre(8)
}

// mostlyHidden is regionalTeams where Meta gives one address in five, and some go by another name at Meta.
func mostlyHidden(c *messyCompany) {
	regionalTeams(c)
	for _, p := range c.people {
		if p.hidden = !p.system && c.IntN(5) > 0; p.hidden && c.IntN(20) == 0 {
			p.nickname = p.name + " Jr"
		}
	}
}

// twoBusinesses shares its central teams, and one Page.
func twoBusinesses(c *messyCompany) {
	for i, region := range regionNames {
		pages, team := c.open(sandbox.ID(fmt.Sprint(1+i/2)), "Acme "+region, c.between(11, 18)), c.hire("Social "+region, c.between(7, 11))
		c.give(team[1:], pages, asEditor, 0.8)
		c.give(team[:1], pages, asAdmin, 0.95)
	}
	first := slices.DeleteFunc(slices.Clone(c.pages), func(p *messyPage) bool { return p.business != "1" })
	c.open("2", first[0].name, 1)[0].id = first[0].id
	c.give(c.hire("Customer care", 8), someOf(c, 30, c.pages), asResponder, 0.7)
	c.give(c.hire("Paid media", 4), c.pages, asAdvertiser, 0.8)
	c.give(c.hire("Management", 5)[:1], first, asLead, 1)
	c.centre(12)
}

// regionsInOneDepartment is regionalTeams with a staff list that does not tell the regions.
func regionsInOneDepartment(c *messyCompany) {
	regionalTeams(c)
	for _, p := range c.people {
		if strings.HasPrefix(p.department, "Social") {
			p.department = "Social"
		}
	}
}

// carelessRegions has five regions, in which most people have a stray Page.
func carelessRegions(c *messyCompany) {
	c.careless = true
	for i, n := range []int{16, 12, 8, 14, 10} {
		pages, team := c.open("1", "Acme "+lastNames[i], n), c.hire("Marketing "+lastNames[i], c.between(6, 10))
		c.give(team[1:], pages, asEditor, 0.85)
		c.give(team[:1], pages, asAdmin, 1)
	}
	c.give(c.hire("Care", 8), c.pages[:42], asResponder, 0.9)
	c.give(c.hire("Paid media", 4), c.pages, asAdvertiser, 0.9)
	c.centre(10)
}

// overlappingCrews is an agency in which every other writer has a second client.
func overlappingCrews(c *messyCompany) {
	c.careless = true
	var clients [][]*messyPage
	for i, n := range []int{9, 8, 7, 6, 5, 5, 4, 4, 3, 3, 2, 2, 1, 1} {
		clients = append(clients, c.open("1", lastNames[i], n))
		c.give(c.hire("Accounts", 1), clients[i], asAdmin, 1)
	}
	for i := range 40 {
		writer := c.hire("Creative", 1)
		if c.give(writer, clients[i%len(clients)], asEditor, 1); i%2 == 1 {
			c.give(writer, oneOf(c, clients), asEditor, 1)
		}
	}
	c.give(c.hire("Media", 5), c.pages[:40], asAdvertiser, 0.9)
	c.centre(6)
}

// clerkToEachShop has two departments in which nobody shares a Page.
func clerkToEachShop(c *messyCompany) {
	c.careless = true
	shops := c.open("1", "Shop", 60)
	for shop := range slices.Chunk(shops[:52], 1) {
		c.give(c.hire("Stores", 1), shop, asResponder, 1)
	}
	for area := range slices.Chunk(shops, 15) {
		c.give(c.hire("Area managers", 1), area, asEditor, 1)
	}
	c.give(c.hire("Brand", 4), shops, asAdvertiser, 0.95)
	c.centre(8)
}
