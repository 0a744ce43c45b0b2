package audit

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A note is one value of Carried.Notes. The first has the checks of most Pages.
// Notes are a released format: fields may be added, never renamed.
type note struct {
	place.Place
	Checks []string `json:"checks,omitempty"`
	Self   *anchor  `json:"self,omitempty"`
}

func (m memory) notes() []json.RawMessage {
	notes := []note{{Checks: m.covered.usual.names()}}
	for _, k := range slices.SortedFunc(maps.Keys(m.covered.other), place.Place.Compare) {
		notes = append(notes, note{Place: k, Checks: m.covered.other[k].names()})
	}
	for _, business := range slices.Sorted(maps.Keys(m.selves)) {
		notes = append(notes, note{Place: place.Place{Business: business}, Self: new(m.selves[business])})
	}
	raw := make([]json.RawMessage, len(notes))
	for i, n := range notes {
		raw[i], _ = json.Marshal(n) // strings always encode
	}
	return raw
}

func (m *memory) takeNotes(h History, last *Result, raw []json.RawMessage) {
	evidence := last.Evidence
	stored, isArchive := h.(archive)
	if isArchive {
		// Without it, a change of policy just goes unmentioned, and the doctor goes by /me alone.
		evidence, _ = stored.Evidence(last.Run.ID)
	}
	m.policy, m.salt = evidence.PolicySHA256, evidence.Database
	if len(raw) == 0 {
		// The first release left no notes. It raised page_gone for one run only.
		maps.DeleteFunc(m.findings, func(_ findingKey, f *Finding) bool { return f.Rule == policy.PageGone })
		if runs, err := h.Runs(); err == nil && isArchive {
			m.inherit(stored, slices.DeleteFunc(runs, func(r Run) bool { return r.ID > last.Run.ID || r.Kind != KindAudit }))
		}
		return
	}
	for _, value := range raw {
		var n note
		switch {
		case json.Unmarshal(value, &n) != nil:
		case n.Self != nil:
			m.selves[n.Business] = *n.Self
		case n.Business == "":
			m.covered.usual = checksNamed(n.Checks...)
		default:
			m.covered.set(n.Place, checksNamed(n.Checks...))
		}
	}
}

// inherit works the notes out from the policies and the evidence of earlier
// audits, newest first, for as long as a business's self has stayed the same.
func (m *memory) inherit(stored archive, audits []Run) {
	var pol *policy.Policy
	var hash string
	var tracing []policy.Business
	for _, run := range slices.Backward(audits) {
		e, err := stored.Evidence(run.ID)
		if err != nil || e.PolicySHA256 == "" {
			continue
		}
		if e.PolicySHA256 != hash {
			source, _ := stored.Policy(run.ID) // a damaged one does not parse
			parsed, err := policy.Parse(e.Policy, source)
			if err != nil {
				continue
			}
			if pol == nil {
				m.covered, tracing = m.coverBy(parsed, nil, func(place.Place) bool { return true }), slices.Clone(parsed.Businesses)
			}
			pol, hash = parsed, e.PolicySHA256
		}
		tracing = slices.DeleteFunc(tracing, func(b policy.Business) bool { return b.Self == "" || selfOf(pol, b.ID) != b.Self })
		if len(tracing) == 0 {
			return
		}
		for _, reader := range e.Businesses {
			if reader.TokenID != "" && slices.ContainsFunc(tracing, func(b policy.Business) bool { return b.ID == reader.ID }) {
				m.selves[reader.ID] = anchor{Self: selfOf(pol, reader.ID), Me: reader.TokenID}
			}
		}
	}
}
