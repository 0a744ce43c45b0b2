package xlsx

import "github.com/xuri/excelize/v2"

// A Tone says how much attention a cell or a tab needs, and gives it its colour.
type Tone uint8

// The tones.
const (
	Neutral Tone = iota
	Good
	Notice
	Warning
	Bad
	Alarm
)

// IfAny returns t for a count above zero, and otherwise Neutral.
func (t Tone) IfAny(n int) Tone {
	if n == 0 {
		return Neutral
	}
	return t
}

// A Style is the part that a cell plays.
type Style uint8

// The styles. Up to asHeader, they are for the cells of a table.
const (
	asText Style = iota
	asNumber
	asTime
	AsDay   // a Time without its time of day
	asLink  // the cell's text is the address
	AsInput // left for a reviewer to fill
	asHeader
	asTitle
	asBanner
	asHeading
	AsNote
	asLabel // above a figure
	asFigure
	// The rest are the cells of a matrix.
	AsNoAccess
	AsLeastAccess
	AsSomeAccess
	AsFullAccess
	AsPending
	AsUnread
	styleCount
)

// A look is all that a cell's style depends on.
type look struct {
	style Style
	tone  Tone
}

const (
	navy   = "1F3A5F"
	grey   = "5F6B7A"
	mist   = "F1F4F8"
	border = "D9DEE5"
	white  = "FFFFFF"
)

var toneColours = [...]struct{ ink, paper string }{
	Good:    {"14532D", "D5F0DC"},
	Notice:  {"1E4976", "DEEBF7"},
	Warning: {"713F12", "FFEDB8"},
	Bad:     {"8C1414", "FAD4D1"},
	Alarm:   {white, "B71C1C"},
}

// accessColours are shades of blue, which leaves red and amber to findings and green to the verdict.
var accessColours = map[Style]struct{ ink, paper string }{
	AsNoAccess:    {grey, white},
	AsLeastAccess: {navy, "E6EFFA"},
	AsSomeAccess:  {"12294A", "B4CFF0"},
	AsFullAccess:  {white, "3566B0"},
	AsPending:     {"54308C", "EFE6FA"},
	AsUnread:      {"1B1F24", "C4C8CE"},
}

// styles holds the workbook's style for every look.
type styles struct {
	file *excelize.File
	ids  [styleCount][len(toneColours)]int
	err  error
}

// id makes a style on first use, since excelize takes long over each.
func (s *styles) id(l look) int {
	id := &s.ids[l.style][l.tone]
	if *id == 0 && s.err == nil {
		*id, s.err = s.file.NewStyle(l.definition())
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

func (l look) definition() *excelize.Style {
	// The text format keeps an ID's digits, and keeps a name that starts with =
	// from becoming a formula when someone edits its cell.
	const textFormat, countFormat, thin, thick = 49, 1, 1, 5
	font := &excelize.Font{Family: "Calibri", Size: 11, Color: "1B1F24"}
	align := &excelize.Alignment{Horizontal: "left", Vertical: "center", WrapText: true}
	s := &excelize.Style{NumFmt: textFormat, Font: font, Alignment: align, Border: edges(border, thin, "bottom")}
	switch l.style {
	case asNumber:
		s.NumFmt = countFormat
	case asTime:
		s.CustomNumFmt = new("yyyy-mm-dd hh:mm:ss")
	case AsDay:
		s.CustomNumFmt = new("yyyy-mm-dd")
	case asLink:
		font.Color, font.Underline = "0B57D0", "single"
	case AsInput:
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
	case AsNote:
		font.Color, s.Border = grey, nil
	case asLabel:
		font.Size, font.Color, s.Fill, s.Border = 10, grey, solid(mist), edges(white, thick, "left", "right", "top")
		align.Horizontal, align.Vertical = "center", "bottom"
	case asFigure:
		font.Bold, font.Size, s.Fill, s.Border = true, 18, solid(mist), edges(white, thick, "left", "right", "bottom")
		s.NumFmt, align.Horizontal = countFormat, "center"
	}
	if l.style <= asHeader {
		align.Indent = 1 // or the wrapped texts of two columns run together
	}
	if l.style >= AsNoAccess {
		font.Size, font.Bold, font.Italic = 10, l.style == AsFullAccess, l.style >= AsPending
		align.Horizontal, s.Border = "center", edges(border, thin, "bottom", "left", "right")
		if colours, ok := accessColours[l.style]; ok {
			font.Color, s.Fill = colours.ink, solid(colours.paper)
		}
	}
	if l.tone != Neutral {
		font.Color, s.Fill = toneColours[l.tone].ink, solid(toneColours[l.tone].paper)
	}
	return s
}
