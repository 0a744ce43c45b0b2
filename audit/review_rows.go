package audit

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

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
	// Recommendation is "keep", "revoke", "trim" or "check".
	Recommendation string
	// Remaining is what a trim leaves, where that is the recommendation.
	Remaining []policy.Task
}

// Rows yields the admins of the portfolios, then all access in the order of Pages.
func (r *Result) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		about := map[timeline.Key][]*Finding{}
		for i := range r.Findings {
			f := &r.Findings[i]
			about[f.key()] = append(about[f.key()], f)
		}
		places := r.Places()
		for i := range places {
			p := &places[i]
			for j := range p.Access {
				if a := &p.Access[j]; p.isPortfolio() && (a.Kind == policy.Invitee || !policy.IsPortfolioAdmin(a.Tasks)) {
					continue
				}
				key := p.subject(&p.Access[j]).key()
				row := Row{Ref: r.Run.ref(r.Evidence.Database, key), Page: p, Access: &p.Access[j], Findings: about[key]}
				if row.Recommendation, row.Remaining = recommend(row.Findings); !yield(row) {
					return
				}
			}
		}
	}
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

func recommend(findings []*Finding) (word string, remaining []policy.Task) {
	i := slices.IndexFunc(findings, func(f *Finding) bool { return f.revocable() || f.Rule == policy.PortfolioAdmin })
	switch {
	case i >= 0 && len(findings[i].remaining()) == 0:
		return "revoke", nil
	case i >= 0:
		return "trim", findings[i].remaining()
	case len(findings) > 0:
		return "check", nil
	}
	return "keep", nil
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
	return timeline.Without(f.Held, f.Tasks)
}
