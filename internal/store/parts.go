package store

import (
	"bytes"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
)

// A part is one JSON value, stored once however many lists hold it. That is
// why the database grows with change and not with nights.
type (
	partID   int64
	partHash [sha256.Size]byte
)

func hashOf(body []byte) partHash { return sha256.Sum256(body) }

type listName string

// A list is a sequence of parts. Its SHA256 is that of its parts' hashes in
// order, which ties their content into the record that holds the list.
type list struct {
	// Index is the part that holds the IDs, as [first, last] ranges.
	Index  partID `json:"index"`
	Length int    `json:"length"`
	SHA256 string `json:"sha256"`
}

// partCache knows the parts whose content this process has hashed itself.
type partCache struct {
	ids    map[partHash]partID
	hashes map[partID]partHash
}

func newPartCache() partCache {
	return partCache{map[partHash]partID{}, map[partID]partHash{}}
}

func (c partCache) learn(id partID, h partHash) { c.ids[h], c.hashes[id] = id, h }

// A packer writes lists within one transaction, and keeps its first error.
type packer struct {
	tx           *sql.Tx
	insert, find *sql.Stmt
	cache        partCache
	lists        map[listName]list
	err          error
}

func (s *Store) packer(tx *sql.Tx) *packer {
	p := &packer{tx: tx, cache: s.parts, lists: map[listName]list{}}
	p.insert, p.err = tx.Prepare(`INSERT OR IGNORE INTO parts (hash, body) VALUES (?, ?)`)
	if p.err == nil {
		p.find, p.err = tx.Prepare(`SELECT id, hash, body FROM parts WHERE id = (SELECT id FROM parts WHERE hash = ?)`)
	}
	return p
}

// store returns the part's ID, whether it is new or was last used long ago, or
// 0 if the copy that is there is damaged.
func (p *packer) store(h partHash, body []byte) (id partID, err error) {
	res, err := p.insert.Exec(h[:], string(body))
	if err != nil {
		return 0, err
	}
	if n, err := res.RowsAffected(); err != nil || n == 0 {
		var claimed, stored []byte
		err = p.find.QueryRow(h[:]).Scan(&id, &claimed, &stored)
		if errors.Is(err, sql.ErrNoRows) || err == nil && (!bytes.Equal(claimed, h[:]) || !bytes.Equal(stored, body)) {
			return 0, nil
		}
		return id, err
	}
	last, err := res.LastInsertId()
	return partID(last), err
}

func put[T any](p *packer, value T) (id partID, h partHash) {
	if p.err != nil {
		return 0, h
	}
	var body []byte
	if body, p.err = json.Marshal(value); p.err != nil {
		return 0, h
	}
	// A damaged part stays as it is, for verify to find. With a space at its end
	// the same JSON has another hash, and so gets a sound copy.
	for ; id == 0 && p.err == nil; body = append(body, ' ') {
		h = hashOf(body)
		if id = p.cache.ids[h]; id == 0 {
			id, p.err = p.store(h, body)
		}
	}
	p.cache.learn(id, h)
	return id, h
}

// pack stores items as a list. An empty list takes no room.
func pack[T any](p *packer, name listName, items iter.Seq[T]) {
	var l list
	var ranges [][2]partID
	sum := sha256.New()
	for item := range items {
		id, h := put(p, item)
		sum.Write(h[:])
		l.Length++
		if last := len(ranges) - 1; last >= 0 && ranges[last][1]+1 == id {
			ranges[last][1] = id
		} else {
			ranges = append(ranges, [2]partID{id, id})
		}
	}
	if l.Length > 0 {
		l.Index, _ = put(p, ranges)
		l.SHA256 = hex.EncodeToString(sum.Sum(nil))
		p.lists[name] = l
	}
}

// An unpacker reads the lists of one record, and keeps its first error.
type unpacker struct {
	s     *Store
	from  Record
	lists map[listName]list
	err   error
}

// unpack returns a list's items.
func unpack[T any](u *unpacker, name listName) []T {
	return unpackWith(u, name, func(body []byte, item *T) error { return json.Unmarshal(body, item) })
}

func unpackWith[T any](u *unpacker, name listName, decode func([]byte, *T) error) []T {
	items := make([]T, u.lists[name].Length)
	u.read(name, func(partID) bool { return true }, func(at []int, _ partID, body []byte) error {
		for _, i := range at {
			if err := decode(body, &items[i]); err != nil {
				return err
			}
		}
		return nil
	})
	return items
}

// read checks a list against its hash and returns its IDs. On the way it hands
// each wanted part to each, with its positions in the list.
func (u *unpacker) read(name listName, wanted func(partID) bool, each func(at []int, id partID, body []byte) error) []partID {
	l := u.lists[name]
	if u.err != nil || l.Length == 0 {
		return nil
	}
	differs := u.s.damaged(fmt.Sprintf("the %s of %v differ from their hash", name, u.from))
	ids, err := u.s.index(l, differs)
	positions := map[partID][]int{}
	for i, id := range ids {
		if _, hashed := u.s.parts.hashes[id]; !hashed || wanted(id) {
			positions[id] = append(positions[id], i)
		}
	}
	if err == nil {
		err = u.s.readParts(slices.Sorted(maps.Keys(positions)), differs, func(id partID, body []byte) error {
			return each(positions[id], id, body)
		})
	}
	sum := sha256.New()
	for _, id := range ids {
		h := u.s.parts.hashes[id]
		sum.Write(h[:])
	}
	if u.err = err; err == nil && hex.EncodeToString(sum.Sum(nil)) != l.SHA256 {
		u.err = differs
	}
	return ids
}

func (s *Store) index(l list, differs error) ([]partID, error) {
	var ranges [][2]partID
	err := s.readParts([]partID{l.Index}, differs, func(_ partID, body []byte) error { return json.Unmarshal(body, &ranges) })
	if err != nil {
		return nil, err
	}
	ids := make([]partID, 0, l.Length)
	for _, r := range ranges {
		for id := r[0]; id <= r[1]; id++ {
			if ids = append(ids, id); len(ids) > l.Length {
				return nil, differs
			}
		}
	}
	return ids, nil
}

// readParts hashes each part and hands it to each. It returns differs if one
// is missing, is not what its stored hash says, or is refused by each.
func (s *Store) readParts(ids []partID, differs error, each func(partID, []byte) error) error {
	// Short statements, so that a long read never keeps a run from its journal.
	for chunk := range slices.Chunk(ids, 2000) {
		if err := s.readChunk(chunk, differs, each); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) readChunk(ids []partID, differs error, each func(partID, []byte) error) error {
	wanted, _ := json.Marshal(ids) // numbers always encode
	rows, err := s.db.Query(`SELECT id, hash, body FROM parts WHERE id IN (SELECT value FROM json_each(?))`, string(wanted))
	if err != nil {
		return s.explain(err)
	}
	defer rows.Close()
	found := 0
	for ; rows.Next(); found++ {
		var id partID
		var claimed, body sql.RawBytes
		if rows.Scan(&id, &claimed, &body) != nil {
			return differs
		}
		h := hashOf(body)
		if !slices.Equal(h[:], claimed) || each(id, body) != nil {
			return differs
		}
		s.parts.learn(id, h)
	}
	if err := rows.Err(); err != nil || found == len(ids) {
		return s.explain(err)
	}
	return differs
}
