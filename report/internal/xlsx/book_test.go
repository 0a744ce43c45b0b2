package xlsx

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
)

func TestATableIsItsHeaderAndRows(t *testing.T) {
	book := New("Fruit", "Stock of 1 May", time.Now())
	book.AddTable(&Table{
		Name:    "Stock",
		Columns: slices.Concat(Narrow("Fruit", "Letters"), Wide("Link")),
		Rows: Rows(slices.Values([]string{"fig", "=1+1"}), func(row []Cell, name string) []Cell {
			return append(row, Text(name), Number(len(name)), Link("https://example.com/", "https://example.com/"))
		}),
	})
	path := filepath.Join(t.TempDir(), "fruit.xlsx")
	if _, err := book.Save(path); err != nil {
		t.Fatal(err)
	}
	f, err := excelize.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	got, err := f.GetRows("Stock")
	want := [][]string{{"Fruit", "Letters", "Link"}, {"fig", "3", "https://example.com/"}, {"=1+1", "4", "https://example.com/"}}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}
