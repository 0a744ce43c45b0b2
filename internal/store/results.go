package store

import (
	"database/sql"
	"slices"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/audit"
)

// The lists of a record. Their names are part of the released format.
const (
	listPages           listName = "pages"
	listAllowedBy       listName = "allowed_by"
	listOwners          listName = "owners"
	listFindings        listName = "findings"
	listUnchecked       listName = "unchecked"
	listResolved        listName = "resolved"
	listChanges         listName = "changes"
	listActions         listName = "actions"
	listSettled         listName = "settled"
	listExceptions      listName = "exceptions"
	listEvidence        listName = "evidence"
	listPolicy          listName = "policy"
	listCarriedPages    listName = "carried_pages"
	listCarriedFindings listName = "carried_findings"
	listTimeline        listName = "carried_timeline"
	listNotes           listName = "carried_notes"
	listPortfolios      listName = "portfolios"
	listAccepted        listName = "accepted"
	listOffboard        listName = "offboard"
	listDropped         listName = "dropped"
	listUnanswered      listName = "unanswered"
	listDecisions       listName = "decisions"
)

// policyText keeps a policy's exact bytes, readable where JSON allows.
type policyText struct {
	Text  string `json:"text,omitempty"`
	Bytes []byte `json:"base64,omitempty"`
}

// Finish implements [audit.History].
func (s *Store) Finish(r *audit.Result, source []byte, carried *audit.Carried) error {
	if carried != nil {
		s.learnLast()
	}
	rec, err := add(s, kindResult, func(tx *sql.Tx) (audit.RunID, result, error) {
		p := s.packer(tx)
		pack(p, listPages, mapped(r.Pages, asRead))
		pack(p, listAllowedBy, mapped(r.Pages, allowedBy))
		if slices.ContainsFunc(r.Pages, func(p audit.Page) bool { return p.Owner != "" }) {
			pack(p, listOwners, mapped(r.Pages, func(p audit.Page) string { return p.Owner }))
		}
		pack(p, listPortfolios, slices.Values(r.Portfolios))
		// A finding is new in its first run and no other, so it need not be stored again when it turns open.
		packPlaced(p, listFindings, r.Findings, findingAt, func(f *audit.Finding) {
			if f.FirstRun == r.Run.ID {
				f.State = audit.Open
			}
		})
		packPlaced(p, listUnchecked, r.Unchecked, findingAt, asItIs)
		packPlaced(p, listAccepted, r.Accepted, findingAt, asItIs)
		packPlaced(p, listResolved, r.Resolved, findingAt, asItIs)
		packPlaced(p, listChanges, r.Changes, changeAt, asItIs)
		pack(p, listDropped, slices.Values(r.Dropped))
		pack(p, listUnanswered, slices.Values(r.Unanswered))
		// Without its run's number, an action that is held every night is stored once.
		packPlaced(p, listActions, r.Actions, actionAt, func(a *audit.Action) { a.Run = 0 })
		pack(p, listSettled, slices.Values(r.Settled))
		pack(p, listExceptions, slices.Values(r.Exceptions))
		if r.Offboard != nil {
			pack(p, listOffboard, slices.Values([]*audit.Offboarding{r.Offboard}))
		}
		packGrounds(p, r.Evidence, source)
		if carried != nil {
			pack(p, listCarriedPages, mapped(carried.Pages, asRead))
			packPlaced(p, listCarriedFindings, carried.Findings, findingAt, asItIs)
			pack(p, listTimeline, slices.Values(carried.Timeline))
			pack(p, listNotes, slices.Values(carried.Notes))
		}
		return r.Run.ID, result{r.Run, carried != nil, p.lists}, p.err
	})
	if err == nil {
		r.Run.Digest, r.Trend = rec.Hash, s.trend(r.Run.ID)
	}
	return err
}

// learnLast hashes the parts of the last audit that Recall has no use for. Most
// recur tonight, and reading them together is far quicker than looking each one up.
func (s *Store) learnLast() {
	if res := s.remembered(); res != nil {
		for _, name := range []listName{listAllowedBy, listActions, listUnchecked, listAccepted, listExceptions} {
			s.unpackResult(res).check(name) // what is damaged is not learnt
		}
	}
}

// packGrounds keeps what a run asked, and by which policy.
func packGrounds(p *packer, e audit.Evidence, source []byte) {
	pack(p, listEvidence, slices.Values([]audit.Evidence{e}))
	packPolicy(p, source)
}

func packPolicy(p *packer, source []byte) {
	if !utf8.Valid(source) {
		pack(p, listPolicy, slices.Values([]policyText{{Bytes: source}}))
	} else if len(source) > 0 {
		pack(p, listPolicy, slices.Values([]policyText{{Text: string(source)}}))
	}
}
