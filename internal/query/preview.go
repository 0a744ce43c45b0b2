package query

import (
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/policy"
)

// An Exposed finding is on a Page that a policy newly lists. Listing a Page ends the hold
// on writes to it, so a finding that has long been open matters as much as a new one.
type Exposed struct {
	Finding audit.Finding `json:"finding"`
	// Tags are those of which any one, on that Page, would allow the access.
	Tags []string `json:"tags"`
}

// Preview judges the access that a past audit read by pol, as of today. It also returns
// every finding about access on the Pages that pol lists, and that audit's policy did not.
func (f Folder) Preview(pol *policy.Policy, name string) (view *audit.Preview, exposed []Exposed, err error) {
	err = f.Read(func(st *store.Store, runs []audit.Run) error {
		res, err := f.LoadAudit(st, runs, name)
		if err != nil {
			return err
		}
		source, err := st.Policy(res.Run.ID)
		if err != nil {
			return err
		}
		before, err := policy.Parse(res.Evidence.Policy, source)
		if err != nil {
			before = &policy.Policy{} // any Page may be newly listed
		}
		added := &audit.Result{Run: res.Run}
		for _, p := range res.Pages {
			_, was := before.Page(p.Business, p.ID)
			if _, is := pol.Page(p.Business, p.ID); is && !was {
				added.Pages = append(added.Pages, p)
			}
		}
		view, exposed = new(res.Preview(pol, f.localNow())), exposedIn(added, pol, f.localNow())
		return nil
	})
	return view, exposed, err
}

// exposedIn judges a result that has Pages but no findings, and then again with each tag that a rule goes by.
func exposedIn(r *audit.Result, pol *policy.Policy, now time.Time) (exposed []Exposed) {
	for _, f := range accessFindings(r, pol, now) {
		exposed = append(exposed, Exposed{f, []string{}})
	}
	if len(exposed) == 0 {
		return nil
	}
	var tags []string
	for _, g := range pol.Grants {
		tags = append(tags, g.Tags...)
	}
	slices.Sort(tags)
	for _, tag := range slices.Compact(tags) {
		stays := map[audit.Subject]bool{}
		for _, f := range accessFindings(r, withTag(pol, tag), now) {
			stays[f.Subject] = true
		}
		for i, e := range exposed {
			if !stays[e.Finding.Subject] {
				exposed[i].Tags = append(exposed[i].Tags, tag)
			}
		}
	}
	return exposed
}

func accessFindings(r *audit.Result, pol *policy.Policy, now time.Time) []audit.Finding {
	return slices.DeleteFunc(r.Preview(pol, now).Added, func(f audit.Finding) bool { return !rule.Of(f.Rule).AboutAccess() })
}

// withTag returns a copy of pol in which every listed Page has one more tag.
func withTag(pol *policy.Policy, tag string) *policy.Policy {
	trial := *pol
	trial.Pages = slices.Clone(pol.Pages)
	for i, p := range trial.Pages {
		trial.Pages[i].Tags = append(slices.Clip(p.Tags), tag)
	}
	return &trial
}
