package store

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"hash/crc32"
	"iter"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/alike"
	"github.com/pageaudit/pageaudit/policy"
)

// A long list of findings, changes or actions mostly says the same things about
// many Pages. It is spread over two lists: one has each item once, without its
// Page, and the other names each Page's items. This is a released format.

// spreadFrom is the length from which a list is spread.
const spreadFrom = 1000

// A pageRow is one Page's items, as [page, page name, shape, ...]. A shape is an item without its Page.
type pageRow []string

// pageRows are stored as one part, since a part for each Page is slow to write. Being
// no JSON object, the part is refused by the first release instead of being taken for an empty item.
type pageRows []pageRow

// endsPart goes by the Page alone, so that a change on one Page leaves the other parts as they are.
func endsPart(page string) bool { return crc32.ChecksumIEEE([]byte(page))%16 == 0 }

func shapesOf(name listName) listName { return name + "_shapes" }

// shapeName is a part's hash, cut to what is still too long to forge.
func shapeName(h partHash) string { return base64.RawURLEncoding.EncodeToString(h[:18]) }

// packPlaced stores items as tidy leaves them. at returns an item's subject.
func packPlaced[T any](p *packer, name listName, items []T, at func(*T) *audit.Subject, tidy func(*T)) {
	if len(items) < spreadFrom {
		pack(p, name, mapped(items, func(item T) T { tidy(&item); return item }))
		return
	}
	var shared alike.Set[policy.ID, T]
	var shapes []*T
	names, listed := map[*T]string{}, map[string]bool{}
	pack(p, name, func(yield func(pageRows) bool) {
		var rows pageRows
		var row pageRow
		var item T
		for i := range items {
			item = items[i]
			tidy(&item)
			s := at(&item)
			if row != nil && (row[0] != string(s.Page) || row[1] != s.PageName) {
				rows = append(rows, row)
				if endsPart(row[0]) {
					if !yield(rows) {
						return
					}
					rows = rows[:0]
				}
				row = nil
			}
			if row == nil {
				row = pageRow{string(s.Page), s.PageName}
			}
			s.Page, s.PageName = "", ""
			shape := shared.Share(s.Holder, &item)
			if names[shape] == "" {
				_, h := put(p, shape)
				names[shape] = shapeName(h)
				if !listed[names[shape]] {
					shapes = append(shapes, shape)
					listed[names[shape]] = true
				}
			}
			row = append(row, names[shape])
		}
		yield(append(rows, row))
	})
	pack(p, shapesOf(name), slices.Values(shapes))
}

// unpackPlaced returns the items of a list that may be spread. Those with one shape share its lists and maps.
func unpackPlaced[T any](u *unpacker, name listName, at func(*T) *audit.Subject) []T {
	if u.lists[shapesOf(name)].Length == 0 {
		return unpack[T](u, name)
	}
	shapes := map[string]*T{}
	u.read(shapesOf(name), func(partID) bool { return true }, func(_ []int, _ partID, body []byte) error {
		shape := new(T)
		shapes[shapeName(hashOf(body))] = shape
		return json.Unmarshal(body, shape)
	})
	count := 0
	parts := unpackWith(u, name, func(body []byte, rows *pageRows) error {
		err := json.Unmarshal(body, rows)
		for _, row := range *rows {
			if len(row) < 2 || slices.ContainsFunc(row[2:], func(shape string) bool { return shapes[shape] == nil }) {
				return errors.Join(err, errors.New("a shape is missing"))
			}
			count += len(row) - 2
		}
		return err
	})
	if u.err != nil {
		return nil
	}
	items := make([]T, 0, count)
	for _, row := range slices.Concat(parts...) {
		for _, shape := range row[2:] {
			items = append(items, *shapes[shape])
			s := at(&items[len(items)-1])
			s.Page, s.PageName = policy.ID(row[0]), row[1]
		}
	}
	return items
}

func findingAt(f *audit.Finding) *audit.Subject { return &f.Subject }
func changeAt(c *audit.Change) *audit.Subject   { return &c.Subject }
func actionAt(a *audit.Action) *audit.Subject   { return &a.Subject }

func asItIs[T any](*T) {}

func mapped[From, To any](items []From, f func(From) To) iter.Seq[To] {
	return func(yield func(To) bool) {
		for _, item := range items {
			if !yield(f(item)) {
				return
			}
		}
	}
}
