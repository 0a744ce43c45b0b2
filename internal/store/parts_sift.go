package store

import (
	"bytes"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// A sifter reads lists that may be damaged, and keeps what the chain still proves of them. It teaches
// the part cache nothing, so no later record refers to a damaged part, and Verify goes on finding it.
type sifter struct {
	s *Store
	// parts are those of the lists read lately, since most recur in the next run's.
	parts map[partID]*part
	// effort is how many bytes mend has hashed.
	effort int
	// err is a failure of the database itself.
	err error
}

// A part is as it was read. Its hash is the one that it had when it was stored.
type part struct {
	hash partHash
	body []byte
	// damaged is set if the body does not have that hash.
	damaged bool
	// place is what a part of a list of places decodes to, once that is known.
	place *audit.Page
}

// load returns the parts, with nil for one that is missing.
func (f *sifter) load(ids []partID) []*part {
	const mostParts = 50_000
	if f.parts == nil || len(f.parts) > mostParts {
		f.parts = map[partID]*part{}
	}
	unread := slices.DeleteFunc(slices.Clone(ids), func(id partID) bool { return f.parts[id] != nil })
	for chunk := range slices.Chunk(unread, partsAtOnce) {
		if f.err == nil {
			f.err = f.s.explain(f.loadChunk(chunk))
		}
	}
	return slices.Collect(mapped(ids, func(id partID) *part { return f.parts[id] }))
}

func (f *sifter) loadChunk(ids []partID) error {
	rows, err := f.s.queryParts(ids)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var id partID
		var claimed sql.RawBytes
		p := &part{}
		if rows.Scan(&id, &claimed, &p.body) != nil {
			continue
		}
		// Any change to the body changes all of its hash. So if the two nearly agree, it is the stored hash that was hit.
		if p.hash = hashOf(p.body); !nearlyEqual(p.hash, claimed) {
			p.damaged = true
			copy(p.hash[:], claimed)
		}
		f.parts[id] = p
	}
	return rows.Err()
}

func nearlyEqual(h partHash, claimed []byte) bool {
	same := 0
	for i := range min(len(h), len(claimed)) {
		if h[i] == claimed[i] {
			same++
		}
	}
	return same > len(h)/2
}

// sift returns a list's parts in order, the damaged ones too. It returns false, and
// none, if their hashes do not add up to the list's: then nothing ties them to the chain.
func (f *sifter) sift(l list) ([]*part, bool) {
	if l.Length == 0 {
		return nil, true
	}
	index := f.load([]partID{l.Index})[0]
	if index == nil {
		return nil, false
	}
	if index.damaged {
		index.body, index.damaged = f.mend(index, len(index.body), []byte("0123456789,[] ")), false
	}
	ids, ok := idsIn(index.body, l.Length)
	if !ok {
		return nil, false
	}
	parts, sum := f.load(ids), sha256.New()
	for _, p := range parts {
		if p == nil {
			return nil, false
		}
		sum.Write(p.hash[:])
	}
	if hex.EncodeToString(sum.Sum(nil)) != l.SHA256 {
		return nil, false
	}
	return parts, true
}

// mend looks among a part's first bytes for the one that is wrong, and returns the body that has the
// part's hash, or else the damaged one. It is slow, and kept for what no other run can stand in for:
// a list's index and a Page's name are the same part in every run since they last changed.
func (f *sifter) mend(p *part, first int, alphabet []byte) []byte {
	const mostEffort = 2 << 30 // some seconds
	body := slices.Clone(p.body)
	for i := 0; i < first && f.effort < mostEffort-len(alphabet)*len(body); i++ {
		for _, body[i] = range alphabet {
			if hashOf(body) == p.hash {
				return body
			}
		}
		body[i] = p.body[i]
		f.effort += len(alphabet) * len(body)
	}
	return body
}

