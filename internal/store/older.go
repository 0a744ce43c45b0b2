package store

import (
	"cmp"
	"iter"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// This file is the one place that knows what earlier releases did not store. Each
// record gets what it lacks as it is loaded, and the chain itself is never changed.
// The sentences that it reads are those of these releases, and must not follow ours.

// withCauses gives findings the Cause that the first two releases kept only inside Message.
func withCauses(findings []audit.Finding) []audit.Finding {
	for i := range findings {
		if f := &findings[i]; f.Cause == "" {
			f.Cause = causeIn(f)
		}
	}
	return findings
}

func causeIn(f *audit.Finding) string {
	predicate := func() string {
		name := cmp.Or(f.HolderName, "Holder "+string(f.Holder))
		if f.Holder == "" {
			name = cmp.Or(f.PageName, "Page "+string(f.Page))
		}
		rest := strings.TrimSuffix(strings.TrimPrefix(f.Message, name+" "), ".")
		if i := strings.LastIndex(rest, ", with access through "); i >= 0 && len(f.Via) > 0 {
			return rest[:i]
		}
		return rest
	}
	switch f.Rule {
	case policy.NoTwoFactor, policy.OutsideEmail, policy.NotInRoster, policy.TooManyAdmins, policy.TooFewAdmins, policy.PageGone:
		return predicate()
	case policy.Denied, policy.Leaver:
		all := predicate()
		return all[:max(strings.LastIndex(all, ", but "), 0)]
	case policy.Invitation:
		_, cause, _ := strings.Cut(predicate(), ", but ")
		return cause
	}
	return ""
}

var periodName = regexp.MustCompile(`pageaudit-period-(\d{4}-\d\d-\d\d)-to-(\d{4}-\d\d-\d\d)(?:\.\d+)?\.xlsx$`)

// withPeriod gives a period's workbook the days that the second release kept only in its name.
func withPeriod(w Workbook) Workbook {
	if days := periodName.FindStringSubmatch(w.Path); days != nil && w.From == "" {
		w.From, w.To = days[1], days[2]
	}
	return w
}

// mendPage gives a Page the TasksMissing that the first two releases kept only inside Problem.
func mendPage(p *audit.Page) {
	if p.Status == audit.Incomplete && strings.Contains(p.Problem, "a row had no tasks") {
		p.TasksMissing = true
	}
}

// mendWrite gives a write what the first release did not record: which run read its
// outcome, and that a refusal with code 100, subcode 33, holds for one token only.
func (s *Store) mendWrite(w *audit.Action) {
	if s.runs[w.Run-1].start.body.Mark != "" {
		return
	}
	if w.NoEffect && w.RefusedToken == "" && strings.Contains(w.Reason, "or the token cannot see it") {
		w.RefusedToken = "unknown"
	}
	own := s.runs[w.Run-1].result
	if w.Status == audit.Unverified || w.SettledBy != 0 || own != nil && !own.body.Run.Finished.Before(w.ReadBack) {
		return
	}
	for _, later := range s.runs[w.Run:] {
		if !later.start.body.Started.After(w.ReadBack) {
			w.SettledBy = later.start.Run
		}
	}
}

// InHistory reports whether audit history tells of a run's reading. The first release
// left out what reviews and restores read, and auditors hold what it printed.
func (s *Store) InHistory(run audit.Run) bool { return run.Kind == audit.KindAudit || run.Mark != "" }

// withGrounds gives findings the Email and Admins that the first two releases kept only in the reading.
func withGrounds(findings []audit.Finding, places []audit.Page) {
	index := sync.OnceValue(func() map[place.Place]*audit.Page {
		all := map[place.Place]*audit.Page{}
		for i := range places {
			all[place.Of(places[i].Business, places[i].ID)] = &places[i]
		}
		return all
	})
	for i := range findings {
		f := &findings[i]
		countsAdmins := (f.Rule == policy.TooManyAdmins || f.Rule == policy.TooFewAdmins) && f.Admins == 0
		hasAddress := f.Holder != "" && f.Email == "" && f.Rule != policy.IdentityUnknown
		if !countsAdmins && !hasAddress {
			continue
		}
		for _, a := range cmp.Or(index()[place.Of(f.Business, f.Page)], &audit.Page{}).Access {
			if hasAddress && a.ID == f.Holder && timeline.EdgeOf(a.Kind) == timeline.EdgeOf(f.Kind) {
				f.Email = a.Email
			} else if countsAdmins && policy.IsAdmin(a.Tasks) && a.Kind != policy.Partner && a.Status == "" {
				f.Admins++
			}
		}
	}
}

// mendBaseline brings up to date what an earlier release left for the next run to build on.
func (s *Store) mendBaseline(last *audit.Result, carried *audit.Carried) {
	if !notes.Decode(carried.Notes).Older {
		return
	}
	if len(carried.Notes) == 0 {
		s.mendFirstBaseline(last, carried)
	}
	n := notes.Decode(carried.Notes)
	withGrounds(last.Findings, last.Places())
	withGrounds(carried.Findings, slices.Concat(last.Places(), carried.Pages))
	people, _ := timeline.Resume(carried.Timeline)
	for i := range carried.Findings {
		f := &carried.Findings[i]
		if f.Rule == policy.Leaver && f.Email == "" {
			f.Email, f.EmailLastSeen = people.Person(timeline.Subject(f.Subject).Key().Person()).Address(), true
		}
		if !n.Cover.Of(place.Of(f.Business, f.Page)).Has(cover.Needed(f.Rule, f.WouldBe, f.Kind, len(f.Via) > 0)) {
			f.State = notes.Dropped
		}
	}
	// They took each carried Page for one that the last audit had failed to read.
	for _, p := range carried.Pages {
		if at := place.Of(p.Business, p.ID); len(last.Run.Scope.Tags) == 0 && place.Scope(last.Run.Scope).Has(at) {
			n.Marks[at] = notes.Marks{Missed: true}
		}
	}
	// They kept the page_gone of a Page that was ignored since.
	carried.Findings = slices.DeleteFunc(carried.Findings, func(f audit.Finding) bool {
		at := place.Of(f.Business, f.Page)
		ignored := func(p audit.Page) bool { return placeOf(&p) == at && p.Status == audit.Ignored }
		if f.Rule != policy.PageGone || !slices.ContainsFunc(last.Pages, ignored) {
			return false
		}
		n.Marks[at] = notes.Marks{Gone: true}
		return true
	})
	carried.Notes = n.Encode()
}

// mendFirstBaseline adds what the second release stored and the first did not.
func (s *Store) mendFirstBaseline(last *audit.Result, carried *audit.Carried) {
	pages := slices.Concat(carried.Pages, last.Pages)
	mend := func(findings []audit.Finding) []audit.Finding {
		// It raised page_gone for one run only, and took a business for its own partner.
		findings = slices.DeleteFunc(findings, func(f audit.Finding) bool {
			return f.Rule == policy.PageGone || f.Kind == policy.Partner && f.Holder == f.Business
		})
		for i := range findings {
			if f := &findings[i]; f.Kind == policy.Partner && f.Status == "" {
				f.Status = partnerStatus(pages, f.Subject)
			}
		}
		return findings
	}
	last.Findings, carried.Findings = mend(last.Findings), mend(carried.Findings)
	carried.Notes = s.olderNotes(last.Run.ID, pages).Encode()
}

// partnerStatus looks in the last whole reading, where alone the first release kept it.
func partnerStatus(pages []audit.Page, partner audit.Subject) (status string) {
	for _, p := range pages {
		if p.Business != partner.Business || p.ID != partner.Page || p.Status != audit.Complete {
			continue
		}
		for _, a := range p.Access {
			if a.Kind == policy.Partner && a.ID == partner.Holder {
				status = a.Status
			}
		}
	}
	return status
}

// olderNotes works the notes out from the audits up to last: the cover from the newest
// policy, and each token's owner from the oldest audit since which its business's self has stayed the same.
func (s *Store) olderNotes(last audit.RunID, pages []audit.Page) notes.Notes {
	n := notes.Notes{TokenOwners: map[policy.ID]notes.TokenOwner{}}
	var tracing []policy.Business
	newest := true
	for evidence, pol := range s.policiesBackFrom(last) {
		if newest {
			n.Cover, tracing, newest = coverOf(pol, pages), slices.Clone(pol.Businesses), false
		}
		tracing = slices.DeleteFunc(tracing, func(b policy.Business) bool {
			then, _ := place.BusinessIn(pol, b.ID)
			return b.Self == "" || then.Self != b.Self
		})
		if len(tracing) == 0 {
			break
		}
		for _, reader := range evidence.Businesses {
			if i := slices.IndexFunc(tracing, func(b policy.Business) bool { return b.ID == reader.ID }); i >= 0 && reader.TokenID != "" {
				n.TokenOwners[reader.ID] = notes.TokenOwner{Self: tracing[i].Self, Me: reader.TokenID}
			}
		}
	}
	return n
}

// policiesBackFrom yields the audits whose policy can be read, newest first.
func (s *Store) policiesBackFrom(last audit.RunID) iter.Seq2[audit.Evidence, *policy.Policy] {
	return func(yield func(audit.Evidence, *policy.Policy) bool) {
		var pol *policy.Policy
		var hash string
		for id := last; id > 0; id-- {
			e, err := s.Evidence(id)
			if err != nil || e.PolicySHA256 == "" || s.runs[id-1].start.body.Kind != audit.KindAudit {
				continue
			}
			if e.PolicySHA256 != hash {
				source, _ := s.Policy(id) // a damaged one does not parse
				parsed, err := policy.Parse(e.Policy, source)
				if err != nil {
					continue
				}
				pol, hash = parsed, e.PolicySHA256
			}
			if !yield(e, pol) {
				return
			}
		}
	}
}

func coverOf(pol *policy.Policy, pages []audit.Page) cover.Map {
	all := map[place.Place]cover.Set{}
	for _, p := range pages {
		at := place.Of(p.Business, p.ID)
		_, listed := pol.Page(p.Business, p.ID)
		all[at] = 0
		if at.AuditedBy(pol) && (listed || p.Discovered) {
			all[at] = cover.By(pol, at)
		}
	}
	return cover.MapOf(all)
}

// mendRun gives a run the ReadWhole that the first two releases left to be inferred: each of its problems is that of a write.
func mendRun(run *audit.Run) {
	writes := run.Counts.Actions[audit.Failed] + run.Counts.Actions[audit.Unverified]
	if run.Kind == audit.KindAudit && run.Status == audit.RunPartial && len(run.Problems) == writes {
		run.ReadWhole = true
	}
}
