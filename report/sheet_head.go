package report

import (
	"fmt"
	"slices"

	"github.com/xuri/excelize/v2"
)

func (t *sheet) headerRow() int { return len(t.above) + 1 }

// head returns the rows down to the header.
func (t *sheet) head() [][]cell {
	var header []cell
	for _, c := range t.columns {
		header = append(header, words(c.title).as(asHeader).in(c.tone))
	}
	return append(slices.Clone(t.above), header)
}

// titles returns the text of the first row.
func (t *sheet) titles() []string {
	var titles []string
	for _, c := range t.head()[0] {
		titles = append(titles, c.text)
	}
	return titles
}

// span is how many columns a lone cell above the header takes.
func (t *sheet) span() int { return min(len(t.above[0]), len(t.columns)) }

func (t *sheet) headHeight(cells []cell, widths []int) float64 {
	const margin = 7
	lines := 1
	for i, c := range cells[:min(len(cells), len(widths))] {
		room := widths[i]
		if len(cells) == 1 && t.above != nil {
			for _, w := range widths[1:t.span()] {
				room += w
			}
		}
		lines = max(lines, c.lines(room))
	}
	return float64(lines*lineHeight + margin)
}

// pinHead keeps the head and the frozen columns in view, on the screen and on every printed page.
func (b *book) pinHead(t *sheet, name string) {
	const columnsOnPaper = 14
	header := t.headerRow()
	panes := &excelize.Panes{Freeze: true, XSplit: t.frozen, YSplit: header, TopLeftCell: cellName(t.frozen, header+1), ActivePane: "bottomLeft"}
	repeated := fmt.Sprint("$1:$", header)
	if t.frozen > 0 {
		panes.ActivePane = "bottomRight"
		repeated = fmt.Sprintf("$A:$%s,'%s'!%s", columnName(t.frozen-1), name, repeated)
		b.check(b.file.SetPageLayout(name, &excelize.PageLayoutOptions{FitToWidth: new(max(1, len(t.columns)/columnsOnPaper))}))
	}
	b.check(b.file.SetPanes(name, panes))
	b.defineName(name, "_xlnm.Print_Titles", repeated)
	for i, cells := range t.above {
		if len(cells) == 1 {
			b.check(b.file.MergeCell(name, cellName(0, i+1), cellName(t.span()-1, i+1)))
		}
	}
}
