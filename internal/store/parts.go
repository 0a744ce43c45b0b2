package store

import (
	"bytes"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"errors"
	"iter"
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

// put stores one value as a part, unless it is there already.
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
