package policy

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

func repeat(n int, line func(i int) string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(line(i))
	}
	return b.String()
}

func refusal(t *testing.T, src string) string {
	t.Helper()
	p, err := Parse("p.yaml", []byte(src))
	if err == nil || p != nil {
		t.Fatalf("accepted: %.200s", src)
	}
	return err.Error()
}

// Each sample has one mistake, and must give one error that starts as shown.
var refusals = []struct{ src, want string }{
	{"", "1:1: the policy is empty"},
	{"# nothing\n---\n", "1:1: the policy is empty"},
	{"hello", "1:1: expected keys and values"},
	{"version: 1", `1:1: the policy needs "businesses"`},
	{"businesses: []", "1:13: the policy needs a business"},
	{"businesses: [{id: 1}]", "1:1: the policy has no Page to audit"},
	{"businesses: {id: 1}", "1:13: expected a list"},
	{"businesses: [1]", "1:14: expected keys and values"},
	{"businessez: [{id: 1}]", `1:1: unknown key "businessez"; did you mean businesses?`},
	{"businesses: [{id: 1}, {id: '1'}]", "1:23: business 1 is already on line 1"},
	{"businesses: [{id: 1.04858E+14}]\npages: [{id: 2, business: 104858}]", `1:19: "1.04858E+14" is an ID that a spreadsheet has rounded`},
	{"businesses: [{id: 1, discover: maybe}]", "1:32: expected true or false"},
	{"businesses: [{id: 1, token_env: HOME}]", "1:33: token_env must be the name of a variable"},
	{"businesses: [{id: 1, token_env: AUDIT_META_TOKEN_FILE}]", "1:33: token_env must not end in _FILE"},
	{"businesses: [{id: 1}, {id: 2}]\npages: [{id: 3}]", `2:9: a Page needs "business"`},
	{"businesses: [{id: 100200}]\npages: [{id: 3, business: 100201}]", `2:27: unknown business "100201"; did you mean 100200?`},
	{head + "version: 2\nnovelty: 1", "2:10: the policy is version 2"},
	{head + "version: 0", "2:10: there is no version 0"},
	{head + "---\nallow: []", "3:1: a second YAML document"},
	{head + "allow: []\nAllow: []", `3:1: the key "Allow" is already on line 2`},
	{head + "groups: {a: 1, A: 2}", `2:16: the key "A" is already on line 2`},
	{head + "allow:", `2:1: "allow" has no value`},
	{head + "colour: red", `2:1: unknown key "colour"; the policy takes version, businesses,`},
	{head + "pages:\n- id: 2\n- id: '2'", "4:3: Page 2 is already on line 3"},
	{head + "pages:\n- id: 2\n  tags:\n  - #emea", "5:4: this list entry has no value"},
	{head + "pages: [{id: 2, tags: [a, null]}]", "2:27: this list entry has no value"},
	{head + "pages: [{id: 2, tags: [!x , a]}]", `2:24: YAML reads "!x" as a type`},
	{head + "pages: [{id: 2, tags: [! , a]}]", "2:24: this "},
	{head + "pages: [{id: 2, name: !x y}]", `2:23: YAML reads "!x" as a type`},
	{head + "pages: [{id: 2, tags: ['']}]", "2:24: this value is empty"},
	{head + "pages:\n- id: 2\n  tags: a, b", `4:9: the tag "a, b" has a comma`},
	{head + "pages: [{id: [2]}]", "2:14: expected a single value"},
	{head + "pages: [{id: 2, ignore: true}]", "2:25: ignore needs a reason"},
	{head + "pages: [{id: 2, ignore: False}]", "2:25: ignore needs a reason"},
	{head + "pages: [{id: 2, ignore: none}]", "2:25: ignore needs a reason"},
	{head + "pages: [{id: 2, ignore: ' '}]", "2:25: ignore needs a reason"},
	{head + "pages: [{id: 2, allow: [{who: 1, tasks: [], tags: a}]}]", `2:45: unknown key "tags"; a Page's rule takes`},
	{head + "allow: [{who: 1}]", `2:9: a rule needs "tasks"`},
	{head + "allow: [{who: 1, task: MANAGE}]", `2:18: unknown key "task"; did you mean tasks?`},
	{head + "allow: [{who: 1, tasks: ANALYSE}]", `2:25: unknown task "ANALYSE"; did you mean ANALYZE?`},
	{head + "allow: [{who: 1, tasks: Insihgts}]", `2:25: unknown task "Insihgts"; did you mean insights?`},
	{head + "allow: [{who: 1, tasks: TELEPORT}]", `2:25: unknown task "TELEPORT"; if Meta has added it`},
	{head + "roles: {editor: []}\nallow: [{who: 1, tasks: editr}]", `3:25: unknown task or role "editr"; did you mean editor?`},
	{head + "groups: {social: []}\nallow: [{who: socal, tasks: []}]", `3:15: unknown group "socal"; did you mean social?`},
	{head + "allow: [{who: everybody, tasks: []}]", `2:15: unknown group "everybody"; did you mean everyone?`},
	{head + "allow: [{who: 1.2E+17, tasks: []}]", `2:15: "1.2E+17" is an ID that a spreadsheet has rounded`},
	{head + "groups:\n  a: 1001, 1002", `3:6: "1001, 1002" is not an ID; an ID is digits only, such as 100200300, and several are written as [a, b]`},
	{head + "allow: [{who: ada@example, tasks: []}]", `2:15: "ada@example" is not one e-mail address`},
	{head + "allow: [{who: '*@example.com', tasks: []}]", `2:15: "*@example.com" is not one e-mail address`},
	{head + "allow: [{who: 1, tasks: [], until: 01/02/2027}]", `2:36: the date "01/02/2027" is ambiguous`},
	{head + "allow: [{who: 1, tasks: [], tags: emae}]\npages: [{id: 2, tags: emea}]", `2:35: unknown tag "emae"; did you mean emea?`},
	{head + "allow: [{who: 1, tasks: [], tags: []}]", "2:35: a rule without a tag in its tags"},
	{head + "allow: [&r {who: nobody, tasks: []}, *r, {<<: *r}]", `2:18: unknown group "nobody"`},
	{head + "allow: [{<<: 5, who: 1, tasks: []}]", "2:14: expected keys and values"},
	{head + "roles: {Manage: ANALYZE}", `2:9: the role "manage" is named like the task MANAGE`},
	{head + "roles: {shop: []}\nextra_tasks: SHOP", `2:9: the role "shop" is named like the task SHOP`},
	{head + "roles: {a: b, b: ANALYZE}", `2:12: "b" is a role`},
	{head + "groups: {Everyone: 1}", `2:10: a group cannot be named "everyone"`},
	{head + "groups: {1001: 1}", `2:10: a group cannot be named "1001"`},
	{head + "groups: {a@example.com: 1}", "2:10: a group cannot be named"},
	{head + "groups: {a: b, b: [1, a]}", `2:23: the group "a" would contain itself`},
	{head + "extra_tasks: [new task]", `2:15: "new task" is not a task name`},
	{head + "also_audit: [partner]", `2:14: unknown value "partner"; did you mean partners?`},
	{head + "require: {min_admins: 3, max_admins: 2}", "2:10: min_admins is 3 (line 2) but max_admins is 2 (line 2)"},
	{head + "require: {min_admins: 3}\npages: [{id: 2, require: {max_admins: 2}}]", "3:26: min_admins is 3 (line 2) but max_admins is 2 (line 3)"},
	{head + "require: {min_admins: -1}", "2:23: expected a whole number"},
	{head + "require: {two_factor: true}", `2:23: unknown value "true"; use one of admins, everyone, none`},
	{head + "require: {email_domains: '*.example.com'}", `2:26: "*.example.com" is not a domain`},
	{head + "revoke: {max_changes: 1.000}", "2:23: expected a whole number"},
	{head + "revoke: {max_percent: 101}", "2:23: expected a percentage"},
	{head + "revoke: {after: 3}", `2:17: "3" is not a duration`},
	{head + "alerts: {min_severity: hihg}", `2:24: unknown value "hihg"; did you mean high?`},
	{head + "pages:\n\t- id: 2", "3:1: this is not valid YAML: found character that cannot start any token; indent with spaces"},
	{head + "pages:\n- id: '2\n- id: 3\n", "3:7: this is not valid YAML: found unexpected end of stream; close the quote"},
	{head + "pages:\n- id: 2\n  tags: [#emea]\n- id: 3\n", "4:"},
	{"```yaml\n" + head + "```", "1:1: this is not valid YAML: found character that cannot start any token; remove the ``` lines"},
	{head + "pages: [{id: 2, name: \xcc\xee\xf1\xea\xe2\xe0}]", "2:23: this text is not UTF-8, and does not look like Windows-1252"},
	{head + "# Café\n# Caf\xe9", "3:6: this character is not UTF-8, though others in the file are"},
	{head + "allow: *rules", "2:8: this is not valid YAML: unknown anchor 'rules'"},
	{head + "allow: &a [*a]", `2:12: the alias "*a" is inside its own anchor`},
	{head + "# é\x1b[31m", "2:4: the character U+001B cannot be in a policy"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		if got := refusal(t, c.src); !strings.HasPrefix(got, "p.yaml:"+c.want) || strings.Contains(got, "\n") {
			t.Errorf("%s\n got %s\nwant p.yaml:%s", c.src, got, c.want)
		}
	}
}

