package roster

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestPeople(t *testing.T) {
	r := read(t, `Display name,First name,Last name,Email,Username,Proxy addresses,Personal email,Manager email,Status
Ada  Moss,,,Ada@example.com,amoss@example.com,SMTP:ada@example.com+smtp:a+b@example.com,,boss@example.com,Active
,Sam,Lee,sam@example.com,sam_l_home.example#EXT#@acme.example,,,boss@example.com,Left
,Sam,,sam@example.com,,,sam@mail.example,,Left
Kim Dahl,,,,,,kim@home.example,boss@example.com,Left
Lou Park,,,,,,,boss@example.com,Left
Ada Old,,,ada@example.com,,,old@home.example,,Left
`, Spec{})
	want := []Person{
		{Address: "ada@example.com", Others: []string{"amoss@example.com", "a+b@example.com"}, Name: "Ada Moss", Names: []string{"Ada Moss"}, State: Current},
		{Address: "sam@example.com", Others: []string{"sam_l@home.example", "sam@mail.example"}, Name: "Sam Lee", Names: []string{"Sam Lee"}, State: Left},
		{Address: "kim@home.example", Name: "Kim Dahl", Names: []string{"Kim Dahl"}, State: Left},
	}
	if diff := cmp.Diff(want, slices.Collect(r.People()), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
	for _, other := range []string{"amoss@example.com", "kim@home.example"} {
		if got := r.Lookup(other); got.State != Absent {
			t.Errorf("%s is %+v", other, got)
		}
	}
}

func TestLastDayOfALeaver(t *testing.T) {
	for cell, want := range map[string]string{"30.11.2026": "2026-11-30", "03/04/2026": "", "2027-01-31": "2027-01-31", "": ""} {
		if got := read(t, lastDays(cell), Spec{}).Lookup("sam@example.com").LastDay; got != want {
			t.Errorf("%q gives %q, want %q", cell, got, want)
		}
	}
}
