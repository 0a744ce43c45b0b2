package sandbox

import (
	"cmp"
	_ "embed" // for DemoPolicy
	"slices"
	"strconv"
	"strings"
)

// example is the top-level policies.yaml, which must load without a staff list beside it.
//
//go:embed demo.yaml
var example string

// DemoPolicy is the policy of the company that [Demo] gives. It reads [DemoStaff] as staff.csv.
var DemoPolicy = strings.NewReplacer(
	"# roster:", "roster:",
	`["1021", "1022", "1023", "1024", "1025"] # With a roster: `, "",
).Replace(example)

// DemoStaff gives the company's staff list, as its HR system would export it.
func DemoStaff() string {
	list := "Staff of Fernhill Coffee (made up)\nName,Work email,Department,Status,Last day\n"
	department := ""
	for _, name := range demoNames {
		department = cmp.Or(demoDepartments[name], department)
		state := "Active,"
		if name == "Callum Reid" { // The policy still allows him: leaver.
			state = "Terminated,2026-05-29"
		}
		list += name + "," + demoMailbox(name) + "@example.com," + department + "," + state + "\n"
	}
	return list
}

// demoDepartments has the first of each in demoNames.
var demoDepartments = map[string]string{
	"Ada Lindqvist": "Security", "Clara Whitfield": "Brand", "Margaret Osei": "Executive", "Freya Holm": "Social EMEA",
	"Marcus Bell": "Social Americas", "Haruka Mori": "Social APAC", "Samir Aziz": "Customer care", "Hannah Weiss": "Paid media",
	"Nadia Haddad": "Recruiting", "Ivan Petrov": "Analytics", "Bastien Girard": "Contractors", "Victor Hale": "Stores",
	"Rosa Quintero": "Tea",
}

func demoMailbox(name string) string { return strings.ToLower(strings.ReplaceAll(name, " ", ".")) }

// DemoBusiness is the one business of the demo.
const DemoBusiness ID = "100200300"

const (
	demoSelf, demoScheduler, demoOldBot ID = "9001", "9002", "9003"
	demoLeaver, demoIntern, demoTemp    ID = "1036", "1037", "1038"

	pageBrand, pageUK, pageGermany, pageFrance  ID = "200300401", "200300402", "200300403", "200300404"
	pageUS, pageCanada, pageBrazil, pageJapan   ID = "200300405", "200300406", "200300407", "200300408"
	pageCareers, pageHelp, pageAirport, pageTea ID = "200300409", "200300410", "200300411", "200300412"
	pageTours, pagePopUp                        ID = "200300413", "200300414"
)

// demoNames are the made-up people, with IDs from 1001 in this order.
var demoNames = []string{
	"Ada Lindqvist", "Ravi Menon", "Clara Whitfield", "Tomas Novak", "Imogen Achebe",
	"Margaret Osei", "Daniel Brandt", "Freya Holm", "Jonas Keller", "Amelie Roux",
	"Callum Reid", "Zofia Wrona", "Marcus Bell", "Elena Vargas", "Noah Tremblay",
	"Beatriz Lima", "Tessa Coleman", "Haruka Mori", "Kenji Sato", "Mei Tan",
	"Samir Aziz", "Grace Mbeki", "Liam Doyle", "Priya Nair", "Oscar Lund",
	"Hannah Weiss", "Diego Salas", "Yasmin Farah", "Nadia Haddad", "Owen Pryce",
	"Lucia Ferraro", "Ivan Petrov", "Chloe Marsh", "Bastien Girard", "Jade Kowalski",
	"Victor Hale", "Ellie Sandoval", "Felix Baumann", "Rosa Quintero", "Arun Pillai",
}

var (
	responderTasks  = []Task{messaging, moderate}
	advertiserTasks = []Task{advertise, analyze}
	schedulerTasks  = []Task{analyze, createContent}
	analystTasks    = []Task{analyze}
)

// Demo gives a made-up company as it was six nights ago, and what changed before each of the six audits since.
// After the last change, which is tonight's, an audit with [DemoPolicy] finds something under nearly every rule.
func Demo() (company Company, nights []func(*Server)) {
	return Company{Businesses: []Business{{
		ID: DemoBusiness, Name: "Fernhill Coffee", Self: demoSelf,
		Token: madeUpToken("demo", DemoBusiness), AppSecret: "made-up-demo-app-secret",
		Users: demoUsers(), Pages: slices.Concat(demoRegions(), demoOtherPages()),
		TwoFactor: "admin_required", Groups: []Group{demoGroup(hold(analystTasks, "1032"))},
	}}}, demoNights()
}

func demoUsers() []User {
	var users []User
	for i, name := range demoNames {
		mailbox := demoMailbox(name)
		u := User{ID: ID(strconv.Itoa(1001 + i)), Name: name, Email: mailbox + "@example.com", TwoFactor: TwoFactorOn}
		switch name {
		case "Ada Lindqvist", "Ravi Menon":
			u.Role = "ADMIN"
		case "Tomas Novak": // An admin: no_two_factor.
			u.TwoFactor = TwoFactorOff
		case "Lucia Ferraro": // Allowed by an address that the directory lacks: identity_unknown.
			u.Email = ""
		case "Jade Kowalski": // A freelancer: outside_email.
			u.Email = mailbox + "@example.net"
		}
		users = append(users, u)
	}
	return append(users,
		User{ID: demoSelf, Name: "Page audit", System: true},
		User{ID: demoScheduler, Name: "Post scheduler", System: true},
		User{ID: demoOldBot, Name: "Old chatbot", System: true},
	)
}

