package text

import (
	"regexp"
	"strings"

	"github.com/rivo/uniseg"
)

var colour = regexp.MustCompile("\x1b\\[[0-9;]*m")

// Width returns the number of columns that s takes in a terminal.
func Width(s string) int {
	if isPrintableASCII(s) {
		return len(s)
	}
	return uniseg.StringWidth(colour.ReplaceAllString(s, ""))
}

// words keeps a run with its number.
var words = regexp.MustCompile(`\(?[Rr]un \d\S*|\S+`)

// LeastColumn is the narrowest that a column of wrapped text may be.
const LeastColumn = 28

// Wrap breaks a line at spaces, so that it fits a window. What follows the last
// gap of two spaces is a column, and goes on below itself. A word that is too long
// stays whole, since it may be a path to copy.
func Wrap(line string, width int) []string {
	if Width(line) <= width {
		return []string{line}
	}
	start := len(line) - len(strings.TrimLeft(line, " "))
	for i := start; i+2 < len(line); i++ {
		if line[i:i+2] == "  " && line[i+2] != ' ' && Width(line[:i+2]) <= width-LeastColumn {
			start = i + 2
		}
	}
	indent := Width(line[:start])
	var lines []string
	current, used := line[:start], indent
	for i, word := range words.FindAllString(line[start:], -1) {
		if n := Width(word); i == 0 {
			current, used = current+word, used+n
		} else if used+1+n <= width {
			current, used = current+" "+word, used+1+n
		} else {
			lines = append(lines, current)
			lead := max(min(indent, width-n), 0)
			current, used = strings.Repeat(" ", lead)+word, lead+n
		}
	}
	return append(lines, current)
}
