package xlsx

import (
	"strings"
	"unicode/utf8"
)

// Widths are in the width of a digit, and heights in points. Both are estimates:
// a workbook must carry them, since spreadsheets do not fit columns or merged
// cells as they open a file, and LibreOffice leaves wrapped rows cut off.
const (
	lineHeight = 15
	indent     = 2 // of a column's width, what text cannot use
	padding    = indent + 1
	mostLines  = 27 // a row can be 409 points high
)

// asciiWidths are in tenths of a digit.
var asciiWidths = func() (widths [utf8.RuneSelf]int) {
	for r := range widths {
		switch {
		case r == '@', r == 'm', r == 'w':
			widths[r] = 16
		case r >= 'A' && r <= 'Z':
			widths[r] = 12
		case r == ' ', r == ',', r == '.', r == 'i', r == 'l':
			widths[r] = 5
		default:
			widths[r] = 10
		}
	}
	return widths
}()

// tenths returns the width of s in tenths of a digit.
func tenths(s string) (n int) {
	for _, r := range s {
		switch {
		case r < utf8.RuneSelf:
			n += asciiWidths[r]
		case r < '\u1100', r == utf8.RuneError:
			n += 10
		default: // mostly East Asian scripts and emoji
			n += 20
		}
	}
	return n
}

func (c Cell) width() int {
	switch {
	case !c.numeric:
		return (tenths(c.Text) + 9) / 10
	case c.look.style == asTime:
		return len("2006-01-02 15:04:05")
	}
	return len("2006-01-02")
}

// lines returns how many lines the cell wraps to in a column of that width.
func (c Cell) lines(width int) int {
	room := (width - indent) * 10
	if tenths(c.Text) <= room {
		return 1
	}
	lines, used := 1, 0
	for word := range strings.SplitAfterSeq(c.Text, " ") {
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

// lineCounts remembers how many lines the long texts of one sheet take, since most of them repeat.
type lineCounts map[wrapped]int

type wrapped struct {
	text  string
	width int
}

// rowHeight is 0 for a row of one line, which then grows with what is typed in it.
func (known lineCounts) rowHeight(cells []Cell, widths []int) float64 {
	const widest, mostKnown = 16, 10_000
	lines := 1
	for i := range cells {
		k := wrapped{cells[i].Text, widths[i]}
		if len(k.text)*widest <= (k.width-indent)*10 { // it would fit even in the widest letters
			continue
		}
		var n int
		if len(k.text) > NarrowWidth {
			n = known[k]
		}
		if n == 0 {
			n = cells[i].lines(k.width)
			if len(k.text) > NarrowWidth && len(known) < mostKnown {
				known[k] = n
			}
		}
		lines = max(lines, n)
	}
	if lines == 1 {
		return 0
	}
	return float64(lines * lineHeight)
}