func demoGroup(members ...[]Assignment) Group {
	return Group{ID: "6001", Name: "Europe", Pages: []ID{pageUK, pageGermany, pageFrance}, Members: slices.Concat(members...)}
}

func hold(tasks []Task, users ...ID) []Assignment {
	assigned := make([]Assignment, len(users))
	for i, user := range users {
		assigned[i] = Assignment{user, tasks}
	}
	return assigned
}

// demoPage is a Page with the admins that all have, and the given holders.
func demoPage(id ID, name string, holders ...[]Assignment) Page {
	return Page{ID: id, Name: name, Assigned: append(hold(adminTasks, demoSelf, "1001", "1002"), slices.Concat(holders...)...)}
}

func demoRegions() []Page {
	scheduler, editorWithAds := hold(schedulerTasks, demoScheduler), sorted(editorTasks, advertiserTasks)
	japan := demoPage(pageJapan, "Fernhill Coffee Japan", hold(editorTasks, "1018", "1019", "1020"), hold(advertiserTasks, "1028"))
	japan.Roles = []Role{{ID: "7002", Name: "Sora Ikeda", Tasks: editorTasks}}
	return []Page{
		demoPage(pageUK, "Fernhill Coffee UK", scheduler, hold(editorTasks, "1008", "1011"),
			hold(advertiserTasks, "1026"), hold(adminTasks, demoLeaver)),
		demoPage(pageGermany, "Fernhill Coffee Deutschland", scheduler, hold(editorTasks, "1009", "1012", demoLeaver, demoTemp)),
		demoPage(pageFrance, "Fernhill Coffee France", hold(editorTasks, "1010", demoTemp), hold(editorWithAds, "1034")),
		demoPage(pageUS, "Fernhill Coffee US", scheduler, hold(editorTasks, "1014", "1017"), hold(editorWithAds, "1013"),
			hold(advertiserTasks, "1027"), hold([]Task{createContent}, "1035")),
		demoPage(pageCanada, "Fernhill Coffee Canada", hold(editorTasks, "1015", "1017"), hold(analystTasks, "1033")),
		demoPage(pageBrazil, "Fernhill Coffee Brasil", hold(editorTasks, "1014", "1016"), hold(advertiserTasks, "1027")),
		japan,
	}
}

func demoOtherPages() []Page {
	brand := demoPage(pageBrand, "Fernhill Coffee", hold(adminTasks, "1003", "1004"), hold(responderTasks, "1021", "1022"),
		hold(schedulerTasks, demoScheduler, "1006"), hold(analystTasks, "1007", "1032"), hold([]Task{messaging}, demoOldBot))
	brand.Agencies = []Agency{{ID: "5001", Name: "Brightside Media", Tasks: advertiserTasks}}
	airport := demoPage(pageAirport, "Fernhill at the Airport")
	airport.Client, airport.Roles = true, []Role{{ID: "7001", Name: "Gareth Bowen", Tasks: editorTasks}}
	return []Page{
		brand, airport,
		demoPage(pageCareers, "Fernhill Careers", hold(sorted(editorTasks, []Task{"MANAGE_JOBS"}), "1029", "1030", "1031")),
		demoPage(pageHelp, "Fernhill Help", hold(responderTasks, "1021", "1022", "1023", "1024"), hold(analystTasks, "1039")),
		demoPage(pageTea, "Fernhill Tea", hold(editorTasks, "1039", "1040")),
		demoPage(pageTours, "Fernhill Roastery Tours", hold(analystTasks, "1032")),
		demoPage(pagePopUp, "Fernhill Summer Pop-up"),
	}
}

func demoNights() []func(*Server) {
	set := func(s *Server, page, user ID, tasks []Task) { s.SetTasks(DemoBusiness, page, user, tasks) }
	return []func(*Server){
		func(s *Server) { // An intern is given access that nobody approved.
			set(s, pageUS, demoIntern, editorTasks)
			set(s, pageCanada, demoIntern, editorTasks)
		},
		func(s *Server) { // A fifth admin, and an approved newcomer.
			set(s, pageBrand, "1005", adminTasks)
			set(s, pageHelp, "1025", responderTasks)
		},
		func(s *Server) { // Someone tidies up.
			set(s, pageGermany, demoTemp, nil)
			set(s, pageFrance, demoTemp, nil)
			set(s, pageUS, demoIntern, nil)
		},
		func(s *Server) { // A local team hires an agency.
			agency := Agency{ID: "5002", Name: "Onda Digital", Tasks: sorted(editorTasks, advertiserTasks)}
			s.SetAgencies(DemoBusiness, pageBrazil, []Agency{agency})
		},
		func(s *Server) { // A task that no release knows (its name is made up), and a recruiter in the wrong asset group.
			s.SetGroup(DemoBusiness, demoGroup(hold(analystTasks, "1032"), hold(advertiserTasks, "1029")))
			set(s, pageHelp, "1023", sorted(responderTasks, []Task{"MANAGE_AI_REPLIES"}))
		},
		func(s *Server) { // Tonight, among other things, somebody prepares a takeover.
			s.SetUser(DemoBusiness, User{ID: "9004", Name: "Meta Support", System: true, Role: "ADMIN"})
			s.SetInvitations(DemoBusiness, Invitation{ID: "8001", Email: "page.support@example.org", Role: "ADMIN"})
			set(s, pageCanada, "1015", adminTasks)
			set(s, pageCanada, demoIntern, nil)
			set(s, pageAirport, "1002", nil)
			set(s, pageUK, "1012", editorTasks)
			s.RemovePage(DemoBusiness, pagePopUp)
		},
	}
}
