// Package yamldoc reads a YAML file as people save it. It takes any common
// encoding, limits what a file can cost, and collects every mistake with its
// line, column and cure. It knows nothing of what the keys mean.
//
// Start at [Parse]. Then walk down from [Document.Root] with [Document.Fields],
// [Document.Items] and [Read], and ask [Document.Err] at the end:
//
//	doc := yamldoc.Parse(name, src, kind)
//	f := doc.Fields(doc.Root, shape)
//	yamldoc.Read(doc, f.Get("port"), &port, strconv.Atoi)
//	return doc.Err()
//
// Every reader takes nil for a value that is absent or already reported, and then
// reports nothing. So one mistake makes one error, and a walk needs no checks.
package yamldoc

import (
	"bytes"
	"errors"
	"io"
	"os"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"
)

// A Node is a value in the file, with its Line and Column.
type Node = yaml.Node

// A Kind is a sort of file. It gives the errors their words.
type Kind struct {
	Noun string // "policy"
	// These are the cures for a file that is empty, that is too large, and whose aliases make it too large.
	IfEmpty, IfTooLarge, IfAliasesTooLarge string
	// ProseKeys take any text, so no other check notices when YAML takes a part of it for a comment.
	ProseKeys []string
}

// A Document is a parsed file, with the mistakes found in it so far.
type Document struct {
	// Root is safe to walk, aliases included. It is nil if the file could not be parsed.
	Root *Node

	name             string
	kind             Kind
	errors, warnings mistakes
	comparisons      int // spent of maxComparisons
}

// ReadFile stops one byte past [MaxBytes], for [Parse] to refuse.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path) //nolint:gosec // the user names the file
	if err != nil {
		return nil, err
	}
	src, err := io.ReadAll(io.LimitReader(f, MaxBytes+1))
	return src, errors.Join(err, f.Close())
}

// Parse reads one YAML document in UTF-8, UTF-16, UTF-32 or Windows-1252. Each error starts with the name.
func Parse(name string, src []byte, kind Kind) *Document {
	d := &Document{name: name, kind: kind}
	d.Root = d.parse(src)
	return d
}

func (d *Document) parse(src []byte) *Node {
	if len(src) > MaxBytes {
		d.errors.add(fileStart, "the file is larger than 64 MB; %s", d.kind.IfTooLarge)
		return nil
	}
	text, ok := d.decode(src)
	if !ok {
		return nil
	}
	if over := overflow(text); over >= 0 {
		d.errors.add(endOf(text[:over]), "the file has more than 5 million values and comments "+
			"(those in very long brackets count %d times); %s", longBracketWeight, d.kind.IfTooLarge)
		return nil
	}
	root := d.compose(text)
	if root == nil {
		return nil
	}
	if _, ok := d.measure(root, map[*Node]extent{}); !ok {
		return nil
	}
	return root
}

func (d *Document) compose(text []byte) *Node {
	muteDirectives(text)
	roots, err := firstDocuments(text)
	if err != nil && unscannable.Match(text) {
		scannable, s := withStandIns(text)
		roots, err = firstDocuments(scannable)
		for _, root := range roots {
			s.restore(root)
		}
		if e, ok := errors.AsType[*yaml.LoadError](err); ok {
			e.Message = s.original(e.Message, false)
		}
	}
	switch {
	case err != nil:
		d.reportSyntax(text, err)
		return nil
	case len(roots) == 0:
		d.errors.add(fileStart, "the %s is empty; %s", d.kind.Noun, d.kind.IfEmpty)
		return nil
	case len(roots) > 1:
		d.Errorf(roots[1], "a second YAML document starts here; a %s is one document, so remove the --- above", d.kind.Noun)
	}
	return roots[0]
}

// firstDocuments returns up to two documents that are not empty.
func firstDocuments(text []byte) (roots []*Node, err error) {
	loader, err := yaml.NewLoader(bytes.NewReader(text), yaml.WithPlugin(loaderlimits.New(loaderlimits.DepthValue(MaxDepth))))
	for err == nil && len(roots) < 2 {
		var doc yaml.Node
		if err = loader.Load(&doc); err == nil && len(doc.Content) > 0 && !isNull(doc.Content[0]) {
			roots = append(roots, doc.Content[0])
		}
	}
	if errors.Is(err, io.EOF) {
		return roots, nil
	}
	return roots, err
}
