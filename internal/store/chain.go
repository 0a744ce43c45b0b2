package store

import (
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
)

type kind string

const (
	kindCreated  kind = "created"
	kindStart    kind = "start"
	kindResult   kind = "result"
	kindWrite    kind = "write"
	kindWorkbook kind = "workbook"
	kindReview   kind = "review"
)

// A Record is one link of the chain.
type Record struct {
	Seq  int64       `json:"record"`
	Kind kind        `json:"kind"`
	Run  audit.RunID `json:"run"`
	Hash string      `json:"digest"`
	body []byte
}

func (r Record) String() string {
	if r.Run == 0 {
		return fmt.Sprintf("record %d (%s)", r.Seq, r.Kind)
	}
	return fmt.Sprintf("record %d (%s, run %d)", r.Seq, r.Kind, r.Run)
}

// digest is a released format; docs/evidence.md shows how to compute it by hand.
func (r Record) digest(previous string) string {
	h := sha256.New()
	fmt.Fprintf(h, "%s\n%d\n%s\n%d\n%s", previous, r.Seq, r.Kind, r.Run, r.body)
	return hex.EncodeToString(h.Sum(nil))
}

// A querier is the database, or a transaction on it.
type querier interface {
	Query(query string, args ...any) (*sql.Rows, error)
	QueryRow(query string, args ...any) *sql.Row
}

// fetch returns the records after the last one known, unchecked, and how many
// the database has ever held.
func (s *Store) fetch(q querier) (records []Record, issued int64, err error) {
	if err := q.QueryRow(`SELECT coalesce(max(seq), 1) FROM sqlite_sequence WHERE name = 'records'`).Scan(&issued); err != nil {
		return nil, 0, s.explain(err)
	}
	rows, err := q.Query(`SELECT seq, kind, run, hash, body FROM records WHERE seq > ? ORDER BY seq`, s.head.Seq)
	if err != nil {
		return nil, 0, s.explain(err)
	}
	defer rows.Close()
	for rows.Next() {
		var r Record
		if err := rows.Scan(&r.Seq, &r.Kind, &r.Run, &r.Hash, &r.body); err != nil {
			return nil, 0, s.damaged(fmt.Sprintf("record %d cannot be read: %v", s.head.Seq+int64(len(records))+1, err))
		}
		records = append(records, r)
	}
	return records, issued, s.explain(rows.Err())
}

// sync brings the view up to date with the chain.
func (s *Store) sync(q querier) error { return s.follow(q, func(Record) error { return nil }) }

// follow checks each new record against the one before, applies it, and hands it to each.
func (s *Store) follow(q querier, each func(Record) error) error {
	records, issued, err := s.fetch(q)
	if err != nil {
		return err
	}
	for _, r := range records {
		switch {
		case r.Seq != s.head.Seq+1:
			return s.damaged(fmt.Sprintf("record %d is missing", s.head.Seq+1))
		case r.Hash != r.digest(s.head.Hash):
			return s.damaged(fmt.Sprintf("%v differs from its hash", r))
		}
		if err := s.apply(r); err != nil {
			return s.damaged(fmt.Sprintf("%v makes no sense: %v", r, err))
		}
		s.head = r
		if err := each(r); err != nil {
			return err
		}
	}
	if s.head.Seq < issued {
		return s.damaged(fmt.Sprintf("record %d is missing", s.head.Seq+1))
	}
	return nil
}

// A body is the content of a record.
type body interface {
	created | start | result | audit.Action | Workbook | review
}

// add appends one record in a transaction of its own. build runs inside it,
// with the view up to date, since other processes append too.
func add[B body](s *Store, k kind, build func(tx *sql.Tx) (audit.RunID, B, error)) (r Record, err error) {
	err = s.transact(func(tx *sql.Tx) error {
		if err := s.sync(tx); err != nil {
			return err
		}
		run, content, err := build(tx)
		if err != nil {
			return err
		}
		r, err = insert(tx, s.head, k, run, content)
		return err
	})
	if err != nil {
		return Record{}, err
	}
	return r, s.sync(s.db)
}

func insert[B body](tx *sql.Tx, head Record, k kind, run audit.RunID, content B) (r Record, err error) {
	r = Record{Seq: head.Seq + 1, Kind: k, Run: run}
	if r.body, err = json.Marshal(content); err != nil {
		return r, err
	}
	r.Hash = r.digest(head.Hash)
	_, err = tx.Exec(`INSERT INTO records (seq, kind, run, hash, body) VALUES (?, ?, ?, ?, ?)`,
		r.Seq, string(r.Kind), int64(r.Run), r.Hash, string(r.body))
	return r, err
}

// Head returns the data folder's identity, and the digest of the newest record that has been read.
func (s *Store) Head() (database, digest string) { return s.database, s.head.Hash }
