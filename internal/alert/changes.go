package alert

import (
	"cmp"
	"fmt"
	"strings"
	"sync"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// considerChanges adds the access that is back, whether or not the policy allows
// it, and the allowed changes that the policy asks to hear of.
func (p *pending) considerChanges(r *audit.Result, in interest) {
	var back, changed []item
	tell := sync.OnceValue(func() func(audit.Change) bool { return toldOtherwise(r, in) })
	for _, c := range r.Changes {
		if c.RevokedBy != 0 {
			back = append(back, changeItem(c, fmt.Sprintf("holds %s again, after run %d revoked it (seen in run %d).", tasks(c.After), c.RevokedBy, r.Run.ID)))
		} else if in.wants(c) && !tell()(c) {
			changed = append(changed, changeItem(c, fmt.Sprintf("%s (seen in run %d).", changePhrase(c), r.Run.ID)))
		}
	}
	p.Back.add(back)
	p.Changed.add(changed)
}

// wants reports whether a change is news even if the policy allows it. A new admin
// or system user of the portfolio always is, since that is how takeovers begin.
func (in interest) wants(c audit.Change) bool {
	planted := c.Page == "" && c.Kind != policy.Invitee && (makesAdmin(c, c.After) || c.Kind == policy.SystemUser && len(c.Before) == 0)
	return planted || in.changes == policy.AllChanges || in.changes == policy.AdminChanges && (makesAdmin(c, c.Before) || makesAdmin(c, c.After))
}

func makesAdmin(c audit.Change, tasks []policy.Task) bool {
	if c.Page == "" {
		return policy.IsPortfolioAdmin(tasks)
	}
	return policy.IsAdmin(tasks)
}

// toldOtherwise knows the changes that Slack hears of as a finding, or as our own write.
func toldOtherwise(r *audit.Result, in interest) func(audit.Change) bool {
	findings, writes := map[string]audit.Finding{}, map[string]audit.Action{}
	for _, list := range [][]audit.Finding{r.Resolved, r.Findings} {
		for _, f := range list {
			if f.Severity >= in.least && (f.Resolution != "" || f.State == audit.New || f.Worse) {
				findings[findingKey(f)] = f
				if f.Rule == policy.Denied || f.Rule == policy.Leaver {
					findings[accessKey(f.Subject)] = f
				}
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
	switch {
	case c.Page != "":
	case len(c.Before) == 0:
		return "is new, with the role " + tasks(c.After)
	case len(c.After) == 0:
		return "is gone, and had the role " + tasks(c.Before)
	default:
		return "now has the role " + tasks(c.After) + ", and had " + tasks(c.Before)
	}
	var parts []string
	if gained := timeline.Without(c.After, c.Before); len(gained) > 0 {
		parts = append(parts, "gained "+tasks(gained))
	}
	if lost := timeline.Without(c.Before, c.After); len(lost) > 0 {
		parts = append(parts, "lost "+tasks(lost))
	}
	phrase := cmp.Or(strings.Join(parts, ", and "), "came or went without tasks")
	if len(c.Via) > 0 {
		phrase += " through " + clip(text.Groups(c.Via), maxSeries)
	}
	return phrase
}

// changeItem ranks admins first, so that they are not cut.
func changeItem(c audit.Change, what string) item {
	it := item{Severity: policy.Low, Text: subject(c.Subject) + ": " + what}
	if makesAdmin(c, c.After) {
		it.Severity = policy.Critical
	}
	return it
}
