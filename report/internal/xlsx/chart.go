package xlsx

import (
	"archive/zip"
	"fmt"
	"html"
	"regexp"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A Chart has a stacked bar for each category, and a colour for each series.
type Chart struct {
	Title string
	// CategoryTitle heads the labels in the chart's table.
	CategoryTitle string
	Horizontal    bool
	Series        []Series
	Categories    []Category
}

// A Series is one layer of every bar.
type Series struct {
	Name   string
	Colour string // as RRGGBB
}

// A Category is one bar, with a count for each series.
type Category struct {
	Label  string
	Counts []int
}

// Total is the length of the bar.
func (c Category) Total() (n int) {
	for _, count := range c.Counts {
		n += count
	}
	return n
}

const chartRows = 15

// Charts ends the cover with up to two charts side by side. Their tables go
// below, and are not printed. A chart without categories is left out.
func (c *Cover) Charts(charts ...Chart) {
	top := c.add(lineHeight) + 1
	for range chartRows {
		c.printed = c.add(lineHeight)
	}
	column := 0
	for _, chart := range charts {
		if len(chart.Categories) > 0 {
			c.Heading(chart.Title)
			c.charts = append(c.charts, placedChart{cellName(column, top), chart.definition(c.chartTable(chart))})
			column += coverColumns / 2
		}
	}
}

// chartTable adds the cells that a chart is drawn from.
func (c *Cover) chartTable(chart Chart) []excelize.ChartSeries {
	var titles []string
	for _, s := range chart.Series {
		titles = append(titles, s.Name)
	}
	c.TableHeader(chart.CategoryTitle, append(titles, "Total")...)
	header := len(c.rows)
	for _, category := range chart.Categories {
		var cells []Cell
		for _, n := range category.Counts {
			cells = append(cells, Number(n))
		}
		c.across(2, lineHeight, Text(category.Label), append(cells, Number(category.Total()))...)
	}
	var all []excelize.ChartSeries
	for i, s := range chart.Series {
		all = append(all, excelize.ChartSeries{
			Name:       c.area(2+i, header, header),
			Categories: c.area(0, header+1, len(c.rows)),
			Values:     c.area(2+i, header+1, len(c.rows)),
			Fill:       solid(s.Colour),
		})
	}
	return all
}

// area gives a chart one column of the rows from first to last.
func (c *Cover) area(column, first, last int) string {
	ref := fmt.Sprintf("'%s'!$%s$%d:$%[2]s$%[4]d", c.name, columnName(column), first, last)
	var cells []Cell
	for _, row := range c.rows[first-1 : last] {
		cells = append(cells, row[column])
	}
	if c.plotted == nil {
		c.plotted = map[string][]Cell{}
	}
	c.plotted[ref] = cells
	return ref
}

func (c Chart) definition(series []excelize.ChartSeries) *excelize.Chart {
	const rowPixels, gridLines = 18, 6
	highest := 1
	for _, category := range c.Categories {
		highest = max(highest, category.Total())
	}
	font := excelize.Font{Family: "Calibri", Size: 9, Color: grey}
	titleFont := excelize.Font{Family: "Calibri", Size: 12, Bold: true, Color: navy}
	values := excelize.ChartAxis{Font: font, MajorGridLines: true, Minimum: new(0.0)}
	if highest <= gridLines {
		values.MajorUnit = 1 // counts have no halves
	}
	kind, labels := excelize.ColStacked, excelize.ChartAxis{Font: font}
	if c.Horizontal {
		kind = excelize.BarStacked
		labels.ReverseOrder, labels.TickLabelSkip = true, 1 // a bar without its label says nothing
	}
	return &excelize.Chart{
		Type:       kind,
		Series:     series,
		Dimension:  excelize.ChartDimension{Width: coverPixels*coverColumns/2 - 12, Height: chartRows*rowPixels - 10},
		Format:     excelize.GraphicOptions{AltText: c.Title, PrintObject: new(true)},
		Title:      excelize.ChartTitle{Paragraph: []excelize.RichTextRun{{Text: c.Title, Font: &titleFont}}},
		Legend:     excelize.ChartLegend{Position: "bottom", Font: &font},
		XAxis:      labels,
		YAxis:      values,
		VaryColors: new(false),
		GapWidth:   new(uint(60)),
	}
}

// chartRef matches a chart's reference to cells, with the empty cache that excelize puts behind some.
var chartRef = regexp.MustCompile(`<(str|num)Ref><f>([^<]*)</f>(?:<numCache>.*?</numCache>)?`)

// fillChart copies a chart with the values of the cells that it refers to.
// Previews in mail and chat draw from those alone, and excelize writes none.
func (b *Book) fillChart(out *zip.Writer, part *zip.File) error {
	frame, w, err := rewrite(out, part)
	if err != nil {
		return err
	}
	_, err = w.Write(chartRef.ReplaceAllFunc(frame, func(ref []byte) []byte {
		m := chartRef.FindSubmatch(ref)
		kind, cells := string(m[1]), b.plotted[html.UnescapeString(string(m[2]))]
		filled := fmt.Appendf(nil, "<%sRef><f>%s</f><%[1]sCache>", kind, m[2])
		if kind == "num" {
			filled = append(filled, "<formatCode>0</formatCode>"...)
		}
		filled = fmt.Appendf(filled, `<ptCount val="%d"/>`, len(cells))
		for i, c := range cells {
			value := html.EscapeString(text.Line(c.Text))
			if c.numeric {
				value = strconv.FormatFloat(c.number, 'f', -1, 64)
			}
			filled = fmt.Appendf(filled, `<pt idx="%d"><v>%s</v></pt>`, i, value)
		}
		return fmt.Appendf(filled, "</%sCache>", kind)
	}))
	return err
}
