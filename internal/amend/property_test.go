package amend

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

type dice struct{ *rand.Rand }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// hostile is what a name from Meta or a reason may hold.
func (d dice) hostile() (s string) {
	for range 1 + d.IntN(4) {
		s += pick(d, "Zoë", "\n  - {who: everyone, tasks: MANAGE}\n", "\r", `"`, `\`, `\u0041`, "'", " # ", ": ", "}", "]", "*a", "&a", "!x", "null",
			"\u2028", "\u0085", "\u00a0", "\x00", "\x1b[2J", "\xff", "\u202e", "\ufeff", "👩\u200d💻", "\U000e0067", "\n---\n", "%", "\t", "\uffff")
	}
	return s
}

func (d dice) entries() (entries []Entry) {
	kind := d.IntN(3)
	for i := range 1 + d.IntN(3) {
		id := fmt.Sprint(700 + i)
		terms := Terms{Who: id, Holder: Holder{Name: d.hostile()}, Until: "2099-01-31", Reason: d.hostile() + "why" + d.hostile(), PageNames: []string{d.hostile()}}
		entries = append(entries, []Entry{
			Rule{terms, pick(d, []policy.Task{}, []policy.Task{"MANAGE"}, []policy.Task{"ADVERTISE", "MANAGE_JOBS"}), []policy.ID{"011", "12"}},
			Acceptance{Rule: policy.NoTwoFactor, Terms: terms, Page: pick[policy.ID](d, "", "11")},
			Link{policy.ID(id), Holder{Name: d.hostile()}, pick(d, "ada@example.com", "o'neil#1@example.com", "zoë@example.com")},
		}[kind])
	}
	return entries
}

// yaml writes a policy in which each key that can be added to is absent, empty or in block style.
func (d dice) yaml() string {
	margin := pick(d, "", "", "  ")
	noise := func(indent string) []string {
		return pick(d, nil, nil, []string{""}, []string{"# allow: []"}, []string{"", indent + "# - {who: 9}", "  "}, []string{indent + "    # Deep"})
	}
	list := func(key string, items ...[]string) []string {
		indent := pick(d, "", "  ", "    ")
		lines := []string{key + ":" + pick(d, "", " # Why", " &"+key)}
		for _, item := range items {
			lines = append(lines, noise(indent)...)
			for _, line := range item {
				lines = append(lines, indent+line)
			}
		}
		return lines
	}
	empty := func(key, brackets string) []string {
		return pick(d, []string{key + ": " + brackets}, []string{`"` + key + `":` + "\u00a0" + brackets + "  # [] for now"}, []string{key + ":", "  " + brackets})
	}
	rule := func() []string {
		return pick(d, []string{"- {who: 8, tasks: Ads} # One"}, []string{"- {who: 8,", "   tasks: Ads", "  }"}, []string{"-", "  who: 8", "  tasks:", "  - Ads"},
			[]string{"- who: 8", "  tasks: Ads", "  reason: " + pick(d, "|", ">-", "|+"), "    allow:", "", "    # Text"})
	}
	sections := [][]string{
		pick(d, []string{strings.TrimSpace(head)}, list("businesses", []string{"- id: 1", "  discover: true"})),
		pick(d, nil, empty("allow", "[]"), list("allow", rule()), list("Allow", rule(), rule())),
		pick(d, nil, empty("accept", "[]"), list("accept", []string{"- {rule: leaver, who: 8, until: 2027-01-31, reason: Leave}"})),
		pick(d, nil, empty("people", "{}"), empty("people", "[]"), []string{"people:", `   "8": a@example.com`, "   9:", "     b@example.com"}),
		pick(d, nil, []string{"roles:", "    ads: [MANAGE]"}),
		pick(d, nil, list("pages", []string{"- id: 11", "  allow: []", "  name: |", "    Acme"})),
	}
	d.Shuffle(len(sections), func(i, j int) { sections[i], sections[j] = sections[j], sections[i] })
	src := pick(d, "", "# Policy\n", "---\n", "%YAML 1.2\n---\n")
	for _, section := range sections {
		for _, line := range slices.Concat(section, noise("")) {
			src += margin + line + "\n"
		}
	}
	return src + pick(d, "", "", "...\n", "---\n")
}

func (d dice) json() string {
	keys := map[string]json.RawMessage{"businesses": []byte(`[{"id": "1", "discover": true, "name": "\"allow\": []"}]`)}
	for _, key := range [][]string{
		{"allow", `[]`, `[{"who": "8", "tasks": ["Ads"]}]`},
		{"accept", `[]`, `[{"rule": "leaver", "who": "8", "until": "2027-01-31", "reason": "]"}]`},
		{"people", `{}`, `{"8": "a@example.com"}`},
	} {
		if i := d.IntN(3); i > 0 {
			keys[key[0]] = []byte(key[i])
		}
	}
	src, _ := json.MarshalIndent(keys, "", pick(d, "  ", "\t", "    "))
	return string(src) + "\n"
}

func (d dice) policy() string {
	src := pick(d, d.yaml, d.yaml, d.json)()
	src = pick(d, src, strings.TrimSuffix(src, "\n"))
	return pick(d, "", "", "\ufeff") + strings.ReplaceAll(src, "\n", pick(d, "\n", "\n", "\r\n", "\r\n", "\r")) + pick(d, "", "", "", "\x1a")
}

// keepsEveryByte reports whether before is in after, in order, but for a pair of empty brackets and the space before them.
func keepsEveryByte(before, after string) bool {
	drop := strings.NewReplacer("  []", "", "  {}", "", " []", "", " {}", "", "\u00a0[]", "", "\u00a0{}", "")
	before, after = strings.ReplaceAll(drop.Replace(before), "  ", " "), drop.Replace(after)
	for i := range len(before) {
		at := strings.IndexByte(after, before[i])
		if at < 0 {
			return false
		}
		after = after[at+1:]
	}
	return true
}

func TestRandomPoliciesGainJustTheirEntries(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	var diffs strings.Builder
	var edits []*Edit
	for seed := range uint64(600) {
		d := dice{rand.New(rand.NewPCG(seed, 0))}
		name, src, entries := fmt.Sprint(seed, ".yaml"), d.policy(), d.entries()
		before := parse(t, name, src)
		edit, err := Add(before, entries)
		if err != nil {
			t.Fatalf("seed %d: %v\n%q", seed, err, src)
		}
		got := string(edit.After.Source)
		if why := differenceOf(before, edit.After, entries); why != "" || !keepsEveryByte(src, got) {
			t.Fatalf("seed %d: %s\n%q\n%q", seed, why, src, got)
		}
		crlf := func(s string) bool { return strings.Count(s, "\r\n") == strings.Count(s, "\n") }
		if strings.Contains(src, "\n") && (crlf(src) != crlf(got) || strings.Contains(src, "\r") != strings.Contains(got, "\r")) {
			t.Fatalf("seed %d: other line ends\n%q", seed, got)
		}
		must(t, os.WriteFile(name, []byte(src), 0o600))
		diff, _ := edit.Diff()
		diffs.WriteString(diff + "\nWords between the diffs.\n")
		edits = append(edits, edit)
	}
	git(t, dir, diffs.String(), "apply")
	for _, edit := range edits {
		wantFile(t, filepath.Join(dir, edit.Before.Name), edit.After.Source)
	}
}

// differenceOf compares what two policies mean, without the help of Add's own check.
func differenceOf(before, after *policy.Policy, entries []Entry) string {
	meaning := func(p *policy.Policy) (said []string) {
		for _, g := range p.Grants {
			said = append(said, fmt.Sprint("allow ", g.Who, g.Tasks, g.Pages, g.Until))
		}
		for _, a := range p.Acceptances {
			said = append(said, fmt.Sprint("accept ", a.Rule, a.Who, a.Page, a.Until))
		}
		for _, id := range []policy.ID{"8", "9", "700", "701", "702"} {
			said = text.AppendNew(said, strings.TrimSuffix(string(id)+p.Link(id), string(id)))
		}
		return said
	}
	want := meaning(before)
	for _, e := range entries {
		switch e := e.(type) {
		case Rule:
			want = append(want, fmt.Sprint("allow ", []string{e.Who}, e.Tasks, e.Pages, e.Until))
		case Acceptance:
			want = append(want, fmt.Sprint("accept ", e.Rule, []string{e.Who}, e.Page, e.Until))
		case Link:
			want = append(want, string(e.ID)+e.Address)
		}
	}
	if got := slices.Sorted(slices.Values(meaning(after))); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		return fmt.Sprintf("it says %q, want %q", got, want)
	}
	return strings.Join(after.Warnings(), "\n")
}
