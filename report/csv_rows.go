package report

import (
	"encoding/csv"
	"io"
)

// CSVRows writes any table in the way of [CSV], so that no cell runs as a formula.
func CSVRows(w io.Writer, rows [][]string) error {
	safe := make([][]string, len(rows))
	for i, row := range rows {
		for _, s := range row {
			safe[i] = append(safe[i], neutralise(s))
		}
	}
	return csv.NewWriter(w).WriteAll(safe)
}
