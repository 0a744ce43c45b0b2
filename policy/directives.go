package policy

import (
	"bytes"
	"regexp"
)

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
