package alert

import (
	"fmt"
	"sync"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// considerChanges adds the access that is back, whether or not the policy allows
// it, and the allowed changes that the policy asks to hear of.
func (p *pending) considerChanges(r *audit.Result, filter newsFilter) {
	back, changed, address := p.Back.update(), p.Changed.update(), brief.Addresses(r)
	// Most nights have no change that is news, and need not index their findings.
	told := sync.OnceValue(func() func(audit.Change) bool { return toldOtherwise(r, filter) })
	for _, c := range r.Changes {
		into := changed
		if c.RevokedBy != 0 {
			into = back
		} else if !filter.wants(c) || told()(c) {
			continue
		}
		l := brief.OfChange(&c, address(c.Subject))
		l.Group += fmt.Sprint(" ", r.Run.ID) // one Page can change the same way twice
		into.add(item{Key: accessKey(c.Subject), Severity: l.Severity, Line: &l, Text: fmt.Sprintf("Seen in run %d.", r.Run.ID)})
	}
	back.done()
	changed.done()
}

// wants reports whether a change is news even if the policy allows it. A new admin
// or system user of the portfolio always is, since that is how takeovers begin.
func (filter newsFilter) wants(c audit.Change) bool {
	at := place.Of(c.Business, c.Page)
	newSystemUser := c.Kind == policy.SystemUser && len(c.Before) == 0
	mayBeTakeover := at.IsPortfolio() && c.Kind != policy.Invitee && (at.IsAdmin(c.After) || newSystemUser)
	switch {
	case mayBeTakeover, filter.changes == policy.AllChanges:
		return true
	case filter.changes == policy.AdminChanges:
		return at.IsAdmin(c.Before) || at.IsAdmin(c.After)
	}
	return false
}

// toldOtherwise knows the changes that Slack hears of as a finding, or as our own write.
func toldOtherwise(r *audit.Result, filter newsFilter) func(audit.Change) bool {
	findings := map[string]*audit.Finding{}
	for _, list := range [][]audit.Finding{r.Resolved, r.Findings} {
		for i := range list {
			f := &list[i]
			isNews := f.Resolution != "" || f.State == audit.New || f.Worse
			if isNews && f.Severity >= filter.least {
				findings[findingKey(*f)] = f
			}
		}
	}
	return func(c audit.Change) bool {
		// An allowed task that came along with the finding's own is news all the same.
		f := findings[accessKey(c.Subject)]
		return c.MadeBy != 0 || f != nil && place.Tasks(c.After).Without(c.Before).Within(f.Tasks)
	}
}
