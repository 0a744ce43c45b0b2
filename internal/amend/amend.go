// Package amend adds entries to a policy file, and leaves every other byte as it is.
//
// Start at [Add]. It finds the place by the file's lines, which can be mistaken about
// unusual YAML. So it trusts no edit until the result has been loaded and compared.
package amend

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
	"github.com/pageaudit/pageaudit/policy"
)

// An Edit is a policy before and after. Only [Edit.Save] changes the file.
type Edit struct{ Before, After *policy.Policy }

// Add returns pol with more entries, of which there is at least one, and all of one type.
// Its error says why the file cannot be edited; see [Lines] for what to add by hand.
func Add(pol *policy.Policy, entries []Entry) (*Edit, error) {
	if !utf8.Valid(pol.Source) || text.WideEncoding(pol.Source) != nil {
		return nil, errors.New("it is not saved as UTF-8")
	}
	f := fileOf(pol)
	insert := f.insertYAML
	if f.json {
		insert = f.insertJSON
	}
	body, err := insert(entries)
	if err != nil {
		return nil, err
	}
	after, err := policy.Parse(pol.Name, slices.Concat(f.head, body, f.tail))
	if err != nil {
		return nil, fmt.Errorf("it would no longer load (%w)", err)
	}
	missing := func(e Entry) bool { return !e.isIn(after, f.style) }
	if !yamldoc.Extends(fileOf(after).root, f.root, entries[0].Key(), len(entries)) || slices.ContainsFunc(entries, missing) {
		return nil, fmt.Errorf("more than %s would change, as it does where an anchor or a merge key shares it", entries[0].Key())
	}
	return &Edit{pol, after}, nil
}

// Lines returns the entries as they would stand under their key in pol's file.
func Lines(pol *policy.Policy, entries []Entry) []string {
	f := fileOf(pol)
	if f.json {
		return f.jsonLines(entries, "  ")
	}
	return f.yamlLines(entries, "  ")
}

// LineOfLink returns the line on which people has an ID, or 0.
func LineOfLink(pol *policy.Policy, id policy.ID) int {
	f := fileOf(pol)
	for _, e := range f.entries(f.entries(f.root).Get("people")) {
		if e.Name == string(id) {
			return e.Key.Line
		}
	}
	return 0
}

// A file is the source of a valid policy.
type file struct {
	// head is a byte-order mark, and tail the end-of-file mark of old Windows programs.
	head, body, tail []byte
	doc              *yamldoc.Document
	root             *yamldoc.Node
	style
}

func fileOf(pol *policy.Policy) *file {
	f := &file{doc: yamldoc.Parse(pol.Name, pol.Source, yamldoc.Kind{})}
	rest := bytes.TrimLeft(pol.Source, "\ufeff")
	f.head, f.body = pol.Source[:len(pol.Source)-len(rest)], bytes.TrimRight(rest, "\x1a")
	f.root, f.tail, f.json = f.doc.Root, rest[len(f.body):], json.Valid(f.body)
	f.roles = f.entries(f.entries(f.root).Get("roles"))
	return f
}

func (f *file) entries(n *yamldoc.Node) yamldoc.Fields {
	entries, _ := f.doc.Entries(n, "")
	return entries
}

// lineEnd returns the first that the file has.
func (f *file) lineEnd() string { return cmp.Or(string(yamldoc.LineEnd.Find(f.body)), "\n") }

// splice returns the body with the bytes from one offset to another replaced by lines.
func (f *file) splice(from, to int, lines ...string) []byte {
	return slices.Concat(f.body[:from], []byte(strings.Join(lines, f.lineEnd())), f.body[to:])
}
