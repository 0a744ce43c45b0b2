package audit

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A baseline is what the runs so far know, apart from their findings.
type baseline struct {
	// pages has each place's last complete reading, or just its name if it never had one.
	pages    map[place.Place]*Page
	timeline *timeline.Timeline
	journal  journal
	runs     []Run
	notes.Notes
	// policy is the hash of the last audit's policy, and database the data folder's identity.
	policy, database string
	// damaged is set for an audit that goes on from a salvaged past. It writes nothing.
	damaged bool
	remarks
}

// recall goes on from what the last audit carried, with the runs since. Only
// where that is not to be had does it replay them all. kind is that of the run that asks.
// The findings that had not ended are apart from the baseline, so that they are freed once compared.
func recall(h History, kind RunKind) (baseline, findingsBySeat, error) {
	last, carried, err := h.Recall()
	var damage string
	if stored, ok := h.(archive); ok && err != nil {
		last, carried, damage, err = stored.Salvage()
	}
	if err != nil {
		return baseline{}, nil, err
	}
	since, err := replayOf(h)
	if err != nil && !errors.Is(err, errNoHistory) {
		return baseline{}, nil, err
	}
	past, previous := baselineOf(cmp.Or(last, &Result{}), carried)
	past.journal, past.runs = since.journal, since.runs
	if t, ok := timeline.Resume(carried.Timeline); ok && last != nil && last.Run.ID != 0 {
		past.timeline, since.from = t, last.Run.ID+1
	} else if damage != "" {
		past.timeline = timeline.Remains(carried.Timeline)
	}
	if stored, ok := h.(archive); ok && last != nil {
		// Without it, a change of policy just goes unmentioned, and the doctor goes by /me alone.
		evidence, _ := stored.Evidence(last.Run.ID)
		past.policy, past.database = evidence.PolicySHA256, evidence.Database
	}
	for at, p := range past.pages {
		if countAssigned(*p) > 0 {
			past.timeline.MarkHadHolders(at)
		}
	}
	// A review or a restore may have seen a finding's access gone, which ends its grace period.
	if slices.ContainsFunc(since.runs, func(r Run) bool { return r.ID >= since.from && r.Kind != KindAudit }) {
		for k := range previous.seats {
			if k.Holder != "" {
				past.timeline.Follow(k)
			}
		}
	}
	past.remarks = warnOfGaps(since.into(past.timeline))
	if past.damaged = damage != "" && kind == KindAudit; past.damaged {
		past.problem("damage", "%s This audit changes no access, and the next goes on from it. Run: audit verify", damage)
	} else if damage != "" {
		past.warn("%s Run: audit verify", damage)
	}
	return past, previous, nil
}

// baselineOf returns what one audit left, with an empty timeline.
func baselineOf(last *Result, carried Carried) (baseline, findingsBySeat) {
	past := baseline{
		pages: indexPages(carried.Pages), timeline: &timeline.Timeline{}, Notes: notes.Decode(carried.Notes),
		policy: last.Evidence.PolicySHA256, database: last.Evidence.Database,
	}
	for _, p := range last.Places() {
		if p.Status == Complete && past.pages[p.place()] == nil {
			past.pages[p.place()] = &p
		}
	}
	previous := findingsBySeat{}
	var packer findingPacker
	for _, list := range [][]Finding{carried.Findings, last.Findings} {
		for i := range list {
			f := &list[i]
			previous.add(f.key(), packer.pack(*f))
			if past.Older { // otherwise the notes know better, as of somebody who is back and has a finding on an unread Page
				past.Leavers.Add(f.forLedger())
			}
		}
	}
	return past, previous
}

// page returns the zero Page for one never seen.
func (b baseline) page(at place.Place) *Page { return cmp.Or(b.pages[at], &Page{}) }

// discovered reports whether the business was last known to have a Page, by its listings or by a run that sought it.
func (b baseline) discovered(at place.Place) bool { return b.page(at).Discovered || b.Marks[at].Sought }

// discoveredIn reports whether the listings of a business have named any Page.
func (b baseline) discoveredIn(business policy.ID) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(b.pages)), func(p *Page) bool { return p.Business == business && p.Discovered })
}

// withOutcomes returns b with the outcomes of earlier writes that a run has settled.
func (b baseline) withOutcomes(run Run, settled journal) baseline {
	if len(settled) == 0 {
		return b
	}
	b.timeline, b.journal = b.timeline.Clone(), slices.Clone(b.journal)
	for _, w := range settled {
		*b.journal.entry(w.Entry) = w
	}
	for e := range settled.events([]Run{run}) {
		observeWrite(b.timeline, e)
	}
	return b
}

// notAfter returns b with each write that seems to have been sent later as sent at the given time.
func (b baseline) notAfter(limit time.Time) baseline {
	if slices.ContainsFunc(b.journal, func(w Action) bool { return w.Sent.After(limit) }) {
		b.timeline = b.timeline.Clone()
		b.timeline.NotAfter(limit)
	}
	return b
}

// withReading returns b with a timeline that has seen the places. Its pages stay the earlier ones.
func (b baseline) withReading(run Run, places []Page) baseline {
	b.timeline = b.timeline.Clone()
	observePlaces(b.timeline, &run, places)
	return b
}
