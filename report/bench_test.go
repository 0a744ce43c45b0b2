package report

import (
	"fmt"
	"io"
	"path/filepath"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
)

func bySize(b *testing.B, bench func(*testing.B, *audit.Result)) {
	for _, pages := range []int{1000, 50_000} {
		b.Run(fmt.Sprintf("rows=%d", pages*10), func(b *testing.B) {
			b.ReportAllocs()
			bench(b, large(pages))
		})
	}
}

func BenchmarkWorkbook(b *testing.B) {
	bySize(b, func(b *testing.B, r *audit.Result) {
		path := filepath.Join(b.TempDir(), "run.xlsx")
		for b.Loop() {
			_, err := Workbook(path, r)
			must(b, err)
		}
	})
}

func BenchmarkJSON(b *testing.B) {
	bySize(b, func(b *testing.B, r *audit.Result) {
		for b.Loop() {
			must(b, JSON(io.Discard, r))
		}
	})
}

func BenchmarkReadReview(b *testing.B) {
	bySize(b, func(b *testing.B, r *audit.Result) {
		path := save(b, r)
		for b.Loop() {
			got, err := ReadReview(path)
			must(b, err)
			if len(got.Answers) != r.Run.Counts.Assignments {
				b.Fatalf("%d of %d rows came back", len(got.Answers), r.Run.Counts.Assignments)
			}
		}
	})
}
