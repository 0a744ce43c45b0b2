package roster

import "testing"

func TestAddressSpellings(t *testing.T) {
	for cell, asked := range map[string]string{
		"sam@example.com":                   " SAM@Example.com ",
		"Sam\u200b@example.com":             "ｓａｍ＠example.com",
		"Lee, Sam <sam@example.com>":        "Sam Lee <sam@example.com>",
		"sam@example.com <sam@example.com>": "mailto:sam@example.com",
		"SMTP:sam@example.com;":             "sam@example.com",
		"s.o'lee+fb@example.com":            "S.O'Lee+fb@example.com",
		"zoe\u0308@example.com":             "ZOË@example.com",
	} {
		r := read(t, "Email\tStatus\nada@example.com\tActive\n"+cell+"\tLeft\n", Spec{})
		if got := r.Lookup(asked); got.State != Left {
			t.Errorf("%q, asked as %q, is %+v", cell, asked, got)
		}
		for _, other := range []string{"", "sam", "sam+fb@example.com", "zoe@example.com", "sam@example.co"} {
			if got := r.Lookup(other); got.State != Absent {
				t.Errorf("%q is %+v beside %q", other, got, cell)
			}
		}
	}
}
