package main

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	fencedBlock  = regexp.MustCompile("(?ms)^```.*?^```")
	markdownLink = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN_ -]`)
)

func TestTheManualsLinksResolveAndReachEveryPage(t *testing.T) {
	t.Parallel()
	root := os.DirFS("../..")
	pages := []string{"README.md"}
	if err := fs.WalkDir(root, "docs", func(name string, _ fs.DirEntry, err error) error {
		if path.Ext(name) == ".md" {
			pages = append(pages, name)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	prose, anchors := map[string]string{}, map[string][]string{}
	for _, page := range pages {
		content, err := fs.ReadFile(root, page)
		if err != nil {
			t.Fatal(err)
		}
		prose[page] = fencedBlock.ReplaceAllString(string(content), "")
		for _, m := range heading.FindAllStringSubmatch(prose[page], -1) {
			anchors[page] = append(anchors[page], strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
		}
	}

	linked := map[string]bool{"README.md": true}
	for _, page := range pages {
		for _, m := range markdownLink.FindAllStringSubmatch(prose[page], -1) {
			if strings.Contains(m[1], "://") {
				continue
			}
			file, anchor, _ := strings.Cut(m[1], "#")
			target := page
			if file != "" {
				target = path.Join(path.Dir(page), file)
				linked[target] = true
			}
			if _, err := fs.Stat(root, target); err != nil {
				t.Errorf("%s links to %s: %v", page, m[1], err)
			} else if anchor != "" && !slices.Contains(anchors[target], anchor) {
				t.Errorf("%s links to %s, which has only %v", page, m[1], anchors[target])
			}
		}
	}
	for _, page := range pages {
		if !linked[page] {
			t.Errorf("no page links to %s", page)
		}
	}
}
