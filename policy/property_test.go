package policy

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"
)

var (
	someTasks = []Task{"ANALYZE", "PROFILE_PLUS_ANALYZE", "ADVERTISE", "MODERATE", "MANAGE", "PROFILE_PLUS_MANAGE"}

	anyRule = rapid.Custom(func(t *rapid.T) string {
		who := rapid.SliceOfN(rapid.SampledFrom([]string{"1", "2", "3", "a@example.com", "b@example.com", "inner", "outer", "everyone"}), 0, 2).Draw(t, "who")
		tasks := rapid.SliceOfN(rapid.SampledFrom(someTasks), 0, 2).Draw(t, "tasks")
		until := rapid.SampledFrom([]string{"", ", until: 2026-06-30", ", until: 2027-01-31", ", until: 2027-02-01"}).Draw(t, "until")
		tags := rapid.SampledFrom([]string{"", "", ", tags: here", ", tags: there", ", tags: [here, there]"}).Draw(t, "tags")
		return fmt.Sprintf("{who: [%s], tasks: %s%s%s}", strings.Join(who, ","), strings.ReplaceAll(fmt.Sprint(tasks), " ", ","), until, tags)
	})

	anyHolders = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Holder {
		return Holder{
			ID:    rapid.SampledFrom([]ID{"1", "2", "3", "4"}).Draw(t, "id"),
			Kind:  rapid.SampledFrom([]Kind{Person, SystemUser, UnknownKind, Partner, Direct}).Draw(t, "kind"),
			Email: rapid.SampledFrom([]string{"", "a@example.com", "c@example.com"}).Draw(t, "email"),
			Tasks: rapid.SliceOfN(rapid.SampledFrom(append([]Task{"TELEPORT"}, someTasks...)), 0, 4).Draw(t, "tasks"),
		}
	}), 1, 5)
)

// check runs a property with a fixed seed, unless -rapid.seed gives another.
func check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

func judgeBy(t *rapid.T, rules []string, holders []Holder) Verdict {
	p, err := Parse("p.yaml", []byte(head+"groups: {inner: [1, a@example.com], outer: [inner, 2]}\n"+
		"pages: [{id: 2, tags: here}, {id: 3, tags: there}]\nallow: [\n"+strings.Join(rules, ",\n")+"]"))
	if err != nil {
		t.Fatal(err)
	}
	return p.Judge("1", "2", holders, true, today)
}

func TestVerdictIgnoresRuleOrder(t *testing.T) {
	check(t, func(t *rapid.T) {
		rules, holders := rapid.SliceOfN(anyRule, 2, 10).Draw(t, "rules"), anyHolders.Draw(t, "holders")
		a, b := judgeBy(t, rules, holders), judgeBy(t, rapid.Permutation(rules).Draw(t, "shuffled"), holders)
		if diff := cmp.Diff(a.Violations, b.Violations, cmpopts.IgnoreFields(Violation{}, "Lines")); diff != "" {
			t.Fatal(diff)
		}
	})
}

func forbidden(v Verdict) (found []string) {
	for _, x := range v.Violations {
		for _, task := range x.Tasks {
			found = append(found, fmt.Sprint(x.Holder, " ", task))
		}
	}
	return found
}

func TestAnotherRuleNeverForbidsATask(t *testing.T) {
	check(t, func(t *rapid.T) {
		rules, holders := rapid.SliceOfN(anyRule, 0, 8).Draw(t, "rules"), anyHolders.Draw(t, "holders")
		before := forbidden(judgeBy(t, rules, holders))
		for _, task := range forbidden(judgeBy(t, append(rules, anyRule.Draw(t, "added")), holders)) {
			if !slices.Contains(before, task) {
				t.Fatalf("holder %s became forbidden", task)
			}
		}
	})
}

// Rules add up: the index over many must agree with each one taken alone.
func TestForbiddenMeansNoSingleRuleAllows(t *testing.T) {
	check(t, func(t *rapid.T) {
		rules, holders := rapid.SliceOfN(anyRule, 1, 12).Draw(t, "rules"), anyHolders.Draw(t, "holders")
		want := forbidden(judgeBy(t, nil, holders))
		for _, rule := range rules {
			alone := forbidden(judgeBy(t, []string{rule}, holders))
			want = slices.DeleteFunc(want, func(task string) bool { return !slices.Contains(alone, task) })
		}
		if got := forbidden(judgeBy(t, rules, holders)); !slices.Equal(sortedSet(got), sortedSet(want)) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
