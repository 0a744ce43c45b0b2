package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	dir, errFull := t.TempDir(), errors.New("disk full")
	path := filepath.Join(dir, "run.xlsx")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	half := func(w io.Writer) error { _, _ = w.Write(make([]byte, 1<<20)); return errFull }
	if _, err := Write(path, half); !errors.Is(err, errFull) {
		t.Errorf("got %v, want %v", err, errFull)
	}
	if data, err := os.ReadFile(path); string(data) != "old" {
		t.Errorf("the file has %d bytes: %v", len(data), err)
	}
	if left, err := os.ReadDir(dir); len(left) != 1 {
		t.Errorf("the folder has %v: %v", left, err)
	}
}
