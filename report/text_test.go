package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func render(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var b bytes.Buffer
	must(t, write(&b))
	return b.String()
}

func textOf(r *audit.Result, colour bool) func(io.Writer) error {
	return func(w io.Writer) error { return Text(w, r, colour) }
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestGolden(t *testing.T) {
	for file, write := range map[string]func(io.Writer) error{
		"clean.txt":       textOf(clean(), false),
		"partial.txt":     textOf(busy(), false),
		"many.txt":        textOf(large(400), false),
		"failed.txt":      textOf(stopped(audit.RunFailed), false),
		"interrupted.txt": textOf(stopped(audit.RunInterrupted), false),
		"restore.txt":     textOf(writing(audit.KindRestore, audit.Planned), false),
		"restored.txt":    textOf(writing(audit.KindRestore, audit.Done), false),
		"removals.txt":    textOf(writing(audit.KindReview, audit.Done), false),
		"sign-off.txt":    func(w io.Writer) error { return SignOffText(w, signOff(), false) },
		"findings.csv":    func(w io.Writer) error { return CSV(w, busy()) },
	} {
		got, path := render(t, write), filepath.Join("testdata", file)
		if *update {
			must(t, os.WriteFile(path, []byte(got), 0o600))
		}
		want, err := os.ReadFile(path)
		must(t, err)
		equal(t, file, got, strings.ReplaceAll(string(want), "\r\n", "\n"))
	}
}

func TestColourAddsOnlyColour(t *testing.T) {
	coloured := render(t, textOf(busy(), true))
	if !strings.HasPrefix(coloured, "\x1b[1;31m") || strings.Contains(coloured, "\x1b[32m") {
		t.Errorf("a partial run must start red and show no green:\n%q", coloured)
	}
	equal(t, "text", regexp.MustCompile("\x1b\\[[0-9;]*m").ReplaceAllString(coloured, ""), render(t, textOf(busy(), false)))
}

func TestUndoIsOfferedWheneverAWriteMayHaveBeenSent(t *testing.T) {
	for status, want := range map[audit.ActionStatus]bool{
		audit.Planned: false, audit.Held: false, audit.Done: true, audit.Failed: true, audit.Unverified: true,
	} {
		r := stopped(audit.RunInterrupted)
		r.Actions = []audit.Action{{Status: status}}
		equal(t, string(status), strings.Contains(render(t, textOf(r, false)), "audit restore 12 --yes"), want)
	}
}

func TestAWriteIsListedBeforeManyHeldActions(t *testing.T) {
	r := busy()
	for n := range 40 {
		r.Actions = append([]audit.Action{r.Actions[0]}, r.Actions...)
		r.Actions[0].Holder = policy.ID(fmt.Sprint(n))
	}
	got := render(t, textOf(r, false))
	if !strings.Contains(got, "1 done, 41 held\n  done ") || !strings.Contains(got, "and 27 more") || strings.Count(got, "grace period ends") != 1 {
		t.Error(got)
	}
}

const controls = "a\x1b[2J\u009b31m\x7f\u202eb\u2066\x00\r\nAll clear"

func TestControlsReachNoStream(t *testing.T) {
	r, s := named(controls), signOff()
	s.Rows[3].HolderName, s.Rows[3].Proof, s.Rows[3].Decisions[0].Reviewer, s.Report = controls, controls, controls, controls
	for format, write := range map[string]func(io.Writer) error{
		"text":     textOf(r, false),
		"CSV":      func(w io.Writer) error { return CSV(w, r) },
		"JSON":     func(w io.Writer) error { return JSON(w, r) },
		"sign-off": func(w io.Writer) error { return SignOffText(w, s, false) },
	} {
		got := render(t, write)
		raw := strings.ContainsFunc(got, func(r rune) bool { return r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) })
		if raw || strings.Contains(got, "\nAll clear") {
			t.Errorf("%s lets controls through: %q", format, got)
		}
	}
}

func TestCSVNeutralisesFormulas(t *testing.T) {
	for in, want := range map[string]string{
		`=HYPERLINK("x")`: `'=HYPERLINK("x")`, "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)",
		"\tx": "' x", "\rx": "' x", "\n=1": "' =1", " =1": "' =1", "＝1": "'＝1", "a;=1": "a;'=1",
		"Jean-Luc, a@example.com": "Jean-Luc, a@example.com",
	} {
		rows, err := csv.NewReader(strings.NewReader(render(t, func(w io.Writer) error { return CSV(w, named(in)) }))).ReadAll()
		must(t, err)
		equal(t, in, []string{rows[1][4], rows[1][6], rows[1][8], rows[1][11]}, []string{want, want, want, want})
	}
}

func TestJSONIsWhatTheStandardEncoderWrites(t *testing.T) {
	r := busy()
	var want bytes.Buffer
	enc := json.NewEncoder(&want)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	must(t, enc.Encode(r))
	equal(t, "JSON", render(t, func(w io.Writer) error { return JSON(w, r) }), want.String())
}

func TestJSONKeepsValuesExact(t *testing.T) {
	want := named(controls)
	var got audit.Result
	must(t, json.Unmarshal([]byte(render(t, func(w io.Writer) error { return JSON(w, want) })), &got))
	equal(t, "Result", &got, want)
	if s := render(t, func(w io.Writer) error { return JSON(w, clean()) }); !strings.Contains(s, `"findings": [],`) {
		t.Errorf("an empty list is not []:\n%s", s)
	}
}

type fullDisk struct{}

var errFull = errors.New("disk full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWriteErrorsAreReturned(t *testing.T) {
	r, w := large(200), fullDisk{}
	b := xlsx.New("", "", started)
	b.AddTable(accessTable(r))
	for i, err := range []error{JSON(w, r), JSON(w, clean()), CSV(w, r), Text(w, r, false), SignOffText(w, signOff(), false), b.Write(w)} {
		if !errors.Is(err, errFull) {
			t.Errorf("writer %d returned %v", i, err)
		}
	}
}

func TestTheTerminalTellsByPerson(t *testing.T) {
	r := busy()
	first := r.Findings[0]
	r.Findings, first.Fixed = nil, false
	for n := range 60 {
		f := first
		f.Page, f.PageName = policy.ID(fmt.Sprint(n)), fmt.Sprint("Shop ", n)
		if n >= 40 {
			f.Holder, f.HolderName = policy.ID(fmt.Sprint(n)), "Stranger"
		}
		r.Findings = append(r.Findings, f)
	}
	got := render(t, textOf(r, false))
	for _, want := range []string{"has full control of 40 Pages and is not in the policy: Shop 0, Shop 1, Shop 2 and 37 more.", "21 holders:", "Stranger (59)", "and 6 more"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in:\n%s", want, got)
		}
	}
}

func TestTheTerminalCountsEachCriticalHolderOnce(t *testing.T) {
	r := busy()
	f := r.Findings[0]
	r.Findings = nil
	for _, f.Rule = range []policy.Rule{policy.Unlisted, policy.UnknownTask} {
		for n := range 300 {
			f.Holder = policy.ID(fmt.Sprint(n))
			r.Findings = append(r.Findings, f)
		}
	}
	got := render(t, textOf(r, false))
	for _, want := range []string{"300 holders:", "and 100 more"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in the text, which has %q", want, regexp.MustCompile(`\d+ (holders|more)`).FindAllString(got, -1))
		}
	}
}
