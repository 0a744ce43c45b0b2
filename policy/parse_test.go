package policy

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// head makes a policy valid in one line, so that what follows starts on line 2.
const head = "businesses: [{id: 1, discover: true}]\n"

var exportedOnly = cmp.Options{cmpopts.IgnoreUnexported(Policy{}), cmpopts.IgnoreFields(Policy{}, "Source")}

func mustParse(tb testing.TB, src string) *Policy {
	tb.Helper()
	p, err := Parse("p.yaml", []byte(src))
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func fullSample(tb testing.TB) string {
	tb.Helper()
	src, err := os.ReadFile("testdata/full.yaml")
	if err != nil {
		tb.Fatal(err)
	}
	return string(src)
}

func TestLoadReadsEveryKey(t *testing.T) {
	got, err := Load("testdata/full.yaml")
	if err != nil {
		t.Fatal(err)
	}
	editor := []Task{"ANALYZE", "CREATE_CONTENT", "MESSAGING", "MODERATE"}
	want := &Policy{
		Name: "testdata/full.yaml", Source: []byte(fullSample(t)),
		Businesses: []Business{{ID: "100200300", Name: "Café Acme", Discover: true, TokenEnv: defaultTokenEnv + "_EU", Self: "9001"}},
		Pages: []Page{
			{ID: "200300400", Business: "100200300", Name: "Acme UK", Tags: []string{"emea"}, Line: 26},
			{ID: "200300401", Business: "100200300", Ignore: "Being sold", Line: 33},
		},
		AlsoAudit: []Kind{Partner, Direct},
		Grants: []Grant{
			{Line: 17, Who: []string{"security"}, Tasks: []Task{"MANAGE"}},
			{Line: 18, Who: []string{"social"}, Tasks: editor, Tags: []string{"emea"}},
			{Line: 19, Who: []string{"everyone"}, Tasks: []Task{"ANALYZE"}},
			{
				Line: 32, Business: "100200300", Page: "200300400", Who: []string{"1004"},
				Tasks: append([]Task{"ADVERTISE"}, editor...), Until: "2027-01-31", Reason: "Winter campaign",
			},
		},
		Revoke: Revoke{Enabled: true, After: 3 * oneDay, MaxChanges: 7, MaxPercent: 12.5, SystemUsers: true, Discovered: true},
		Alerts: Alerts{MinSeverity: Medium, RemindAfter: 2 * oneWeek},
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(Policy{})); diff != "" {
		t.Error(diff)
	}
	if page, ok := got.Page("100200300", "200300401"); !ok || page.Ignore != "Being sold" {
		t.Errorf("Page gave %+v, %v", page, ok)
	}
	if _, ok := got.Page("7", "200300401"); ok {
		t.Error("a Page was found in another business")
	}
	if own, global := got.MinAdmins("100200300", "200300400"), got.MinAdmins("100200300", "5"); own != 1 || global != 2 {
		t.Errorf("MinAdmins gave %d and %d", own, global)
	}
	if !got.Knows("manage_shop") || !got.Knows("PROFILE_PLUS_ANALYZE") || got.Knows("TELEPORT") {
		t.Error("Knows is not the vocabulary plus extra_tasks")
	}
}

func TestDefaults(t *testing.T) {
	want := &Policy{
		Name:       "p.yaml",
		Businesses: []Business{{ID: "1", Discover: true, TokenEnv: defaultTokenEnv}},
		Revoke:     Revoke{MaxChanges: 10, MaxPercent: 25},
		Alerts:     Alerts{MinSeverity: Low, RemindAfter: oneWeek},
	}
	for _, rest := range []string{"", "allow: []\npages: []\nroles: []\ngroups: {nobody: []}\nextra_tasks: []\nalso_audit: []\nrevoke: {protect: []}"} {
		if diff := cmp.Diff(want, mustParse(t, head+rest), exportedOnly); diff != "" {
			t.Error(diff)
		}
	}
	if p := mustParse(t, head+"alerts: {remind_after: Never}\nrevoke: {max_changes: 0}"); p.Alerts.RemindAfter != 0 || p.Revoke.MaxChanges != 0 {
		t.Errorf("got %+v, %+v", p.Alerts, p.Revoke)
	}
}

func TestLoadErrors(t *testing.T) {
	_, err := Load(filepath.Join(t.TempDir(), "absent.yaml"))
	if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "audit init") {
		t.Errorf("a missing file gave %v", err)
	}
	if _, err := Load(t.TempDir()); err == nil || !strings.Contains(err.Error(), "cannot read the policy") {
		t.Errorf("a folder gave %v", err)
	}
}

