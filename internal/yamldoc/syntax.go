package yamldoc

import (
	"bytes"
	"errors"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
)

// reportSyntax reports why the library refused the text, at the line that needs mending.
func (d *Document) reportSyntax(text []byte, err error) {
	if start := slashComment(text); start >= 0 {
		d.errors.add(endOf(text[:start]), "neither JSON nor YAML has comments with // or /*; "+
			"remove them, or start each of their lines with #")
		return
	}
	e, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		d.errors.add(fileStart, "this is not valid YAML: %v", err)
		return
	}
	where := position{max(e.Mark.Line, 1), max(e.Mark.Column, 1)}
	// An open quote or bracket is noticed far below the line that needs mending.
	inside := func(context string) bool { return strings.Contains(e.ContextMsg, context) }
	leftOpen := inside("quoted") || inside("flow") || inside("simple key")
	if leftOpen && e.ContextMark.Line > 0 && e.ContextMark.Line < where.line {
		where = position{e.ContextMark.Line, max(e.ContextMark.Column, 1)}
	}
	d.errors.add(where, "this is not valid YAML: %s; %s", e.Message, d.syntaxCure(e, lineOf(text, where.line)))
}

// Quoted text, # comments and URLs are matched only to be passed over.
var slashes = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|#.*|\w://|//.*|/\*(?s:.*?)\*/`)

// slashComment returns where the first comment in JavaScript's style starts, if
// the text is sound without them all, and otherwise -1.
func slashComment(text []byte) int {
	if !bytes.Contains(text, []byte("//")) && !bytes.Contains(text, []byte("/*")) {
		return -1
	}
	bare := slashes.ReplaceAllFunc(text, func(match []byte) []byte {
		if match[0] == '/' {
			return []byte(" ")
		}
		return match
	})
	if _, err := firstDocuments(bare); err != nil {
		return -1
	}
	for i := range bare {
		if bare[i] != text[i] {
			return i
		}
	}
	return -1
}

func (d *Document) syntaxCure(e *yaml.LoadError, line string) string {
	indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
	switch {
	case strings.Contains(e.Message, "depth"):
		return "a " + d.kind.Noun + " needs no such nesting"
	case strings.Contains(e.Message, "anchor"):
		return "define &name above its *name, or put the text in quotes"
	case strings.Contains(e.Message, "Unicode character escape"):
		return "this is half of a character, or none; type the character itself, or remove the escape"
	case strings.HasPrefix(line, "%"):
		return "remove this line, or write %YAML 1.2; a comment starts with #"
	case strings.HasPrefix(line, "```"):
		return "remove the ``` lines, which came along from Markdown"
	case strings.Contains(indent, "\t"):
		return "indent with spaces, not tabs"
	case strings.Contains(e.ContextMsg, "quoted"):
		return "close the quote or remove it, and double any \\ inside"
	case strings.Contains(e.ContextMsg, "flow"):
		return "check the commas and brackets, and put text with # : or @ in quotes"
	default:
		return "check the indentation, and put text with # : or @ in quotes"
	}
}

func lineOf(text []byte, number int) string {
	for line := range bytes.Lines(text) {
		if number--; number == 0 {
			return string(line)
		}
	}
	return ""
}
