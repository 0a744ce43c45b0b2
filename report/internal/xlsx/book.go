// Package xlsx writes workbooks: a cover, and tables whose rows are streamed. It
// holds how they look, fit and print, and knows nothing of what they say.
//
// Start at [New] and [Table]. A sheet is a name, its columns, and a function
// that makes a row of each item:
//
//	book := xlsx.New("Fruit", "Stock of 1 May", time.Now())
//	book.AddTable(&xlsx.Table{
//		Name:    "Stock",
//		Columns: slices.Concat(xlsx.Narrow("Fruit", "Left"), xlsx.Wide("Remark")),
//		Rows: xlsx.Rows(slices.Values(stock), func(row []xlsx.Cell, f Fruit) []xlsx.Cell {
//			return append(row, xlsx.Text(f.Name), xlsx.Number(f.Left), xlsx.Text(f.Remark).In(xlsx.Warning))
//		}),
//		IfEmpty: "Nothing is in stock.",
//	})
//	sha256, err := book.Save("fruit.xlsx")
//
// Text always stays text: there is no way to write a formula.
//
// excelize builds the sheets, styles, filters and charts. The rows are streamed into the file here, which is twice as
// fast as excelize's stream writer and needs no temporary folder.
package xlsx

import (
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/xuri/excelize/v2"
)

// A Book is a workbook in the making. excelize builds all of it but the cells:
// sheets, styles, filters, links and charts. The cells are encoded straight
// into the archive as it is saved. excelize's own stream writer takes several
// times as long, spills the rows to a temporary folder and then holds the
// whole archive in memory.
type Book struct {
	file    *excelize.File
	styles  styles
	caption string
	// rows holds each sheet's rows with their heights, by its name in the archive.
	rows map[string]iter.Seq2[[]Cell, float64]
	// plotted holds the cells that charts refer to, by the reference.
	plotted map[string][]Cell
	err     error
}

// New starts a workbook. The caption is printed on every page, and must not hold other people's text.
func New(title, caption string, created time.Time) *Book {
	f := excelize.NewFile()
	b := &Book{
		file: f, styles: styles{file: f}, caption: caption,
		rows: map[string]iter.Seq2[[]Cell, float64]{}, plotted: map[string][]Cell{},
	}
	stamp := created.UTC().Format(time.RFC3339)
	b.check(f.SetDocProps(&excelize.DocProperties{Title: title, Creator: "pageaudit", Created: stamp, Modified: stamp}))
	return b
}

// check keeps the first error for Save to return.
func (b *Book) check(err error) {
	if b.err == nil {
		b.err = err
	}
}

// addSheet adds a sheet that prints in landscape, one page wide and at most
// pagesTall high (0 for any number). area is the range that rows fill.
func (b *Book) addSheet(name, area string, pagesTall int, rows iter.Seq2[[]Cell, float64]) {
	if len(b.rows) == 0 {
		b.check(b.file.SetSheetName(b.file.GetSheetName(0), name))
	} else {
		_, err := b.file.NewSheet(name)
		b.check(err)
	}
	b.rows[fmt.Sprintf("xl/worksheets/sheet%d.xml", len(b.rows)+1)] = rows

	const a4 = 9
	b.check(errors.Join(
		b.file.SetSheetDimension(name, area),
		b.file.SetSheetView(name, 0, &excelize.ViewOptions{ShowGridLines: new(false)}),
		b.file.AddIgnoredErrors(name, area, excelize.IgnoredErrorsNumberStoredAsText),
		b.file.SetPageLayout(name, &excelize.PageLayoutOptions{
			Size: new(a4), Orientation: new("landscape"), FitToWidth: new(1), FitToHeight: &pagesTall,
		}),
		b.file.SetPageMargins(name, &excelize.PageLayoutMarginsOptions{
			Left: new(0.4), Right: new(0.4), Top: new(0.7), Bottom: new(0.7), Header: new(0.3), Footer: new(0.3),
			Horizontally: new(true),
		}),
		b.file.SetHeaderFooter(name, &excelize.HeaderFooterOptions{
			OddHeader: "&L&A&R" + b.caption, OddFooter: "&R&P / &N",
		}),
	))
}

// setProperties colours the tab and switches on the fitting to the page.
func (b *Book) setProperties(sheet string, tab Tone) {
	props := &excelize.SheetPropsOptions{FitToPage: new(true)}
	if tab != Neutral {
		props.TabColorRGB = new("FF" + toneColours[tab].paper)
	}
	b.check(b.file.SetSheetProps(sheet, props))
}

func (b *Book) defineName(sheet, name, area string) {
	b.check(b.file.SetDefinedName(&excelize.DefinedName{Name: name, RefersTo: "'" + sheet + "'!" + area, Scope: sheet}))
}
