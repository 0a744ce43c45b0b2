package audit

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A Row is one holder on one Page, as a reviewer sees it.
type Row struct {
	// Ref identifies the row in this run of this data folder, and nowhere else.
	Ref    string
	Page   *Page
	Access *Access
	// Findings are those about this holder here, worst first.
	Findings []*Finding
	// Unchecked are earlier ones that this run could neither confirm nor resolve.
	Unchecked []*Finding
	// Recommendation is "keep", "revoke", "trim" or "check".
	Recommendation string
	// Remaining is what a trim leaves, where that is the recommendation.
	Remaining []policy.Task
}

// Rows yields the admins of the portfolios, then all access in the order of Pages.
func (r *Result) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		about, unchecked, places := byHolder(r.Findings), byHolder(r.Unchecked), r.Places()
		for i := range places {
			p := &places[i]
			for j := range p.Access {
				if a := &p.Access[j]; p.isPortfolio() && (a.Kind == policy.Invitee || !policy.IsPortfolioAdmin(a.Tasks)) {
					continue
				}
				key := p.subject(&p.Access[j]).key()
				row := Row{Ref: r.Run.ref(r.Evidence.Database, key), Page: p, Access: &p.Access[j], Findings: about[key], Unchecked: unchecked[key]}
				row.Recommendation, row.Remaining = row.recommend()
				if !yield(row) {
					return
				}
			}
		}
	}
}

func byHolder(findings []Finding) map[timeline.Key][]*Finding {
	about := make(map[timeline.Key][]*Finding, len(findings))
	for i := range findings {
		f := &findings[i]
		about[f.key()] = append(about[f.key()], f)
	}
	return about
}

func (r Row) key() timeline.Key { return r.Page.subject(r.Access).key() }

// ref starts with a letter and holds a hyphen, so no spreadsheet takes it for
// a number or a date. Workbooks that users keep depend on this derivation.
func (r *Run) ref(database string, k timeline.Key) string {
	run := strconv.FormatInt(int64(r.ID), 10)
	parts := []string{database, run, string(k.Business), string(k.Page), string(k.Holder), string(k.Edge)}
	if r.Mark != "" {
		parts = append(parts, r.Mark)
	}
	sum := sha256.Sum256([]byte(strings.Join(parts, "\n")))
	return "R" + run + "-" + base32.StdEncoding.EncodeToString(sum[:10])
}

// runOfRef returns the run that a Ref claims to be from, or 0.
func runOfRef(ref string) RunID {
	var id RunID
	if _, err := fmt.Sscanf(ref, "R%d-", &id); err != nil {
		return 0
	}
	return id
}

// recommend never advises leaving access in place while a finding that may forbid it is unchecked.
func (r *Row) recommend() (word string, remaining []policy.Task) {
	i := slices.IndexFunc(r.Findings, func(f *Finding) bool { return f.revocable() || f.Rule == policy.PortfolioAdmin })
	if i < 0 && len(r.Findings)+len(r.Unchecked) == 0 {
		return "keep", nil
	} else if i < 0 {
		return "check", nil
	}
	remaining = r.Findings[i].remaining()
	for _, f := range r.Findings {
		if f.Rule == policy.UnknownTask { // no rule allows those either
			remaining = place.Tasks(remaining).Without(f.Tasks)
		}
	}
	switch {
	case len(remaining) == 0:
		return "revoke", nil
	case slices.ContainsFunc(r.Unchecked, func(f *Finding) bool { return barring(f.Rule) }):
		return "check", nil
	}
	return "trim", remaining
}

// revocable reports whether taking tasks away is the rule's remedy.
func revocable(rule policy.Rule) bool {
	return rule == policy.Unlisted || rule == policy.Expired || rule == policy.ExcessTasks || barring(rule)
}

func (f *Finding) revocable() bool {
	return revocable(f.Rule) && f.EarlierAddress == "" && f.Until == ""
}

// remaining returns the held tasks that do not offend, in Meta's own names.
func (f *Finding) remaining() []policy.Task {
	return place.Tasks(f.Held).Without(f.Tasks)
}
