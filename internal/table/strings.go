package table

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// cellText joins the runs of a cell's text.
type cellText struct {
	text             []byte
	inside, phonetic bool
	struckRun        bool
	struck           bool // some of the text
}

func (c *cellText) take(t token) error {
	switch {
	case t.opens == "rPh", t.closes == "rPh": // a reading aid that Japanese Excel adds
		c.phonetic = t.opens != ""
	case t.opens == "strike", t.closes == "r":
		c.struckRun = t.switchesOn("strike")
	case t.opens == "t", t.opens == "v", t.closes == "t", t.closes == "v":
		c.inside = t.opens != ""
	case c.inside && !c.phonetic:
		c.struck = c.struck || c.struckRun && !Blank(string(t.text))
		if c.text = append(c.text, t.text...); len(c.text) > longestToken {
			return damaged(errors.New("a cell is longer than a spreadsheet allows"))
		}
	}
	return nil
}

func (c *cellText) finish() (text string, struck bool) {
	text, struck = unescape(string(c.text)), c.struck
	*c = cellText{text: c.text[:0]}
	return text, struck
}

// Escapes are in UTF-16, so that one character may take two.
var escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escapes.ReplaceAllStringFunc(s, func(m string) string {
		var units []uint16
		for ; m != ""; m = m[len("_x0000_"):] {
			unit, _ := strconv.ParseUint(m[2:6], 16, 16) // the pattern admits only four hex digits
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}

// readShared loads the texts to which cells refer by number.
func (w *workbook) readShared(part string) error {
	if part == "" {
		return nil
	}
	var value cellText
	size := 0
	w.struckShared = map[int]bool{}
	return w.walk(part, func(t token) error {
		if t.closes != "si" {
			return value.take(t)
		}
		s, struck := value.finish()
		if size += len(s); size > w.limits.Text || len(w.shared) == w.limits.Strings {
			return fmt.Errorf("the workbook holds more than %d MB or %d pieces of text; %s",
				w.limits.Text/mb, w.limits.Strings, w.limits.Cure)
		}
		if struck {
			w.struckShared[len(w.shared)] = true
		}
		w.shared = append(w.shared, s)
		return nil
	})
}
