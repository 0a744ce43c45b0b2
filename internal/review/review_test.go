package review

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/policy"
)

func key(id string) identity.Key { return identity.Key{Business: "1", Holder: identity.ID(id)} }

// row is one holder's on a Page of that owner.
func row(ref, owner string, tasks ...policy.Task) Row {
	return Row{Ref: ref, Holder: key("21"), Owners: [2]string{owner}, Tasks: tasks, Recommendation: keep}
}

func formOf(rows ...Row) *Form { return NewForm(NewPeople(nil, nil), rows) }

func TestALineHasOnlyLikeRowsOfOneOwner(t *testing.T) {
	first := row("R8-A", "uk@example.com", "ANALYZE", "MODERATE")
	for name, c := range map[string]struct {
		change   func(*Row)
		together bool
	}{
		"another Page":           {func(*Row) {}, true},
		"another order or words": {func(r *Row) { r.Tasks = []policy.Task{"PROFILE_PLUS_MODERATE", "ANALYZE"} }, true},
		"other tasks":            {func(r *Row) { r.Tasks = r.Tasks[:1] }, false},
		"another holder":         {func(r *Row) { r.Holder.Holder = "22" }, false},
		"another business":       {func(r *Row) { r.Holder.Business = "2" }, false},
		"a direct role":          {func(r *Row) { r.Holder.Edge = identity.Direct }, false},
		"another owner":          {func(r *Row) { r.Owners[0] = "us@example.com" }, false},
		"another recommendation": {func(r *Row) { r.Recommendation = revoke }, false},
		"another trim":           {func(r *Row) { r.Remaining = r.Tasks[:1] }, false},
		"a request":              {func(r *Row) { r.Request = true }, false},
	} {
		second := first
		second.Ref = "R8-B"
		c.change(&second)
		if f := formOf(first, second); (f.Line("R8-A") == f.Line("R8-B")) != c.together {
			t.Errorf("%s: together is not %t", name, c.together)
		}
	}
}

// Workbooks that were sent out depend on the first value.
func TestALinesRefIsTiedToItsOwnerAndRows(t *testing.T) {
	a, b := row("R8-A", "uk@example.com"), row("R8-B", "uk@example.com")
	const want = "R8-HNNGFTM2XITRR4XO"
	if got := formOf(b, a).Line("R8-A"); got != want {
		t.Errorf("the Ref is %s, want %s", got, want)
	}
	for _, other := range []*Form{formOf(a), formOf(row("R8-A", ""), row("R8-B", ""))} {
		_, errs := other.Check([]File{{Answers: []Answer{{Ref: want, Decision: revoke}}}}, "Rita")
		if !strings.Contains(fmt.Sprint(errs), "unknown Ref") {
			t.Errorf("a form with other rows or owners says %v", errs)
		}
	}
}

func TestAnswersOnLinesAndRows(t *testing.T) {
	f := formOf(row("R8-A", ""), row("R8-B", ""))
	refs := map[string]string{"A": "R8-A", "B": "R8-B", "line": " " + strings.ToLower(f.Line("R8-A"))}
	for given, want := range map[string]string{
		"line revoke Rita":                            "R8-A revoke Rita; R8-B revoke Rita",
		"line revoke Rita, A keep Rita":               "R8-B revoke Rita; R8-A keep Rita",
		"A keep Sam, line revoke Rita":                "R8-A keep Sam; R8-B revoke Rita",
		"A, line revoke Rita, line revoke rita":       "R8-A revoke Rita; R8-B revoke Rita",
		"line, B revoke Rita":                         "R8-B revoke Rita",
		"line trim Rita":                              "1 fault: trim is not possible",
		"line revoke":                                 "1 fault: a decision without a reviewer",
		"line keep Rita, A maybe Rita":                "1 fault: unclear decision",
		"line keep Rita, line revoke Rita":            "1 fault: revoke here, but the same reviewer says keep",
		"line revoke Rita / A keep Rita":              "1 fault: keep here, but the same reviewer says revoke",
		"line revoke Rita / A keep Sam":               "R8-A revoke Rita; R8-B revoke Rita; R8-A keep Sam",
		"line revoke Rita, A keep Rita / A keep Rita": "R8-B revoke Rita; R8-A keep Rita; R8-A keep Rita",
	} {
		var files []File
		for file := range strings.SplitSeq(given, " / ") {
			var answers []Answer
			for answer := range strings.SplitSeq(file, ", ") {
				cells := append(strings.Fields(answer), "", "")
				answers = append(answers, Answer{Ref: refs[cells[0]], Decision: cells[1], Reviewer: cells[2]})
			}
			files = append(files, File{Answers: answers})
		}
		decisions, errs := f.Check(files, "")
		var said []string
		for _, d := range slices.Concat(decisions...) {
			said = append(said, d.Ref+" "+d.Choice+" "+d.Reviewer)
		}
		got := strings.Join(said, "; ")
		if len(errs) > 0 {
			got = fmt.Sprintf("%d fault: %s", len(errs), strings.TrimLeft(errors.Join(errs...).Error(), ": "))
		}
		if got != want && (len(errs) == 0 || !strings.HasPrefix(got, want)) {
			t.Errorf("%s: got %s, want %s", given, got, want)
		}
	}
}

func TestTwoPeopleAreNeverOneReviewer(t *testing.T) {
	person := func(name string, addresses ...string) Holder { return Holder{name, addresses, true} }
	p := NewPeople(map[string][]string{"sam.lee@example.com": nil, "uk@example.com": nil}, map[identity.Key]Holder{
		key("21"): person("Ada", "team@example.com", "ada@example.com"), key("22"): person("Ben", "team@example.com", "ben@example.com"),
		key("23"): person("Lee Kim", "lk@example.com"), key("24"): person("Kim Lee", "kl@example.com"),
		key("25"): person("Sam Lee", "sam1@mail.example"), key("26"): person("Sam Lee", "sam2@mail.example"),
		key("27"): person("Cy", "cy@example.com", "uk@example.com"), key("28"): person("Dee", "uk@example.com"),
		key("29"): person("Eve", "eve@mail.example", "e.roth@example.com"),
	})
	for _, pair := range [][2]string{
		{"Ada", "Ben"}, {"ada@example.com", "ben@example.com"}, {"Lee Kim", "Kim Lee"}, {"Sam Lee", "sam.lee@example.com"},
		{"sam1@mail.example", "sam2@mail.example"}, {"cy@example.com", "uk@example.com"}, {"Cy", "Dee"}, {"-", "?"}, {"राम", "रोम"},
	} {
		if p.Same(pair[0], pair[1]) || p.Same(pair[1], pair[0]) {
			t.Errorf("%q are taken for one", pair)
		}
	}
	if !p.Same("eve@mail.example", "E.Roth@example.com") {
		t.Error("Meta's address and the link are taken for two")
	}
}
