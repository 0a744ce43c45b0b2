package amend

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Diff returns the edit as git apply and patch take it. They refuse a path that leaves the
// working folder, so for a policy outside it, folder is where to run them. Otherwise it is empty.
func (e *Edit) Diff() (diff, folder string) {
	folder, name := locate(e.Before.Name)
	before, after := slices.Collect(strings.Lines(string(e.Before.Source))), slices.Collect(strings.Lines(string(e.After.Source)))
	// An edit is in one place, so all before it and all after it is the same.
	var head, tail int
	shorter := min(len(before), len(after))
	for head < shorter && before[head] == after[head] {
		head++
	}
	for head+tail < shorter && before[len(before)-1-tail] == after[len(after)-1-tail] {
		tail++
	}
	const context = 3
	first, trailing := max(head-context, 0), min(tail, context)
	var b strings.Builder
	fmt.Fprintf(&b, "--- %s\n+++ %s\n@@ -%d,%d +%d,%d @@\n", label("a/"+name), label("b/"+name),
		first+1, len(before)-tail+trailing-first, first+1, len(after)-tail+trailing-first)
	write := func(mark string, lines []string) {
		for _, line := range lines {
			if b.WriteString(mark + line); !strings.HasSuffix(line, "\n") {
				b.WriteString("\n\\ No newline at end of file\n")
			}
		}
	}
	write(" ", before[first:head])
	write("-", before[head:len(before)-tail])
	write("+", after[head:len(after)-tail])
	write(" ", after[len(after)-tail:][:trailing])
	return b.String(), folder
}

// locate follows links, which git apply does not.
func locate(path string) (folder, name string) {
	here, _ := os.Getwd()
	here, path = resolve(here), resolve(path)
	if !filepath.IsAbs(path) {
		path = filepath.Join(here, path)
	}
	if name, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(name) {
		return "", filepath.ToSlash(name)
	}
	return filepath.Dir(path), filepath.Base(path)
}

func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// label writes a path as git does.
func label(path string) string {
	switch {
	case strings.ContainsAny(path, "\"\\\t\r\n"):
		return strconv.Quote(path)
	case strings.Contains(path, " "):
		return path + "\t"
	}
	return path
}
