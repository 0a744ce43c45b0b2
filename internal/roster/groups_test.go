package roster

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

const departments = `Email,Department,Office,Status
ada@example.com, customer  CARE ,Leeds,Active
sam@example.com,Support,York,Active
kim@example.com,Sales,Leeds,Active
kim@example.com,Support,Leeds,Left
lou@example.com,Support,Leeds,Left
rae@example.com,,Leeds,Active
zoe@example.com,-,York,Active
pia@example.com,Support,York,Active
pia@example.com,Sales,Leeds,Active
max@example.com,#N/A,,Active
max@example.com,Support,York,Active
ivo@example.com,Sales, EMEA,Leeds,Active
eve@example.com,Closed,Leeds,Left
`

func groupsOf(r *Roster, name string) string {
	e := r.Lookup(name + "@example.com")
	return fmt.Sprint(e.Groups, e.MayBeIn)
}

func TestGroups(t *testing.T) {
	r := read(t, departments, Spec{Groups: []Group{
		{"leeds", map[string][]string{"department": {"Customer Care", "Support"}, "OFFICE": {"Leeds"}}},
		{"care", map[string][]string{"Department": {"CustomerCare", "support"}}},
	}})
	for name, want := range map[string]string{
		"ada": "[care leeds] []", "sam": "[care] []", "kim": "[] []", "lou": "[care leeds] []", "rae": "[] [care leeds]",
		"zoe": "[] [care]", "pia": "[care] []", "max": "[care] [leeds]", "ivo": "[] [care leeds]", "nobody": "[] []",
	} {
		if got := groupsOf(r, name); got != want {
			t.Errorf("%s is in %s, want %s", name, got, want)
		}
	}
}

func TestGroupsOverSheets(t *testing.T) {
	f := fill(t,
		"Staff\nEmail,Team,Status\nada@example.com,Care,Active\nsam@example.com,Sales,Active",
		"Phones\nEmail,Phone\nada@example.com,1\nsam@example.com,2\nkim@example.com,3")
	r := read(t, saved(t, f), Spec{Groups: []Group{{"care", map[string][]string{"Team": {"Care"}}}}})
	if got := []string{groupsOf(r, "ada"), groupsOf(r, "sam"), groupsOf(r, "kim")}; !slices.Equal(got, []string{"[care] []", "[] []", "[] [care]"}) {
		t.Error(got)
	}
}

func TestGroupsThatFailTheRoster(t *testing.T) {
	for _, test := range []struct{ content, header, value, want string }{
		{departments, "Team", "Care", `the group "care" goes by the column "Team", which is missing; export it again`},
		{departments, "Department", "Care", `the group "care" has the value "Care", which no current row has under "Department"; ` +
			`if it was renamed, write the new name in the group, and otherwise drop the value. The nearest are "customer CARE", "Sales"`},
		{departments, "Department", "Closed", `"Closed", which no current row has`},
		{departments, "Department", " ", "has an empty value"},
		{"Email,Team,Status\nada@example.com,,Active\n", "Team", "Care", "that column is empty"},
		{"Email,Team,team,Status\nada@example.com,Care,,Active\n", "Team", "Care", `2 columns are called "Team"`},
		{"Email,Team,Status\nada@example.com,\xcf\xf0\xee\xe4\xe0\xe6\xe8,Active\n", "Team", "Продажи", "not UTF-8"},
	} {
		_, err := parse([]byte(test.content), Spec{Groups: []Group{{"care", map[string][]string{test.header: {test.value}}}}}, noon)
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}

func TestDepartments(t *testing.T) {
	const plain = "Email,Dept.,Cost centre\nada@example.com, Customer care ,41\n"
	for header, want := range map[string]string{"": ":", AnyDepartment: "Dept.:Customer care", "cost centre": "Cost centre:41"} {
		r := read(t, plain, Spec{Department: header, AllowPlain: true})
		if got := r.DepartmentColumn + ":" + slices.Collect(r.People())[0].Department; got != want || r.SpeaksOfLeaving {
			t.Errorf("%q gives %q, want %q", header, got, want)
		}
	}
	if _, err := parse([]byte(plain), Spec{Department: "Team", AllowPlain: true}, noon); err == nil || !strings.Contains(err.Error(), `no column is called "Team"`) {
		t.Errorf("got %v", err)
	}
}

func TestPunctuationAloneIsNoMove(t *testing.T) {
	const staff = "Email,Team,Status\nada@example.com,Sales North,Active\nsam@example.com,Sales – North.,Active\nkim@example.com,Sales - South,Active\n"
	r := read(t, staff, Spec{Groups: []Group{{"north", map[string][]string{"Team": {"Sales North"}}}}})
	if got := []string{groupsOf(r, "ada"), groupsOf(r, "sam"), groupsOf(r, "kim")}; !slices.Equal(got, []string{"[north] []", "[] [north]", "[] []"}) {
		t.Error(got)
	}
}

func TestACutListIsBlamedBeforeARename(t *testing.T) {
	spec := Spec{Groups: []Group{{"sales", map[string][]string{"Department": {"Sales"}}}}}
	spec.Before = read(t, departments, spec).Shape
	for content, want := range map[string]string{
		strings.Split(departments, "kim@")[0]:             "it has 2 rows, and had 13 when it was last read; export the whole list again. If it is whole: the group",
		strings.ReplaceAll(departments, "Sales", "Trade"): `the group "sales" has the value`,
	} {
		if _, err := parse([]byte(content), spec, noon); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
