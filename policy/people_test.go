package policy

import (
	"strings"
	"testing"
)

func TestPeopleAsTheyAreTyped(t *testing.T) {
	for _, entry := range []string{`"7": a@example.com`, `7: A@Example.com`, `"‘7’ ": Ada <a@example.com>`, `7: “a@example.com”`, `7: mailto:a@example.com`} {
		if p := mustParse(t, head+"people:\n  "+entry); p.Link("7") != "a@example.com" || len(p.Linked("A@example.com")) != 1 {
			t.Errorf("%s links 7 to %q", entry, p.Link("7"))
		}
	}
	for people, want := range map[string]string{
		`{a@example.com: "7"}`:                     "the ID comes first",
		`{7: Ada Moss}`:                            "is not one e-mail address",
		`{7: [a@example.com, b@example.com]}`:      "expected a single value",
		`{1.04858E+14: a@example.com}`:             "a spreadsheet has rounded",
		`{7: a@example.com, "７": b@example.com}`:   "already on line",
		`{7: a@example.com, "'7'": b@example.com}`: "already on line",
		`[{id: 7, address: a@example.com}]`:        "expected keys and values",
		"\n  7:":                                   "has no value",
	} {
		if got := refusal(t, head+"people: "+people); !strings.Contains(got, want) {
			t.Errorf("%s: %s", people, got)
		}
	}
}

func TestOnlyPeopleAreLinked(t *testing.T) {
	p := mustParse(t, head+"people: {7: a@example.com}\nallow: [{who: a@example.com, tasks: ANALYZE}]")
	for kind, want := range map[Kind]string{Person: "", UnknownKind: "", Direct: "", SystemUser: "unlisted high [ANALYZE]", Partner: "unlisted high [ANALYZE]"} {
		if got := brief(p.Judge("1", "2", []Holder{person("7", "ANALYZE").as(kind)}, true, today)); got != want {
			t.Errorf("%s: %q", kind, got)
		}
	}
}
