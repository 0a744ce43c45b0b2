package amend

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/pageaudit/pageaudit/policy"
)

const head = "businesses: [{id: 1, discover: true}]\n"

var (
	aRule = Rule{
		Terms: Terms{Who: "7", Holder: Holder{Name: "Ada"}, Reason: "Launch", PageNames: []string{"Acme UK"}},
		Tasks: []policy.Task{"ANALYZE", "CREATE_CONTENT"}, Pages: []policy.ID{"11"},
	}
	aLink = Link{ID: "7", Holder: Holder{Name: "Ada"}, Address: "ada@example.com"}
)

const ruleLine = `- {who: "7", tasks: [Content, Insights], pages: ["11"], reason: "Launch"}`

func parse(t *testing.T, name, src string) *policy.Policy {
	t.Helper()
	pol, err := policy.Parse(name, []byte(src))
	if err != nil {
		t.Fatalf("%v\n%s", err, src)
	}
	return pol
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestWhereAnEntryGoes(t *testing.T) {
	const added = "  # Ada on Acme UK\n  " + ruleLine
	const inJSON = `{"who": "7", "tasks": ["Content", "Insights"], "pages": ["11"], "reason": "Launch (Ada)"}`
	const jsonHead = "{\n\t\"businesses\": [{\"id\": 1, \"discover\": true}]"
	for name, c := range map[string]struct {
		entry Entry
		// src has what is added between « and », and what goes between ‹ and ›.
		src string
	}{
		"absent":            {aRule, head + "«allow:\n" + added + "\n»"},
		"absent, set apart": {aRule, "version: 1\n\n" + head + "# The end\n«\nallow:\n" + added + "\n»\n...\n"},
		"no final newline":  {aLink, head + "version: 1«\npeople:\n  \"7\": ada@example.com # Ada»"},
		"empty":             {aRule, "Allow:‹ [ ]› # None yet\n«" + added + "\n»" + head},
		"an empty list":     {aLink, "people:‹ []›\n«  \"7\": ada@example.com # Ada\n»" + head},
		"before the next key's comment": {
			aRule, "allow:\n  - who: 8\n    tasks: Ads\n    reason: |\n      One\n      # Two\n«" + added + "\n»\n# Where\n" + head,
		},
		"not indented":         {aRule, head + "allow:\n- {who: 8, tasks: Ads}\n«# Ada on Acme UK\n" + ruleLine + "\n»"},
		"as the other lists":   {aRule, "businesses:\n    - {id: 1, discover: true}\n«allow:\n    # Ada on Acme UK\n    " + ruleLine + "\n»"},
		"a role of that name":  {aRule, head + "roles: {content: MANAGE}\n«allow:\n" + strings.Replace(added, "Content", "CREATE_CONTENT", 1) + "\n»"},
		"JSON without the key": {aRule, jsonHead + "«,\n\t\"allow\": [\n\t\t" + inJSON + "\n\t]»\n}"},
		"JSON with it":         {aRule, jsonHead + ",\n\t\"allow\": [\n\t  {\"who\": 8, \"tasks\": \"Ads\"}«,\n\t  " + inJSON + "»\n\t]\n}\n"},
		"JSON with it empty":   {aLink, jsonHead + ",\n\t\"people\": ‹[]›«{\n\t\t\"7\": \"ada@example.com\"\n\t}»\n}\n"},
	} {
		edit, err := Add(parse(t, "p.yaml", version(c.src, "«", "»")), []Entry{c.entry})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got, want := string(edit.After.Source), version(c.src, "‹", "›"); got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, want)
		}
	}
}

// version drops what stands between two marks, and then all marks.
func version(src, from, to string) string {
	if before, rest, found := strings.Cut(src, from); found {
		_, after, _ := strings.Cut(rest, to)
		src = before + after
	}
	return strings.NewReplacer("«", "", "»", "", "‹", "", "›", "").Replace(src)
}

func TestWhatIsNotEdited(t *testing.T) {
	for src, want := range map[string]string{
		head + "allow: [{who: 8, tasks: Ads}]":                                              "on line 2 is in brackets",
		head + "allow: [ # None\n  ]":                                                       "comment within",
		head + "# Caf\xe9\n":                                                                "UTF-8",
		"\xff\xfe" + strings.Join(strings.Split(head, ""), "\x00") + "\x00":                 "UTF-8",
		`{"businesses": [{"id": 1, "discover": true}]}`:                                     "without indentation",
		"{\n  businesses: [{id: 1, discover: true}]\n}":                                     "not plain JSON",
		head + "<<: {allow: [{who: 8, tasks: Ads}]}":                                        "anchor",
		head + "pages: [{id: 2, allow: &rules [{who: 8, tasks: Ads}]}]\nallow: *rules":      "anchor",
		head + "allow: &rules\n  - {who: 8, tasks: Ads}\npages: [{id: 2, allow: *rules}]\n": "no longer load",
	} {
		pol := parse(t, "p.yaml", src)
		if _, err := Add(pol, []Entry{aRule}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", src, err)
		}
		if lines := Lines(pol, []Entry{aRule}); !strings.Contains(lines[len(lines)-1], `"Launch`) {
			t.Errorf("%q: %q", src, lines)
		}
	}
}

