package audit_test

import (
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// The files of this package are named after their layer. Each may use its own layer and those
// before it. The commands come last, and none of them uses another.
var (
	layers = []string{
		"result", "remarks", "sharing", "history", "auditor",
		"recall", "read", "judge", "compare", "plan", "write", "record",
		"session",
	}
	commands = []string{"audit", "doctor", "offboard", "period", "preview", "restore", "review", "stretches"}
)

func TestAStepUsesOnlyEarlierOnes(t *testing.T) {
	t.Parallel()
	files, info := typeCheck(t)
	groupOf := func(pos token.Pos) string {
		group, _, _ := strings.Cut(strings.TrimSuffix(files.Position(pos).Filename, ".go"), "_")
		return group
	}
	rank := func(group string) int {
		if slices.Contains(commands, group) {
			return len(layers)
		} else if !slices.Contains(layers, group) {
			t.Fatalf("%s*.go is named after no layer or command", group)
		}
		return slices.Index(layers, group)
	}
	crossings := 0
	for use, object := range info.Uses {
		if object.Pkg() == nil || object.Pkg().Path() != "audit" {
			continue
		}
		from, to := groupOf(use.Pos()), groupOf(object.Pos())
		if from != to {
			crossings++
		}
		if from != to && rank(from) <= rank(to) {
			t.Errorf("%s: %s uses %s of %s", files.Position(use.Pos()), from, object.Name(), to)
		}
	}
	if crossings == 0 {
		t.Error("no file uses another, so nothing was checked")
	}
}

// typeCheck reads this package, without its tests.
func typeCheck(t *testing.T) (*token.FileSet, *types.Info) {
	t.Helper()
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", ".").Output()
	must(t, err)
	compiled := map[string]string{}
	for line := range strings.Lines(string(listed)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	pkg, err := build.ImportDir(".", 0)
	must(t, err)
	files, parsed := token.NewFileSet(), make([]*ast.File, len(pkg.GoFiles))
	for i, name := range pkg.GoFiles {
		parsed[i], err = parser.ParseFile(files, name, nil, parser.SkipObjectResolution)
		must(t, err)
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) }
	config := types.Config{Importer: importer.ForCompiler(files, "gc", open)}
	info := &types.Info{Uses: map[*ast.Ident]types.Object{}, Defs: map[*ast.Ident]types.Object{}}
	_, err = config.Check("audit", files, parsed, info)
	must(t, err)
	return files, info
}

func TestNoStepChangesItsInput(t *testing.T) {
	policyText := withOutsiders + "revoke: {enabled: true, max_percent: 100}\n"
	w := newWorld(t, policyText)
	w.grant("12", mal, "ANALYZE")
	w.restore(w.revoke().Run.ID)
	w.grant("11", mal, "ANALYZE")
	w.grant("11", cy, "ANALYZE ADVERTISE")
	w.partner("PENDING")
	w.run()
	w.wait(-2 * day) // so that stored times lie in the future
	w.grant("11", cy, "ANALYZE")
	w.policy += `deny: [{who: "24"}]`
	changed, written := w.auditor.ChangedInputs(t.Context(), w.parsed())
	equal(t, "changed", changed, nil)
	equal(t, "writes", written, 1)
}

func TestTheManualHasEachGuard(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../docs/revoke.md")
	must(t, err)
	_, info := typeCheck(t)
	for _, object := range info.Defs {
		if guard, is := object.(*types.Const); is && guard.Type().String() == "audit.Guard" {
			contains(t, string(manual), "`"+strings.Trim(guard.Val().String(), `"`)+"`")
		}
	}
}
