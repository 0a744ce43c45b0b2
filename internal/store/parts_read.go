package store

import (
	"bytes"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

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
	differs := u.differs(name)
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
	u.err = err
	if err == nil && hex.EncodeToString(sum.Sum(nil)) != l.SHA256 {
		u.err = differs
	}
	return ids
}

// differs is the error for a damaged list. Unlike a broken chain, that stops no audit.
func (u *unpacker) differs(name listName) error {
	return fmt.Errorf("%s is damaged or was altered: the %s of %v differ from their hash\n"+
		"It was left as it is. Audits go on without what is damaged, and only a backup brings it back", u.s.path(), name, u.from)
}

// check is read for a list whose content is not wanted.
func (u *unpacker) check(name listName) {
	u.read(name, func(partID) bool { return false }, func([]int, partID, []byte) error { return nil })
}

// index returns the IDs of a list's parts.
func (s *Store) index(l list, differs error) ([]partID, error) {
	var ids []partID
	err := s.readParts([]partID{l.Index}, differs, func(_ partID, body []byte) error {
		var ok bool
		if ids, ok = idsIn(body, l.Length); !ok {
			return differs
		}
		return nil
	})
	return ids, err
}

// idsIn decodes an index, unless it has more than length IDs.
func idsIn(index []byte, length int) ([]partID, bool) {
	var ranges [][2]partID
	if json.Unmarshal(index, &ranges) != nil {
		return nil, false
	}
	ids := make([]partID, 0, length)
	for _, r := range ranges {
		for id := r[0]; id <= r[1]; id++ {
			if ids = append(ids, id); len(ids) > length {
				return nil, false
			}
		}
	}
	return ids, true
}

// partsAtOnce keeps statements short, so that a long read never keeps a run from its journal.
const partsAtOnce = 2000

func (s *Store) queryParts(ids []partID) (*sql.Rows, error) {
	wanted, _ := json.Marshal(ids) // numbers always encode
	return s.db.Query(`SELECT id, hash, body FROM parts WHERE id IN (SELECT value FROM json_each(?))`, string(wanted))
}

// readParts hashes each part and hands it to each. It returns differs if one
// is missing, is not what its stored hash says, or is refused by each.
func (s *Store) readParts(ids []partID, differs error, each func(partID, []byte) error) error {
	for chunk := range slices.Chunk(ids, partsAtOnce) {
		if err := s.readChunk(chunk, differs, each); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) readChunk(ids []partID, differs error, each func(partID, []byte) error) error {
	rows, err := s.queryParts(ids)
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
		if !bytes.Equal(h[:], claimed) || each(id, body) != nil {
			return differs
		}
		s.parts.learn(id, h)
	}
	if err := rows.Err(); err != nil || found == len(ids) {
		return s.explain(err)
	}
	return differs
}
