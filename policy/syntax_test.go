package policy

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestDirectivesChangeNothing(t *testing.T) {
	for _, c := range []struct{ before, after string }{
		{"%YAML 1.2\n---\n", ""},
		{"%YAML 1.2\n", ""},
		{"%YAML 1.1\n--- # policy\n", ""},
		{"\ufeff# ours\r\n\r\n%YAML\t1.3  # later\r\n%TAG !e! tag:example.com,2000:\r\n---\r\n", "...\n"},
		{"%EDITOR vim\n%YAML 1.2\n---\n", "...\n%YAML 1.2\n---\n"},
	} {
		got := mustParse(t, c.before+head+"pages: [{id: 2, name: \"a\n%YAML 1.2\n\"}]\n"+c.after).Pages
		want := []Page{{ID: "2", Business: "1", Name: "a %YAML 1.2", Line: strings.Count(c.before, "\n") + 2}}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%q: %s", c.before, diff)
		}
	}
}

func TestSurrogatePairsAreEscapesOnlyInDoubleQuotes(t *testing.T) {
	for written, want := range map[string]string{
		`"\ud83d\ude00"`:                    "😀",
		`"a\uD83D\uDC69\u200d\ud83d\udcbb"`: "a👩\u200d💻",
		`!!str &a "\\\ud842\udfb7 *é"`:      `\𠮷 *é`,
		`"\\ud83d\\ude00"`:                  `\ud83d\ude00`,
		`'\ud83d\ude00'`:                    `\ud83d\ude00`,
		`"a" # \ud83d\ude00`:                "a",
		`R&Dé "\ud83d\ude00"`:               `R&Dé "\ud83d\ude00"`,
		"|\n    \"\\ud83d\\ude00\"":         `"\ud83d\ude00"`,
	} {
		p := mustParse(t, head+"pages:\n- id: 2\n  name: "+written+"\n- {id: 3, name: \"\\ud83d\\ude00\"}")
		if p.Pages[0].Name != want || p.Pages[1].Name != "😀" {
			t.Errorf("%s: got %+v", written, p.Pages)
		}
	}
}

func TestJSONAsProgramsWriteIt(t *testing.T) {
	const tidy = `{"businesses":[{"id":"1","name":"Caf\u00e9 \/ \ud83c\udf70","discover":true}]}`
	for _, src := range []string{tidy, strings.NewReplacer("{", "\t{\r\n\t", ":", "\n\t:\t").Replace(tidy)} {
		if got := mustParse(t, src).Businesses[0].Name; got != "Café / 🍰" {
			t.Errorf("%s: got %q", src, got)
		}
	}
}

func TestNumbersWithAnExponent(t *testing.T) {
	got := mustParse(t, head+`revoke: {"max_percent": 1.25E+01, "max_changes": 2e1}`).Revoke
	if got.MaxPercent != 12.5 || got.MaxChanges != 20 {
		t.Errorf("got %+v", got)
	}
	for _, limit := range []string{"max_percent: 1.01e2", "max_changes: 25e-1", "max_changes: 1e10"} {
		if got := refusal(t, head+"revoke: {"+limit+"}"); !strings.Contains(got, "2:23: expected a") {
			t.Error(got)
		}
	}
}

func TestAnchorsInAnyScript(t *testing.T) {
	p := mustParse(t, head+"allow:\n- {who: &büro [7], tasks: &閲覧 ANALYZE}\n- {who: &bäro [8], tasks: []}\n- {who: *büro, tasks: *閲覧, reason: Q&Aü}")
	want := Grant{Line: 5, Who: []string{"7"}, Tasks: []Task{"ANALYZE"}, Reason: "Q&Aü"}
	if diff := cmp.Diff(want, p.Grants[2]); diff != "" {
		t.Error(diff)
	}
}

func TestSyntaxErrorsKeepTheirPlaceAndWords(t *testing.T) {
	for src, want := range map[string]string{
		"%YAML 2.0\n---\n" + head:                                      "1:1: this is not valid YAML: found incompatible YAML document; remove this line, or write %YAML 1.2",
		"%allow: []\n" + head:                                          "a comment starts with #",
		"%YAML 1.2\n---\n" + head + "colour: red":                      `4:1: unknown key "colour"`,
		head + `pages: [{name: "\ud83d\ude00", id: x}]`:                `2:36: "x" is not an ID`,
		head + `pages: [{id: 2, name: "\ud83d\ude00\ud83d"}]`:          "2:38: this is not valid YAML: found invalid Unicode character escape code; this is half of a character",
		head + "allow: *büro":                                          "2:8: this is not valid YAML: unknown anchor 'büro'",
		head + "allow: &büro [*büro]":                                  `the alias "*büro" is inside its own anchor`,
		head + "pages: [{id: 2, name: \"\\ud83d\\ude00\"}]\n---\na: b": "4:1: a second YAML document",
	} {
		if got := refusal(t, src); !strings.Contains(got, want) {
			t.Errorf("%s\n got %s\nwant %s", src, got, want)
		}
	}
}

func TestSlashCommentsAreNamed(t *testing.T) {
	const businesses, named = `"businesses": [{"id": "1", "name": "a // b"}]`, ": neither JSON nor YAML has comments with // or /*"
	for src, want := range map[string]string{
		"// Acme\n{" + businesses + "}":             "1:1" + named,
		"{\n  // who: all\n  " + businesses + "\n}": "2:3" + named,
		"/* Acme\n */\n{" + businesses + "}":        "1:1" + named,
		"{" + businesses + "} // end":               "1:49" + named,
		"// Acme\n" + head:                          "1:1" + named,
		"{" + businesses + ", \"pages\": [}":        "this is not valid YAML",
	} {
		if got := refusal(t, src); !strings.Contains(got, want) {
			t.Errorf("%s\n got %s\nwant %s", src, got, want)
		}
	}
}
