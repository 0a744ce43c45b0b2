package audit

import (
	"fmt"

	"github.com/pageaudit/pageaudit/internal/text"
)

// groupGuard holds every write to a holder whom an asset group gives any task on
// the Page, because Meta's list may not tell their own tasks from the group's.
func (p planner) groupGuard(a *Action, holder *Access) hold {
	if len(holder.Via) == 0 {
		return hold{}
	}
	var reach []string
	for _, g := range p.businesses[a.Business].Groups.Giving(a.Page, a.Holder) {
		reach = append(reach, fmt.Sprintf("%s affects %s", g.Name, text.Count(g.Pages, "Page")))
	}
	return hold{guard: guardAssetGroup, reason: fmt.Sprintf(
		"the holder has tasks here through %s, which cannot be told from their own. Take them out of it by hand, or allow the access. Leaving %s",
		text.Groups(holder.Via), text.Join(reach))}
}
