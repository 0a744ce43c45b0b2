package policy

import (
	"bytes"
	"errors"
	"io"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"
)

const (
	maxBytes  = 64 << 20
	maxValues = 5_000_000
	maxDepth  = 100
)

// document returns the one YAML document in src, safe to walk, or nil.
func (m *mistakes) document(src []byte) *yaml.Node {
	if len(src) > maxBytes {
		m.add(fileStart, "the file is larger than 64 MB; use groups, roles and tags, or one policy for each business")
		return nil
	}
	text, ok := m.decode(src)
	if !ok {
		return nil
	}
	if over := overflow(text); over >= 0 {
		m.add(endOf(text[:over]), "the file has more than 5 million values and comments (those in very long brackets count %d times); "+
			"use groups, roles and tags, or one policy for each business", longBracketWeight)
		return nil
	}
	root := m.compose(text)
	if root == nil {
		return nil
	}
	if _, ok := m.expand(root, map[*yaml.Node]extent{}); !ok {
		return nil
	}
	return root
}

func (m *mistakes) compose(text []byte) *yaml.Node {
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
		m.syntax(text, err)
		return nil
	case len(roots) == 0:
		m.add(fileStart, "the policy is empty; write one with: audit init --business ID")
		return nil
	case len(roots) > 1:
		m.add(at(roots[1]), "a second YAML document starts here; a policy is one document, so remove the --- above")
	}
	return roots[0]
}

// firstDocuments returns up to two documents that are not empty.
func firstDocuments(text []byte) (roots []*yaml.Node, err error) {
	loader, err := yaml.NewLoader(bytes.NewReader(text), yaml.WithPlugin(loaderlimits.New(loaderlimits.DepthValue(maxDepth))))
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

// extent is what a node comes to once its aliases are written out.
type extent struct{ values, depth int }

// expand measures n, and refuses cycles and runaway aliases.
func (m *mistakes) expand(n *yaml.Node, anchors map[*yaml.Node]extent) (e extent, ok bool) {
	if n.Kind == yaml.AliasNode {
		// An anchor precedes its aliases, so one not yet measured is still open.
		if e, ok = anchors[n.Alias]; !ok {
			m.add(at(n), "the alias %s is inside its own anchor; remove it", quote("*"+n.Value))
		}
		return e, ok
	}
	e.values = 1 + len(n.Value)/64 // long text is read again for each alias
	for _, child := range n.Content {
		inner, ok := m.expand(child, anchors)
		e = extent{e.values + inner.values, max(e.depth, inner.depth+1)}
		switch {
		case !ok:
		case e.values > maxValues:
			m.add(at(child), "with its aliases written out, the file has more than 5 million values; use groups, roles and tags")
		case e.depth > maxDepth:
			m.add(at(child), "with its aliases written out, the file nests more than %d deep; let aliases name the first anchor, not each other", maxDepth)
		default:
			continue
		}
		return e, false
	}
	if n.Anchor != "" {
		anchors[n] = e
	}
	return e, true
}
