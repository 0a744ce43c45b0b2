package report

import (
	"strings"
	"unicode/utf8"
)

// Widths are in the width of a digit, and heights in points. Both are estimates:
// a workbook must carry them, since spreadsheets do not fit columns or merged
// cells as they open a file, and LibreOffice leaves wrapped rows cut off.
const (
	lineHeight = 15
	padding    = 2
	mostLines  = 27 // a row can be 409 points high
)

// tenths returns the width of s in tenths of a digit.
func tenths(s string) (n int) {
	for _, r := range s {
		switch {
		case r == '@', r == 'm', r == 'w':
			n += 16
		case r >= 'A' && r <= 'Z':
			n += 12
		case r == ' ', r == ',', r == '.', r == 'i', r == 'l':
			n += 5
		case r < '\u1100', r == utf8.RuneError:
			n += 10
		default: // mostly East Asian scripts and emoji
			n += 20
		}
	}
	return n
}

func (c cell) width() int {
	switch {
	case !c.numeric:
		return (tenths(c.text) + 9) / 10
	case c.look.form == asTime:
		return len("2006-01-02 15:04:05")
	}
	return len("2006-01-02")
}

// lines returns how many lines the cell wraps to in a column of that width.
func (c cell) lines(width int) int {
	room := (width - 1) * 10
	if tenths(c.text) <= room {
		return 1
	}
	lines, used := 1, 0
	for word := range strings.SplitAfterSeq(c.text, " ") {
		n := tenths(word)
		if used > 0 && used+n > room {
			lines, used = lines+1, 0
		}
		for used += n; used > room; used -= room {
			lines++
		}
	}
	return min(lines, mostLines)
}

// rowHeight is 0 for a row of one line, which then grows with what is typed in it.
func rowHeight(cells []cell, widths []int) float64 {
	lines := 1
	for i, c := range cells {
		lines = max(lines, c.lines(widths[i]))
	}
	if lines == 1 {
		return 0
	}
	return float64(lines * lineHeight)
}
