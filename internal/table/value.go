package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The reasons for [Cell.Doubt] that lie in the cell itself.
var (
	errNoResult = &Doubt{
		"is a formula whose result is not stored",
		"open the file in a spreadsheet, recalculate and save it, or type the value",
	}
	errFailed = &Doubt{"shows an error, not a value", "mend its formula, or type the value"}
	errFormat = &Doubt{
		"has a number format that hides or changes its value",
		"give it the format Text, and check what it then shows",
	}
	errWhite = &Doubt{
		"is in white text with no fill of its own, so it may not have been seen",
		"delete the text or give it a colour",
	}
	errStruck = &Doubt{"is struck through, which may or may not cancel it", "delete the text or take the line away"}
)

// failures are what a failed formula leaves in a CSV file, or when it is pasted as text.
var failures = []string{"#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"}

func textCell(column int, text string) Cell {
	c := Cell{Column: column, Last: column, Text: text}
	if strings.HasPrefix(text, "#") && slices.Contains(failures, text) {
		c.Doubt = errFailed
	}
	return c
}

// A value is what a workbook stores for one cell.
type value struct {
	kind      string // the attribute t
	style     style
	formula   bool
	fills     string // the cells that an array formula fills
	hasResult bool
	// A cell can have both, and its kind says which one is shown.
	stored, inline cellText
}

func (v *value) take(t token) error {
	switch t.opens {
	case "f":
		v.formula = true
		if t.attr("t") == "array" {
			v.fills = t.attr("ref")
		}
	case "v", "is":
		v.hasResult = true
	}
	if t.opens == "v" || v.stored.inside {
		return v.stored.take(t)
	}
	return v.inline.take(t)
}

// shown returns the cell as a spreadsheet shows it. It fails for a shared text
// that is not there.
func (w *workbook) shown(column int, v *value) (c Cell, ok bool) {
	text, _ := v.stored.finish()
	inline, struck := v.inline.finish()
	isText := v.kind == "s" || v.kind == "str" || v.kind == "inlineStr"
	lacksResult := !v.hasResult || !isText && text+inline == ""
	switch {
	case v.formula && (w.uncalculated || lacksResult):
		return Cell{Column: column, Last: column, Doubt: errNoResult}, true
	case inline != "" && (v.kind == "inlineStr" || text == ""):
		text, isText = inline, true
	case v.kind == "s" && text != "":
		i, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || i < 0 || i >= len(w.shared) {
			return c, false
		}
		text, struck = w.shared[i], w.struckShared[i]
	}
	c = textCell(column, text)
	if Blank(text) {
		return c, true
	}
	if v.kind == "b" {
		on, _ := strconv.ParseBool(strings.TrimSpace(text))
		c.Text = strings.ToUpper(strconv.FormatBool(on))
	}
	if v.kind == "e" {
		c.Doubt = errFailed
	} else if (isText || !w.showNumber(&c, v.style)) && v.style.altersText {
		c.Doubt = errFormat
	}
	if struck || v.style.struck {
		c.Doubt = cmp.Or(c.Doubt, errStruck)
	}
	if v.style.unseen {
		c.Doubt = cmp.Or(c.Doubt, errWhite)
	}
	return c, true
}

// showNumber formats the cell's number, and reports whether it holds one.
func (w *workbook) showNumber(c *Cell, s style) bool {
	n, err := strconv.ParseFloat(strings.TrimSpace(c.Text), 64)
	if err != nil || math.IsInf(n, 0) || math.IsNaN(n) {
		return false
	}
	if text, ok := s.show(n, w.from1904); ok && text != "" {
		c.Text, c.Date = text, s.numbers[0].timeLayout() != ""
	} else {
		c.Doubt = errFormat
	}
	return true
}
