package report_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report"
)

// A workbook goes out for review, and comes back with a row for each holder.
func Example() {
	result := &audit.Result{
		Run: audit.Run{ID: 1, Kind: audit.KindAudit, Status: audit.RunComplete, Complete: true},
		Pages: []audit.Page{{
			ID: "200300400", Name: "Acme UK", Business: "100200300", Status: audit.Complete,
			Access: []audit.Access{{ID: "1001", Name: "Ada", Kind: policy.Person, Tasks: []policy.Task{"MANAGE"}}},
		}},
	}
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	path := filepath.Join(dir, "run-1.xlsx")
	hash, err := report.Workbook(path, result)
	if err != nil {
		log.Panic(err)
	}
	returned, err := report.ReadReview(path)
	if err != nil {
		log.Panic(err)
	}
	fmt.Println("unaltered:", returned.SHA256 == hash)
	for _, a := range returned.Answers {
		fmt.Printf("%s: decision %q\n", a.Place, a.Decision)
	}
	// Output:
	// unaltered: true
	// sheet "Access", row 2: decision ""
}