// siftValues returns the sound items of a list, and whether those are all.
func siftValues[T any](f *sifter, l list) (items []T, whole bool) {
	parts, _ := f.sift(l)
	for _, p := range parts {
		var item T
		if !p.damaged && json.Unmarshal(p.body, &item) == nil {
			items = append(items, item)
		}
	}
	return items, len(items) == l.Length
}

// siftPlaced is siftValues for a list that may be spread.
func siftPlaced[T any](f *sifter, lists map[listName]list, name listName, at func(*T) *audit.Subject) (items []T, whole bool) {
	if lists[shapesOf(name)].Length == 0 {
		return siftValues[T](f, lists[name])
	}
	shapes := map[string]*T{}
	parts, _ := f.sift(lists[shapesOf(name)])
	for _, p := range parts {
		if shape := new(T); !p.damaged && json.Unmarshal(p.body, shape) == nil {
			shapes[shapeName(p.hash)] = shape
		}
	}
	rows, whole := siftValues[pageRows](f, lists[name])
	for _, row := range slices.Concat(rows...) {
		for i := 2; i < len(row); i++ {
			if shapes[row[i]] == nil {
				whole = false
				continue
			}
			items = append(items, *shapes[row[i]])
			s := at(&items[len(items)-1])
			s.Page, s.PageName = policy.ID(row[0]), row[1]
		}
	}
	return items, whole
}

// siftedPlaces is what can be had of some lists of Pages or portfolios.
type siftedPlaces struct {
	sound []*audit.Page
	// damaged has just the name of each of the others, and unnamed is set if that is not all of them.
	damaged []*audit.Page
	unnamed bool
}

func (p siftedPlaces) whole() bool { return len(p.damaged) == 0 && !p.unnamed }

func (f *sifter) places(lists map[listName]list, names ...listName) (found siftedPlaces) {
	for _, name := range names {
		parts, ok := f.sift(lists[name])
		found.unnamed = found.unnamed || !ok
		for _, p := range parts {
			if p.place == nil {
				p.place = f.placeIn(p, name)
			}
			switch {
			case p.place.Business == "":
				found.unnamed = true
			case p.damaged:
				found.damaged = append(found.damaged, p.place)
			default:
				found.sound = append(found.sound, p.place)
			}
		}
	}
	return found
}

// placeIn returns the place in a part, or the zero Page. Of a damaged one, it takes only which place it is.
func (f *sifter) placeIn(p *part, name listName) *audit.Page {
	body, page := p.body, &audit.Page{}
	if p.damaged {
		body = f.headOf(p, name)
	}
	var err error
	if name == listPortfolios {
		r := audit.Result{Portfolios: make([]audit.Portfolio, 1)}
		err = json.Unmarshal(body, &r.Portfolios[0])
		page = &r.Places()[0]
	} else {
		err = f.s.decodePage(body, page)
	}
	switch {
	case err != nil, name == listPages && page.ID == "":
		return &audit.Page{}
	case p.damaged:
		return nameOf(page)
	}
	return page
}

// headOf returns a damaged place without its rows. If one byte is wrong, that is right:
// either the byte is found and mended, or it lies among the rows.
func (f *sifter) headOf(p *part, name listName) []byte {
	const longestHead = 1000
	rows := []byte(`,"access":`)
	if name == listPortfolios {
		rows = []byte(`,"members":`)
	}
	length := bytes.Index(p.body, rows)
	if length < 0 {
		length = min(len(p.body), longestHead)
	}
	anyByte := make([]byte, 256)
	for i := range anyByte {
		anyByte[i] = byte(i)
	}
	head, _, _ := bytes.Cut(f.mend(p, length, anyByte), rows)
	return append(head, '}')
}

// nameOf returns a place as one that is known, but was never read.
func nameOf(p *audit.Page) *audit.Page {
	return &audit.Page{ID: p.ID, Name: p.Name, Business: p.Business, Status: audit.Unreadable, Discovered: p.Discovered}
}
