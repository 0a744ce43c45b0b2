package alert

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// considerChanges adds the access that is back, whether or not the policy allows
// it, and the allowed changes that the policy asks to hear of.
func (p *pending) considerChanges(r *audit.Result, in interest) {
	var back, changed []item
	told := toldOtherwise(r, in)
	for _, c := range r.Changes {
		wanted := in.changes == policy.AllChanges || in.changes == policy.AdminChanges && (policy.IsAdmin(c.Before) || policy.IsAdmin(c.After))
		if c.RevokedBy != 0 {
			back = append(back, changeItem(c, fmt.Sprintf("holds %s again, after run %d revoked it (seen in run %d).", tasks(c.After), c.RevokedBy, r.Run.ID)))
		} else if wanted && !told(c) {
			changed = append(changed, changeItem(c, fmt.Sprintf("%s (seen in run %d).", changePhrase(c), r.Run.ID)))
		}
	}
	p.Back.add(back)
	p.Changed.add(changed)
}

// toldOtherwise knows the changes that Slack hears of as a finding, or as our own write.
func toldOtherwise(r *audit.Result, in interest) func(audit.Change) bool {
	if in.changes == "" {
		return nil
	}
	findings, writes := map[string]audit.Finding{}, map[string]audit.Action{}
	for _, list := range [][]audit.Finding{r.Resolved, r.Findings} {
		for _, f := range list {
			if f.Severity >= in.least && (f.Resolution != "" || f.State == audit.New || f.Worse) {
				findings[findingKey(f)] = f
			}
		}
	}
	for _, w := range in.journal {
		if w.Run < r.Run.ID {
			writes[accessKey(w.Subject)] = w
		}
	}
	return func(c audit.Change) bool {
		f, found := findings[accessKey(c.Subject)]
		w := writes[accessKey(c.Subject)]
		// An allowed task that came along with the finding's own is news all the same.
		gained := timeline.Without(c.After, c.Before)
		return found && len(timeline.Without(gained, f.Tasks)) == 0 ||
			w.Status == audit.Done && timeline.Same(w.Before, c.Before) && timeline.Same(w.After, c.After)
	}
}

func changePhrase(c audit.Change) string {
	var parts []string
	if gained := timeline.Without(c.After, c.Before); len(gained) > 0 {
		parts = append(parts, "gained "+tasks(gained))
	}
	if lost := timeline.Without(c.Before, c.After); len(lost) > 0 {
		parts = append(parts, "lost "+tasks(lost))
	}
	return cmp.Or(strings.Join(parts, ", and "), "came or went without tasks")
}

// changeItem ranks admins first, so that they are not cut.
func changeItem(c audit.Change, what string) item {
	it := item{Severity: policy.Low, Text: subject(c.Subject) + ": " + what}
	if policy.IsAdmin(c.After) {
		it.Severity = policy.Critical
	}
	return it
}
