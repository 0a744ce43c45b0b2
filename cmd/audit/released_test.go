//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"
)

// releasedSite works in a copy of a data folder under testdata.
func releasedSite(t *testing.T, folder string) *site {
	t.Helper()
	s := newSite(t, smallCompany(), "")
	s.env = append(s.env, "AUDIT_DATA_DIR=.")
	if err := os.Remove(filepath.Join(s.dir, "policies.yaml")); err != nil {
		t.Fatal(err)
	}
	if err := os.CopyFS(s.dir, os.DirFS(filepath.Join("testdata", folder))); err != nil {
		t.Fatal(err)
	}
	return s
}

func decoded[T any](tb testing.TB, text string) (value T) {
	tb.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		tb.Fatalf("%v in:\n%s", err, text)
	}
	return value
}

// testdata/released holds what the first release printed for two data folders
// that it made. In format1-nights the runs are: an audit; one killed after its
// write; one that settles it and sees a new address; a review's removal; an
// audit that misses that this access is back; a restore; a scoped audit; and
// one with a Page gone and a write without effect.
func TestReleasedDataFoldersTellTheSameStory(t *testing.T) {
	t.Parallel()
	for folder, written := range map[string][]string{
		"format1":        {"11/23", "11/24", "12/24"},
		"format1-nights": {"11/23", "11/24", "12/23", "12/24"},
	} {
		released, err := txtar.ParseFile(filepath.Join("testdata", "released", folder+".txtar"))
		if err != nil {
			t.Fatal(err)
		}
		t.Run(folder, func(t *testing.T) {
			t.Parallel()
			for _, f := range released.Files {
				command, then := f.Name, string(f.Data)
				now := releasedSite(t, folder).exits(0, strings.Fields(command)...)
				switch {
				case strings.HasPrefix(command, "history"):
					keeps(t, command, unwritten(t, then, written), unwritten(t, now, written))
				case strings.HasSuffix(command, "json"):
					keeps(t, command, decoded[any](t, then), decoded[any](t, now))
				case now != then:
					t.Errorf("%s (-then +now):\n%s", command, cmp.Diff(then, now))
				}
			}
		})
	}
}

// unwritten is a history without the holders whose stretches a read-back can date.
func unwritten(t *testing.T, history string, written []string) any {
	t.Helper()
	fields := decoded[map[string]any](t, history)
	stretches, _ := fields["access"].([]any)
	fields["access"] = slices.DeleteFunc(stretches, func(item any) bool {
		stretch, _ := item.(map[string]any)
		return slices.Contains(written, fmt.Sprint(stretch["page"], "/", stretch["holder"]))
	})
	return fields
}
