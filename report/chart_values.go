package report

import (
	"archive/zip"
	"fmt"
	"html"
	"regexp"
	"strconv"

	"github.com/pageaudit/pageaudit/internal/text"
)

// chartRef matches a chart's reference to cells, with the empty cache that excelize puts behind some.
var chartRef = regexp.MustCompile(`<(str|num)Ref><f>([^<]*)</f>(?:<numCache>.*?</numCache>)?`)

// fillChart copies a chart with the values of the cells that it refers to.
// Previews in mail and chat draw from those alone, and excelize writes none.
func (b *book) fillChart(out *zip.Writer, part *zip.File) error {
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
			value := html.EscapeString(text.Line(c.text))
			if c.numeric {
				value = strconv.FormatFloat(c.number, 'f', -1, 64)
			}
			filled = fmt.Appendf(filled, `<pt idx="%d"><v>%s</v></pt>`, i, value)
		}
		return fmt.Appendf(filled, "</%sCache>", kind)
	}))
	return err
}
