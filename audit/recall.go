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
)

// A baseline is what the runs so far know, apart from their findings.
type baseline struct {
	// pages has each place's last complete reading, or just its name if it never had one.
	pages map[place.Place]*Page
	// missed holds those of them that the last audit did not read whole.
	missed map[place.Place]bool
	// banned holds those who were leavers or denied when that could last be told.
	banned   map[timeline.PersonKey]bool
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

// previousFindings are those that had not ended by the last audit. They can be
// very many, and are apart from the baseline so that they are freed once compared.
type previousFindings map[findingKey]packedFinding

// recall goes on from what the last audit carried, with the runs since. Only
// where that is not to be had does it replay them all. kind is that of the run that asks.
func recall(h History, kind RunKind) (baseline, previousFindings, error) {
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
		for k, f := range previous {
			if f.aboutAccess() {
				past.timeline.Follow(k.Key)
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
func baselineOf(last *Result, carried Carried) (baseline, previousFindings) {
	past := baseline{
		pages: indexPages(carried.Pages), missed: map[place.Place]bool{}, banned: map[timeline.PersonKey]bool{},
		timeline: &timeline.Timeline{}, Notes: notes.Decode(carried.Notes),
		policy: last.Evidence.PolicySHA256, database: last.Evidence.Database,
	}
	for at := range past.pages {
		past.missed[at] = true
	}
	for _, p := range last.Places() {
		if p.Status == Complete {
			past.pages[p.place()] = &p
		}
	}
	previous := make(previousFindings, len(last.Findings))
	var packer findingPacker
	for _, list := range [][]Finding{carried.Findings, last.Findings} {
		for i := range list {
			f := &list[i]
			previous[f.identity()] = packer.pack(*f)
			if f.forbidsAllAccess() && !f.accepted() {
				past.banned[f.person()] = true
			}
		}
	}
	return past, previous
}

// page returns the zero Page for one never seen.
func (b baseline) page(at place.Place) *Page { return cmp.Or(b.pages[at], &Page{}) }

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

// notAfter returns the findings with each time that lies after the limit set back to it.
func (previous previousFindings) notAfter(limit time.Time) previousFindings {
	mended := previousFindings{}
	for k, before := range previous {
		late := before.FirstSeen.After(limit)
		for _, since := range before.Since {
			late = late || since.After(limit)
		}
		if !late {
			continue
		}
		f := *before.Finding
		f.FirstSeen, f.Since = earlier(f.FirstSeen, limit), maps.Clone(f.Since)
		for task, since := range f.Since {
			f.Since[task] = earlier(since, limit)
		}
		mended[k] = packedFinding{&f, before.page}
	}
	if len(mended) == 0 {
		return previous
	}
	all := maps.Clone(previous)
	maps.Copy(all, mended)
	return all
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
