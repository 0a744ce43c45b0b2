package table

import (
	"errors"
	"strconv"
)

// These are well above what Excel allows.
const mostStyles, mostFormats = 1 << 18, 1 << 13

// A style is as much of a cell's look as changes what the cell says.
type style struct {
	*format
	struck bool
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
		list        string // fonts and formats also occur in lists that cells do not refer to
		struckFonts []bool
		cells       [][2]int // format and font
		codes       = map[int]string{}
	)
	err := w.walk(part, func(t token) error {
		switch {
		case t.opens == "numFmts", t.opens == "fonts", t.opens == "cellXfs":
			list = t.opens
		case t.closes == list && list != "":
			list = ""
		case list == "numFmts" && t.opens == "numFmt":
			codes[t.number("numFmtId")] = t.name("formatCode")
		case list == "fonts" && t.opens == "font":
			struckFonts = append(struckFonts, false)
		case list == "fonts" && t.switchesOn("strike") && len(struckFonts) > 0:
			struckFonts[len(struckFonts)-1] = true
		case list == "cellXfs" && t.opens == "xf":
			cells = append(cells, [2]int{t.number("numFmtId"), t.number("fontId")})
		}
		if max(len(struckFonts), len(cells)) > mostStyles || len(codes) > mostFormats {
			return damaged(errors.New("it has more styles than a spreadsheet allows"))
		}
		return nil
	})
	if err != nil {
		return err
	}
	formats := map[int]*format{}
	for _, c := range cells {
		id, font := c[0], c[1]
		if formats[id] == nil {
			code, ok := codes[id]
			if !ok {
				code = builtInFormat(id)
			}
			formats[id] = parseFormat(code)
		}
		w.styles = append(w.styles, style{formats[id], font >= 0 && font < len(struckFonts) && struckFonts[font]})
	}
	return nil
}