func TestSpellingsGiveTheSamePolicy(t *testing.T) {
	src := fullSample(t)
	saved := func(e encoding.Encoding) string {
		s, err := e.NewEncoder().String(src)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(src) }
	want := mustParse(t, src)
	for name, variant := range map[string]string{
		"UTF-8 with BOM":     saved(unicode.UTF8BOM),
		"UTF-16LE":           saved(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":           saved(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16LE, no BOM":   saved(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16BE, no BOM":   saved(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":             saved(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
		"Windows-1252":       saved(charmap.Windows1252),
		"CRLF":               with("\n", "\r\n"),
		"CRLF twice over":    with("\n", "\r\r\n"),
		"CR":                 with("\n", "\r"),
		"DOS end of file":    src + "\x1a",
		"no-break spaces":    with(" ", "\u00a0"),
		"letter case":        with("businesses", "Businesses", "who", "WHO", "MODERATE", "moderate", "ada@", "Ada@", "tasks: admin", "Tasks: Admin", "[emea]}", "[EMEA]}", "admins\n", "Admins\n", "medium", "MEDIUM"),
		"other vocabulary":   with("ANALYZE", "PROFILE_PLUS_ANALYZE"),
		"full-width letters": with("admins\n", "ａｄｍｉｎｓ\n"),
		"bare IDs":           with(`"`, ""),
		"curly quotes":       with(`"1004"`, "“1004”", `"200300400"`, "‘200300400’"),
		"marks by quotes":    with(`"`, "\u200e\"\u200b"),
		"apostrophe":         with(`"9001"`, `"'9001"`),
		"copied address":     with("ada@example.com", `"Ada <ada@example.com>"`, "[example.com]", `"@Example.com"`),
		"date":               with("2027-01-31", "31 Jan 2027"),
		"one for a list":     with("[emea]", "emea", "[MANAGE]", "MANAGE", "[security]", "security"),
		"booleans, numbers":  with("true", "Yes", "12.5", "12,5 %", ": 7", `: "007"`, "3d", "72 hours"),
		"document markers":   with("# A made-up policy that uses every key.", "---") + "...\n---\n# nothing\n",
		"anchors":            with(`- id: "100200300"`, `- id: &b "100200300"`, `business: "100200300"`, "business: *b", "editor: [", "editor: &e [", "[editor,", "[*e,"),
		"merge keys":         with("{who: security,", "&r {who: security,", "{who: everyone, tasks: [ANALYZE]}", "{<<: [{tasks: ANALYZE}, *r], WHO: everyone}"),
	} {
		t.Run(name, func(t *testing.T) {
			if variant == src {
				t.Fatal("the variant changes nothing")
			}
			got := mustParse(t, variant)
			if diff := cmp.Diff(want, got, exportedOnly); diff != "" {
				t.Error(diff)
			}
			if diff := cmp.Diff(want.subjects, got.subjects) + cmp.Diff(want.require.domains.value, got.require.domains.value); diff != "" {
				t.Error(diff)
			}
			if string(got.Source) != variant {
				t.Error("Source is not the bytes as read")
			}
		})
	}
}

func TestScalarsKeepTheirText(t *testing.T) {
	const emoji = "👩\u200d💻"
	p := mustParse(t, head+"pages: [{id: 00123, name: 1e3}, {id: 12209345678901234567890, name: "+emoji+"}]")
	want := []Page{{ID: "00123", Business: "1", Name: "1e3", Line: 2}, {ID: "12209345678901234567890", Business: "1", Name: emoji, Line: 2}}
	if diff := cmp.Diff(want, p.Pages); diff != "" {
		t.Error(diff)
	}
	// In Windows-1252, ß and a closing quote happen to be valid UTF-8 together.
	if name := mustParse(t, head+"pages: [{id: 2, name: \x84Fu\xdf\x93}]").Pages[0].Name; name != "„Fuß“" {
		t.Errorf("got %q", name)
	}
}

func TestNeedsDirectory(t *testing.T) {
	for rest, want := range map[string]bool{
		"allow: [{who: [everyone, 5], tasks: ANALYZE}]":                       false,
		"groups: {unused: a@example.com}":                                     false,
		"require: {two_factor: none, email_domains: [], min_admins: 1}":       false,
		"groups: {a: b, b: a@example.com}\nallow: [{who: a, tasks: ANALYZE}]": true,
		"pages: [{id: 2, allow: [{who: a@example.com, tasks: ANALYZE}]}]":     true,
		"pages: [{id: 2, require: {two_factor: admins}}]":                     true,
		"require: {email_domains: example.com}":                               true,
		"revoke: {protect: a@example.com}":                                    true,
	} {
		if got := mustParse(t, head+rest).NeedsDirectory(); got != want {
			t.Errorf("%s: got %v", rest, got)
		}
	}
}

func TestManualsExamplesAreValid(t *testing.T) {
	manual, err := os.ReadFile("../docs/policy.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := strings.Split(string(manual), "```yaml")[1:]
	if len(examples) == 0 {
		t.Fatal("the manual has no example")
	}
	for _, example := range examples {
		src, _, _ := strings.Cut(example, "```")
		mustParse(t, src)
	}
}
