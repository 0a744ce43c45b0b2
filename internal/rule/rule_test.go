package rule_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/policy"
)

// declared returns the values of package policy's constants of type Rule.
func declared(t *testing.T) (names []string) {
	t.Helper()
	sources, _ := filepath.Glob("../../policy/*.go")
	for _, source := range sources {
		file, err := parser.ParseFile(token.NewFileSet(), source, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			if spec, ok := node.(*ast.ValueSpec); ok && fmt.Sprint(spec.Type) == "Rule" && len(spec.Values) == 1 {
				names = append(names, strings.Trim(spec.Values[0].(*ast.BasicLit).Value, `"`))
			}
		}
	}
	return names
}

func TestEachRuleHasOneRow(t *testing.T) {
	var rows []string
	for r := range rule.All() {
		rows = append(rows, r.Name)
	}
	if diff := cmp.Diff(declared(t), rows, cmpopts.SortSlices(strings.Compare)); diff != "" {
		t.Errorf("(-policy +table):\n%s", diff)
	}
}

var presentTense = regexp.MustCompile(`\b(is|has|does|holds)\b|\$(is|cause)`)

func TestEachRowIsFilledIn(t *testing.T) {
	facts := rule.Facts{Cause: "cause", Tasks: "tasks", Place: "place", Role: "ADMIN"}
	for r := range rule.All() {
		switch {
		case r.Severity == 0, r.Class == 0, r.Accept == 0, r.Remedy == "":
			t.Errorf("%s lacks its severity, class, acceptance or remedy", r.Name)
		case r.Written == strings.HasSuffix(r.Remedy, "."):
			t.Errorf("%s: the remedy is a sentence, or for a rule that is written just a clause", r.Name)
		case r.Written && !r.AboutAccess():
			t.Errorf("%s is written, but objects to no tasks", r.Name)
		case strings.Contains(r.SayOnPage(facts)+r.SayInPortfolio(facts), "$"):
			t.Errorf("%s has a wording with an unknown $word", r.Name)
		case r.Ended == "", strings.ContainsAny(r.SayEnded(facts, false, false)+r.SayEnded(facts, true, false)+r.SayEnded(facts, true, true), "$"),
			presentTense.MatchString(r.Ended + " " + r.EndedInPortfolio):
			t.Errorf("%s lacks a wording in the past tense", r.Name)
		case r.ForbidsAllAccess() != (r.Barred != "" && r.WasBarred != ""):
			t.Errorf("%s: a ban, and only a ban, says who is barred", r.Name)
		case r.Owner == "" && r.Accept != rule.PageAlone && r.Name != "invitation":
			t.Errorf("%s can be on an owner's row, and has no words for them", r.Name)
		}
	}
}

func TestTheManualAndTheSchemaNameEachRule(t *testing.T) {
	read := func(path string) string {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	manual, schema := read("../../docs/policy.md"), read("../../policy/policy.schema.json")
	for r := range rule.All() {
		if !strings.Contains(manual, "`"+r.Name+"`") {
			t.Errorf("docs/policy.md lacks %s", r.Name)
		}
		if r.Acceptable() && !strings.Contains(schema, `"`+r.Name+`"`) {
			t.Errorf("the schema does not let accept name %s", r.Name)
		}
	}
}

func TestSeveritiesAreThoseOfThePolicy(t *testing.T) {
	for severity, name := range map[rule.Severity]string{rule.Low: "low", rule.Medium: "medium", rule.High: "high", rule.Critical: "critical"} {
		if got := policy.Severity(severity).String(); got != name {
			t.Errorf("%s is %s", name, got)
		}
	}
}

func TestAnUnknownRuleAllowsNothing(t *testing.T) {
	if r := rule.Of("from_a_later_release"); r.Written || r.Acceptable() || r.AboutAccess() {
		t.Errorf("its row is %+v", r)
	}
}

func TestOtherPeoplesTextIsNotFilledIn(t *testing.T) {
	got := rule.Of(policy.Denied).SayInPortfolio(rule.Facts{Cause: "is denied (owes $place)", Place: "the portfolio", Role: "EMPLOYEE"})
	if want := "is denied (owes $place), but is a member of the portfolio"; got != want {
		t.Errorf("got %q", got)
	}
}