func TestAllErrorsComeAtOnceInOrder(t *testing.T) {
	got := refusal(t, "alerts: {remind: 1d}\nallow: [{who: staf, tasks: ANALYSE}]\ngroups: {staff: []}\n"+head)
	want := `p.yaml:1:10: unknown key "remind"; did you mean remind_after?
p.yaml:2:15: unknown group "staf"; did you mean staff?
p.yaml:2:28: unknown task "ANALYSE"; did you mean ANALYZE?`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestErrorsWithholdAPastedToken(t *testing.T) {
	for _, src := range []string{"businesses: [{id: 1, token_env: EAAmadeup}]", "businesses: [{id: 1, token: EAAmadeup}]", "AUDIT_META_TOKEN=EAAmadeup"} {
		if got := refusal(t, src); strings.Contains(got, "madeup") {
			t.Error(got)
		}
	}
}

func TestLimits(t *testing.T) {
	numbered := func(n int, format string) string {
		return repeat(n, func(i int) string { return fmt.Sprintf(format, i+1, i) })
	}
	for want, src := range map[string]string{
		"larger than 64 MB":              head + strings.Repeat(" ", yamldoc.MaxBytes),
		"5 million values and comments":  head + "allow: [" + strings.Repeat("a,", yamldoc.MaxValues/2) + "]",
		"the file has more than 5 milli": head + "groups:\n  g0: &a0 [1]\n" + numbered(40, "  g%[1]d: &a%[1]d [*a%[2]d, *a%[2]d]\n"),
		"nests more than 100 deep":       head + "allow:\n- &a0 {who: 1, tasks: []}\n" + numbered(yamldoc.MaxDepth, "- &a%d {<<: *a%d}\n"),
		"max depth of 100":               head + "allow: " + strings.Repeat("[", 1e5),
		"more than 20 million times":     head + "groups:\n  g0: []\n" + numbered(6500, "  g%d: g%d\n"),
		"more than 200 names":            head + "extra_tasks:\n" + numbered(maxExtraTasks+1, "- T%d_%d\n"),
		"more than these 1000 errors":    head + numbered(yamldoc.MaxMistakes+1, "key%d: %d\n"),
	} {
		if got := refusal(t, src); !strings.Contains(got, want) {
			t.Errorf("got %.300s\nwant %s", got, want)
		}
	}
	p := mustParse(t, head+"allow: [{who: 7, tasks: T200_199}]\nextra_tasks:\n"+numbered(maxExtraTasks, "- T%d_%d\n"))
	if v := p.Judge("1", "2", []Holder{person("7", "T200_199")}, true, today); len(v.Violations) > 0 {
		t.Errorf("the last extra task is not allowed: %v", v.Violations)
	}
}

var errorLine = regexp.MustCompile(`^p\.yaml(:[1-9][0-9]*:[1-9][0-9]*: \PC+|: there are more than .*)$`)

func FuzzParse(f *testing.F) {
	f.Add(fullSample(f))
	f.Add(head + `groups: {"staff\e": staff}`) // an escape must not reach the terminal as a suggestion
	for _, c := range refusals {
		f.Add(c.src)
	}
	f.Fuzz(func(t *testing.T, src string) {
		p, err := Parse("p.yaml", []byte(src))
		if err != nil {
			for line := range strings.SplitSeq(err.Error(), "\n") {
				if !errorLine.MatchString(line) {
					t.Fatalf("not a positioned, printable line: %q", line)
				}
			}
			return
		}
		for _, page := range p.Pages {
			if !text.IsDigits(string(page.ID)) || !text.IsDigits(string(page.Business)) {
				t.Fatalf("accepted %+v", page)
			}
			v := p.Judge(page.Business, page.ID, []Holder{{ID: "x", Kind: Partner}, person("1001", "MANAGE")}, true, time.Time{})
			if len(v.Violations) == 0 || v.Violations[0].Rule != Unlisted {
				t.Fatalf("a partner that no rule can name passed: %+v", v)
			}
		}
	})
}
