package report

import "github.com/xuri/excelize/v2"

// A form is the part that a cell plays.
type form uint8

const (
	// Up to asHeader, they are the cells of a table.
	asText form = iota
	asNumber
	asTime
	asDay
	asLink
	asInput // left for a reviewer to fill
	asHeader
	asTitle
	asBanner
	asHeading
	asNote
	asLabel // above a figure
	asFigure
	// The rest are the cells of the Matrix.
	asNoAccess
	asLeastAccess
	asSomeAccess
	asFullAccess
	asPending
	asUnread
	forms
)

// A look is all that a cell's style depends on.
type look struct {
	form form
	tone tone
}

const (
	navy   = "1F3A5F"
	grey   = "5F6B7A"
	mist   = "F1F4F8"
	border = "D9DEE5"
	white  = "FFFFFF"
)

var toneColours = [...]struct{ ink, paper string }{
	good:    {"14532D", "D5F0DC"},
	notice:  {"1E4976", "DEEBF7"},
	warning: {"713F12", "FFEDB8"},
	bad:     {"8C1414", "FAD4D1"},
	alarm:   {white, "B71C1C"},
}

// accessColours are shades of blue, which leaves red and amber to findings and green to the verdict.
var accessColours = map[form]struct{ ink, paper string }{
	asNoAccess:    {grey, white},
	asLeastAccess: {navy, "E6EFFA"},
	asSomeAccess:  {"12294A", "B4CFF0"},
	asFullAccess:  {white, "3566B0"},
	asPending:     {"54308C", "EFE6FA"},
	asUnread:      {"1B1F24", "C4C8CE"},
}

// styles holds the workbook's style for every look.
type styles struct {
	file *excelize.File
	ids  [forms][len(toneColours)]int
	err  error
}

// id makes a style on first use, since excelize takes long over each.
func (s *styles) id(l look) int {
	id := &s.ids[l.form][l.tone]
	if *id == 0 && s.err == nil {
		*id, s.err = s.file.NewStyle(l.style())
	}
	return *id
}

func solid(colour string) excelize.Fill {
	return excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colour}}
}

func edges(colour string, weight int, sides ...string) []excelize.Border {
	var borders []excelize.Border
	for _, side := range sides {
		borders = append(borders, excelize.Border{Type: side, Color: colour, Style: weight})
	}
	return borders
}

func (l look) style() *excelize.Style {
	// The text format keeps an ID's digits, and keeps a name that starts with =
	// from becoming a formula when someone edits its cell.
	const textFormat, countFormat, thin, thick = 49, 1, 1, 5
	font := &excelize.Font{Family: "Calibri", Size: 11, Color: "1B1F24"}
	align := &excelize.Alignment{Horizontal: "left", Vertical: "center", WrapText: true}
	s := &excelize.Style{NumFmt: textFormat, Font: font, Alignment: align, Border: edges(border, thin, "bottom")}
	switch l.form {
	case asNumber:
		s.NumFmt = countFormat
	case asTime:
		s.CustomNumFmt = new("yyyy-mm-dd hh:mm:ss")
	case asDay:
		s.CustomNumFmt = new("yyyy-mm-dd")
	case asLink:
		font.Color, font.Underline = "0B57D0", "single"
	case asInput:
		s.Fill, s.Border = solid("FFFCEB"), edges(border, thin, "bottom", "left", "right")
	case asHeader:
		font.Bold, font.Color, s.Fill = true, white, solid(navy)
	case asTitle:
		font.Bold, font.Size, font.Color, s.Border = true, 20, navy, nil
	case asBanner:
		font.Bold, font.Size, s.Fill, s.Border = true, 14, solid(mist), nil
		align.Indent = 1
	case asHeading:
		font.Bold, font.Size, font.Color, align.Vertical = true, 12, navy, "bottom"
		s.Border = nil
	case asNote:
		font.Color, s.Border = grey, nil
	case asLabel:
		font.Size, font.Color, s.Fill, s.Border = 10, grey, solid(mist), edges(white, thick, "left", "right", "top")
		align.Horizontal, align.Vertical = "center", "bottom"
	case asFigure:
		font.Bold, font.Size, s.Fill, s.Border = true, 18, solid(mist), edges(white, thick, "left", "right", "bottom")
		s.NumFmt, align.Horizontal = countFormat, "center"
	}
	if l.form <= asHeader {
		align.Indent = 1 // or the wrapped texts of two columns run together
	}
	if l.form >= asNoAccess {
		font.Size, font.Bold, font.Italic = 10, l.form == asFullAccess, l.form >= asPending
		align.Horizontal, s.Border = "center", edges(border, thin, "bottom", "left", "right")
		if colours, ok := accessColours[l.form]; ok {
			font.Color, s.Fill = colours.ink, solid(colours.paper)
		}
	}
	if l.tone != neutral {
		font.Color, s.Fill = toneColours[l.tone].ink, solid(toneColours[l.tone].paper)
	}
	return s
}
