package identity

import (
	"fmt"
	"strings"
	"testing"
)

func TestSuggest(t *testing.T) {
	rows := []Row{
		{Address: "ada@example.com", Others: []string{"ada@home.example"}, Name: "Ada Moss", Current: true},
		{Address: "zoe@example.com", Name: "MULLER LANG, Zoe", Current: true},
		{Address: "boss@example.com", Name: "Bo Ss", Current: true},
		{Address: "gone@example.com", Name: "Gus One"},
		{Address: "kim1@example.com", Name: "Kim Lee", Current: true}, {Address: "kim2@example.com", Name: "Kim Lee"},
		{Address: "bob@example.com", Name: "Bob Ray", Current: true},
		{Address: "robert@example.com", Name: "Robert Ray", OtherNames: []string{"Bob Ray"}, Current: true},
		{Address: "nameless@example.com", Current: true},
	}
	member := func(business, id ID) Key { return Key{Business: business, Holder: id} }
	one, two, elsewhere, direct := member("9", "1"), member("9", "2"), member("8", "3"), Key{"9", "4", Direct}
	ada := Candidate{Key: one, Name: "Ada Moss"}
	for name, c := range map[string]struct {
		holders []Candidate
		want    string
	}{
		"by name":              {[]Candidate{ada, ada}, "safe 1 ada@example.com"},
		"in another spelling":  {[]Candidate{{Key: one, Name: "Zoë Müller-Lang"}}, "safe 1 zoe@example.com"},
		"a direct role":        {[]Candidate{{Key: direct, Name: "Ada Moss"}}, "safe 4 ada@example.com"},
		"last seen, an admin":  {[]Candidate{{Key: one, Name: "Ada Moss", LastSeen: "boss@example.com", Admin: true}}, "safe 1 boss@example.com"},
		"last seen, passed on": {[]Candidate{{Key: one, LastSeen: "x@example.com"}, {Key: two, Given: "x@example.com"}}, "unmatched 1"},
		"known already":        {[]Candidate{{Key: one, Name: "Ada Moss", Given: "x@example.com"}, {Key: two, Name: "Bo Ss", Link: "y@example.com"}}, ""},
		"no people": {[]Candidate{
			{Key: one, Name: "Ada Moss", SystemUser: true}, {Key: Key{"9", "2", Partner}, Name: "Ada Moss"}, {Key: Key{"9", "3", Invitation}},
		}, ""},
		"an admin on one Page":   {[]Candidate{ada, {Key: one, Name: "Ada Moss", Admin: true}}, "check 1 ada@example.com"},
		"a privileged address":   {[]Candidate{{Key: one, Name: "Bo Ss"}}, "check 1 boss@example.com"},
		"a row that has left":    {[]Candidate{{Key: one, Name: "Gus One"}}, "check 1 gone@example.com"},
		"a middle name":          {[]Candidate{{Key: one, Name: "Ada K. Moss"}}, "check 1 ada@example.com"},
		"alike, and taken":       {[]Candidate{{Key: one, Name: "Ada K. Moss"}, {Key: two, Given: "ada@example.com"}}, "unmatched 1"},
		"another row is alike":   {[]Candidate{{Key: one, Name: "Bob Ray"}}, "check 1 bob@example.com"},
		"a private address":      {[]Candidate{{Key: one, Name: "Gus One", Given: "g@home.example", Unlisted: true}}, "check 1 gone@example.com"},
		"a colleague's address":  {[]Candidate{{Key: one, Name: "Gus One", Given: "g@example.com", Unlisted: true}}, ""},
		"two rows":               {[]Candidate{{Key: one, Name: "Kim Lee"}}, "unmatched 1"},
		"no row":                 {[]Candidate{{Key: one, Name: "Ada"}, {Key: two}}, "unmatched 1; unmatched 2"},
		"a namesake":             {[]Candidate{ada, {Key: two, Name: "moss, ada"}}, "unmatched 1; unmatched 2"},
		"the address is linked":  {[]Candidate{ada, {Key: two, Name: "A. M.", Link: "ada@example.com"}}, "unmatched 1"},
		"a second one is taken":  {[]Candidate{ada, {Key: two, Name: "A. M.", Given: "ada@home.example"}}, "unmatched 1"},
		"an ID in each business": {[]Candidate{ada, {Key: elsewhere, Name: "Ada Moss"}}, "safe 3 ada@example.com; safe 1 ada@example.com"},
		"known elsewhere":        {[]Candidate{ada, {Key: elsewhere, Name: "Ada Moss", Given: "ada@example.com"}}, "safe 1 ada@example.com"},
		"somebody else there":    {[]Candidate{ada, {Key: elsewhere, Name: "Ada Moss", Given: "x@example.com"}}, "check 1 ada@example.com"},
		"a direct role, named like a member": {
			[]Candidate{{Key: one, Name: "Ada Moss", Given: "ada@example.com"}, {Key: direct, Name: "Ada Moss"}}, "check 4 ada@example.com",
		},
		"a direct role on a shared Page": {
			[]Candidate{{Key: direct, Name: "Ada Moss"}, {Key: Key{"8", "4", Direct}, Name: "Ada Moss"}}, "safe 4 ada@example.com",
		},
	} {
		s := Suggest(c.holders, rows, func(address string) bool { return address == "boss@example.com" })
		var got []string
		for i, list := range [][]Suggestion{s.Safe, s.Check, s.Unmatched} {
			for _, one := range list {
				got = append(got, strings.TrimSpace(fmt.Sprint([]string{"safe", "check", "unmatched"}[i], " ", one.ID, " ", one.Address)))
				if one.Why == "" {
					t.Errorf("%s: %s has no reason", name, one.ID)
				}
			}
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