// A last key that ends in text would take in what is appended, and still load.
func TestAnEditThatChangesMoreIsRefused(t *testing.T) {
	src := head + "allow:\n  - who: 8\n    tasks: Ads\n    reason: \"One\n# Two\"\nversion: 1\n"
	if edit, err := Add(parse(t, "p.yaml", src), []Entry{aRule}); err == nil {
		t.Errorf("edited:\n%s", edit.After.Source)
	}
}

func editOf(t *testing.T, path string, e Entry) *Edit {
	t.Helper()
	pol, err := policy.Load(path)
	must(t, err)
	edit, err := Add(pol, []Entry{e})
	must(t, err)
	return edit
}

func wantFile(t *testing.T, path string, want []byte) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != string(want) {
		t.Errorf("%s has %q, want %q: %v", path, got, want, err)
	}
}

func git(t *testing.T, dir, input string, args ...string) {
	t.Helper()
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed")
	}
	cmd := exec.CommandContext(t.Context(), "git", args...)
	cmd.Dir, cmd.Stdin = dir, strings.NewReader(input)
	cmd.Env = []string{"GIT_CONFIG_NOSYSTEM=1", "GIT_CEILING_DIRECTORIES=" + os.TempDir()}
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("git %v: %v\n%s\n%q", args, err, out, input)
	}
}

func TestGitTakesTheDiffFromAnyFolder(t *testing.T) {
	top := t.TempDir()
	here := filepath.Join(top, "work")
	must(t, os.MkdirAll(filepath.Join(here, "my conf"), 0o700), os.Mkdir(filepath.Join(top, "etc"), 0o700))
	t.Chdir(here)
	if err := os.Symlink("my conf/linked.yaml", "link.yaml"); err != nil {
		t.Skip(err)
	}
	for _, inRepository := range []bool{false, true} {
		if inRepository {
			git(t, top, "", "init")
		}
		for _, path := range []string{"p.yaml", "./my conf/Zoë's.yaml", `a"b.yaml`, "link.yaml", filepath.Join(here, "whole.yaml"), "../etc/p.yaml"} {
			must(t, os.WriteFile(path, []byte(head), 0o600))
			edit := editOf(t, path, aRule)
			diff, folder := edit.Diff()
			if outside := strings.HasPrefix(path, ".."); outside != (folder != "") {
				t.Errorf("%s: the folder is %q", path, folder)
			}
			git(t, folder, diff, "apply")
			wantFile(t, path, edit.After.Source)
		}
	}
}

func TestSave(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "p.yaml"), filepath.Join(dir, "link.yaml")
	must(t, os.WriteFile(path, []byte(head), 0o600), os.Chmod(path, 0o640))
	if err := os.Symlink("p.yaml", link); err != nil {
		t.Skip(err)
	}
	// Of several edits of the same text, one is saved, and the others are told.
	edits, errs := []*Edit{editOf(t, link, aRule), editOf(t, link, aLink), editOf(t, path, aLink)}, make([]error, 3)
	var saves sync.WaitGroup
	for i, edit := range edits {
		saves.Go(func() { errs[i] = edit.Save() })
	}
	saves.Wait()
	saved := 0
	for i, err := range errs {
		if err == nil {
			saved++
			wantFile(t, path, edits[i].After.Source)
		} else if !errors.Is(err, ErrChanged) {
			t.Error(err)
		}
	}
	info, _ := os.Stat(path)
	target, _ := os.Readlink(link)
	if left, _ := os.ReadDir(dir); saved != 1 || info.Mode() != 0o640 || target != "p.yaml" || len(left) != 2 {
		t.Errorf("%d saved, mode %v, link to %q, files %v", saved, info.Mode(), target, left)
	}

	must(t, os.WriteFile(path, []byte(head), 0o600), os.Chmod(path, 0o444))
	if err := editOf(t, path, aRule).Save(); err == nil {
		t.Error("a read-only file was replaced")
	}
	wantFile(t, path, []byte(head))
}
