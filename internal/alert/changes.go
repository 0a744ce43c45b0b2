package alert

import (
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// considerChanges adds the access that is back, whether or not the policy allows it.
func (p *pending) considerChanges(r *audit.Result) {
	var back []item
	for _, c := range r.Changes {
		if c.RevokedBy != 0 {
			back = append(back, changeItem(c, fmt.Sprintf("holds %s again, after run %d revoked it (seen in run %d).", tasks(c.After), c.RevokedBy, r.Run.ID)))
		}
	}
	p.Back.add(back)
}

// changeItem ranks admins first, so that they are not cut.
func changeItem(c audit.Change, what string) item {
	it := item{Severity: policy.Low, Text: subject(c.Subject) + ": " + what}
	if policy.IsAdmin(c.After) {
		it.Severity = policy.Critical
	}
	return it
}
