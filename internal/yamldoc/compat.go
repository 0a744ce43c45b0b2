package yamldoc

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
)

// This file lets through what YAML 1.2 allows and the library refuses.

var (
	versionDirective = regexp.MustCompile(`^%YAML[ \t]+1\.[0-9]+([ \t]+#.*|[ \t]*)\n?$`)
	knownDirective   = regexp.MustCompile(`^%(YAML|TAG)\s`)
	documentStart    = regexp.MustCompile(`^---(\s|$)`)
	documentEnd      = regexp.MustCompile(`^\.\.\.(\s|$)`)
)

// muteDirectives turns into comments, in place, the directives that YAML 1.2
// allows and the library refuses: any version 1.x, and names that YAML reserves.
// The version changes nothing here, since scalars are read as they were written.
func muteDirectives(text []byte) {
	between := true // documents, which is the only place for a directive
	var reserved [][]byte
	for line := range bytes.Lines(text) {
		switch content := bytes.TrimSpace(line); {
		case line[0] == '.' && documentEnd.Match(line):
			between, reserved = true, nil
		case !between, len(content) == 0, content[0] == '#':
		case versionDirective.Match(line):
			line[0] = '#'
		case knownDirective.Match(line):
		case line[0] == '%':
			reserved = append(reserved, line)
		default:
			between = false
			// Without the ---, such a line is likelier a slip than a directive.
			if documentStart.Match(line) {
				for _, directive := range reserved {
					directive[0] = '#'
				}
			}
		}
	}
}

// unscannable finds what YAML 1.2 allows and the library refuses: a character
// escaped as a surrogate pair, which is how JSON writes an emoji, and an anchor's
// name beyond ASCII. It also takes \\, whose second half starts no escape.
var unscannable = regexp.MustCompile(`\\\\|\\u[dD][89abAB][[:xdigit:]]{2}\\u[dD][c-fC-F][[:xdigit:]]{2}|[&*][^\s,:\[\]{}\\"']*[^[:ascii:]]`)

// A stand-in is as wide as a surrogate pair, so that columns stay true.
const markWidth, numberWidth = 6, 6

// standIns are harmless words in the place of unscannable text. Only the parser
// can tell whether such text is an escape, an anchor or just part of a value, so
// it is put back once the file is parsed.
type standIns struct {
	word      *regexp.Regexp
	originals map[string]string
}

// withStandIns returns a copy of text that the library can scan.
func withStandIns(text []byte) ([]byte, standIns) {
	mark := ""
	for bytes.Contains(text, []byte(mark)) {
		mark = "Z" + rand.Text()[:markWidth-1]
	}
	s := standIns{regexp.MustCompile(fmt.Sprintf("%s[0-9a-f]{%d}", mark, numberWidth)), map[string]string{}}
	words := map[string]string{} // an alias must get the word of its anchor
	return unscannable.ReplaceAllFunc(text, func(match []byte) []byte {
		original := string(match)
		if original == `\\` {
			return match
		}
		sign := ""
		if original[0] != '\\' {
			sign, original = original[:1], original[1:]
		}
		if words[original] == "" {
			words[original] = fmt.Sprintf("%s%0*x", mark, numberWidth, len(words))
			s.originals[words[original]] = original
		}
		return []byte(sign + words[original])
	}), s
}

// restore puts the originals back into n and all below it.
func (s standIns) restore(n *Node) {
	n.Value = s.original(n.Value, n.Style&yaml.DoubleQuotedStyle != 0)
	n.LineComment = s.original(n.LineComment, false)
	for _, child := range n.Content {
		s.restore(child)
	}
}

func (s standIns) original(text string, unescape bool) string {
	return s.word.ReplaceAllStringFunc(text, func(word string) string {
		original, ok := s.originals[word]
		if !ok {
			return word
		}
		if unescape && strings.HasPrefix(original, `\`) {
			_ = json.Unmarshal([]byte(`"`+original+`"`), &original) // the pattern admits only sound pairs
		}
		return original
	})
}
