package amend

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

// A line is one of the body's, from start to the end before its line end.
type line struct {
	start, end, indent int
	content            string
}

func (l line) isBlank() bool   { return l.content == "" }
func (l line) isComment() bool { return strings.HasPrefix(l.content, "#") }
func (l line) hasValue() bool  { return !l.isBlank() && !l.isComment() }

var (
	documentMarker = regexp.MustCompile(`^(---|\.\.\.)(\s|$)`)
	emptyBrackets  = regexp.MustCompile(`[\pZ\t]*(\[[\pZ\s]*\]|\{[\pZ\s]*\})`)
)

// lines returns those up to the end of the document. They count from 1, as a node's do.
func (f *file) lines() []line {
	lines, start := []line{{}}, 0
	for _, end := range append(yamldoc.LineEnd.FindAllIndex(f.body, -1), []int{len(f.body), len(f.body)}) {
		whole := string(f.body[start:end[0]])
		l := line{start: start, end: end[0], content: text.Clean(whole)}
		for _, r := range whole {
			if unicode.IsSpace(r) {
				l.indent++
			} else if !text.Invisible(r) {
				break
			}
		}
		if len(lines) > f.root.Content[0].Line && l.indent == 0 && documentMarker.MatchString(l.content) {
			break
		}
		lines, start = append(lines, l), end[1]
	}
	return lines
}

// under returns a key's own line, and those up to the next key.
func (f *file) under(lines []line, key *yamldoc.Node) []line {
	if next := slices.Index(f.root.Content, key) + 2; next < len(f.root.Content) {
		return lines[key.Line:f.root.Content[next].Line]
	}
	return lines[key.Line:]
}

func (f *file) insertYAML(entries []Entry) ([]byte, error) {
	if !yamldoc.IsBlock(f.root) {
		return nil, errors.New("it is all in brackets, but is not plain JSON")
	}
	key, lines := entries[0].Key(), f.lines()
	e := f.entries(f.root).Find(key)
	switch {
	case e.Key == nil:
		return f.appendKey(lines, entries), nil
	case !slices.Contains(f.root.Content, e.Key) || e.Value.Alias != nil:
		return nil, fmt.Errorf("%s comes from an anchor", key)
	case yamldoc.IsEmpty(e.Value):
		return f.fillKey(lines, e, entries)
	case !yamldoc.IsBlock(e.Value):
		return nil, fmt.Errorf("%s on line %d is in brackets, and not one entry a line", key, e.Key.Line)
	}
	block := f.under(lines, e.Key)
	indent := indentOf(block)
	// A comment that stands deeper than the entries belongs to the last, and may be part of its text. Others introduce the next key.
	last := lastOf(block, func(l line) bool { return l.hasValue() || l.isComment() && l.indent > indent })
	return f.splice(last.end, last.end, append([]string{""}, f.yamlLines(entries, strings.Repeat(" ", indent))...)...), nil
}

// appendKey ends the document with a new key, set apart as the others are.
func (f *file) appendKey(lines []line, entries []Entry) []byte {
	added, first := []string{""}, f.root.Content[0].Line
	if lastKey := f.root.Content[len(f.root.Content)-2].Line; slices.ContainsFunc(lines[first:lastKey], line.isBlank) {
		added = append(added, "")
	}
	added = append(added, strings.Repeat(" ", lines[first].indent)+entries[0].Key()+":")
	last := lastOf(lines, func(l line) bool { return !l.isBlank() })
	return f.splice(last.end, last.end, append(added, f.yamlLines(entries, f.usualIndent(lines, entries))...)...)
}

// fillKey takes the [] or {} away, and keeps a comment behind it.
func (f *file) fillKey(lines []line, e yamldoc.Entry, entries []Entry) ([]byte, error) {
	start := lines[e.Value.Line].start
	brackets := emptyBrackets.FindIndex(f.body[start:])
	if brackets == nil {
		return nil, fmt.Errorf("%s on line %d has a comment within its brackets", e.Name, e.Key.Line)
	}
	from, to := start+brackets[0], start+brackets[1]
	end := lastOf(lines, func(l line) bool { return l.start <= to }).end
	kept := string(f.body[to:max(to, end)])
	return f.splice(from, to+len(kept), append([]string{kept}, f.yamlLines(entries, f.usualIndent(lines, entries))...)...), nil
}

// usualIndent is that of the file's first list, or of its first mapping if the entries are to be one.
func (f *file) usualIndent(lines []line, entries []Entry) string {
	for pair := range slices.Chunk(f.root.Content, 2) {
		if yamldoc.IsBlock(pair[1]) && yamldoc.IsMapping(pair[1]) != inList(entries) {
			return strings.Repeat(" ", indentOf(f.under(lines, pair[0])))
		}
	}
	return strings.Repeat(" ", lines[f.root.Content[0].Line].indent+2)
}

// indentOf returns that of the entries under a key.
func indentOf(block []line) int {
	return block[1+slices.IndexFunc(block[1:], line.hasValue)].indent
}

func lastOf(lines []line, match func(line) bool) line {
	for _, l := range slices.Backward(lines) {
		if match(l) {
			return l
		}
	}
	return lines[0]
}

func inList(entries []Entry) bool {
	_, isLink := entries[0].(Link)
	return !isLink
}

func (s style) yamlLines(entries []Entry, indent string) (lines []string) {
	for _, e := range entries {
		switch comment := e.comment(); {
		case inList(entries) && comment != "":
			lines = append(lines, indent+"# "+comment, indent+"- "+e.format(s))
		case inList(entries):
			lines = append(lines, indent+"- "+e.format(s))
		case comment != "":
			lines = append(lines, indent+e.format(s)+" # "+comment)
		default:
			lines = append(lines, indent+e.format(s))
		}
	}
	return lines
}
