package table

import (
	"errors"
	"strconv"
	"strings"
)

// These are well above what Excel allows.
const mostStyles, mostFormats = 1 << 18, 1 << 13

// A style is as much of a cell's look as changes what the cell says.
type style struct {
	*format
	struck bool
	unseen bool // white on white
}

// A cellStyle is a style as the file has it: by the numbers of its parts.
type cellStyle struct{ format, font, fill int }

type font struct{ struck, white bool }

// isWhite reads a colour. The first of a theme is its background.
func isWhite(t token) bool {
	rgb, index := strings.ToUpper(t.attr("rgb")), t.attr("indexed")
	byRGB := len(rgb) <= len("AARRGGBB") && strings.HasSuffix(rgb, "FFFFFF")
	byNumber := t.attr("theme") == "0" || index == "1" || index == "9"
	darkened := strings.HasPrefix(t.attr("tint"), "-")
	return (byRGB || byNumber) && !darkened
}

// paints reports whether a fill shows a colour, given its next token and the answer so far.
func paints(t token, soFar bool) bool {
	switch t.opens {
	case "gradientFill":
		return true
	case "patternFill":
		return t.attr("patternType") != "" && t.attr("patternType") != "none"
	case "fgColor":
		return soFar && !isWhite(t)
	}
	return soFar
}

// entry is lenient with a number that is not in the list.
func entry[T any](list []T, i int) (found T) {
	if i >= 0 && i < len(list) {
		return list[i]
	}
	return found
}

var plainStyle = style{format: parseFormat("General")}

// style is lenient with a number that is not there, as spreadsheets are.
func (w *workbook) style(number string) style {
	if i, _ := strconv.Atoi(number); i >= 0 && i < len(w.styles) {
		return w.styles[i]
	}
	return plainStyle
}

func (w *workbook) readStyles(part string) error {
	if part == "" {
		return nil
	}
	var (
		list    string // fonts and formats also occur in lists that cells do not refer to
		fonts   []font
		painted []bool // for each fill
		cells   []cellStyle
		codes   = map[int]string{}
	)
	err := w.walk(part, func(t token) error {
		switch {
		case t.opens == "numFmts", t.opens == "fonts", t.opens == "fills", t.opens == "cellXfs":
			list = t.opens
		case t.closes == list && list != "":
			list = ""
		case list == "numFmts" && t.opens == "numFmt":
			codes[t.number("numFmtId")] = t.name("formatCode")
		case list == "fonts" && t.opens == "font":
			fonts = append(fonts, font{})
		case list == "fonts" && t.switchesOn("strike") && len(fonts) > 0:
			fonts[len(fonts)-1].struck = true
		case list == "fonts" && t.opens == "color" && len(fonts) > 0:
			fonts[len(fonts)-1].white = isWhite(t)
		case list == "fills" && t.opens == "fill":
			painted = append(painted, false)
		case list == "fills" && len(painted) > 0:
			painted[len(painted)-1] = paints(t, painted[len(painted)-1])
		case list == "cellXfs" && t.opens == "xf":
			cells = append(cells, cellStyle{t.number("numFmtId"), t.number("fontId"), t.number("fillId")})
		}
		if max(len(fonts), len(painted), len(cells)) > mostStyles || len(codes) > mostFormats {
			return damaged(errors.New("it has more styles than a spreadsheet allows"))
		}
		return nil
	})
	if err != nil {
		return err
	}
	formats := map[int]*format{}
	for _, c := range cells {
		id, f := c.format, entry(fonts, c.font)
		if formats[id] == nil {
			code, ok := codes[id]
			if !ok {
				code = builtInFormat(id)
			}
			formats[id] = parseFormat(code)
		}
		w.styles = append(w.styles, style{formats[id], f.struck, f.white && !entry(painted, c.fill)})
	}
	return nil
}
