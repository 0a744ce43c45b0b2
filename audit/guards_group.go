package audit

import (
	"fmt"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
)

// groupGuard holds every write to a holder whom an asset group gives any task on
// the Page, because Meta's list may not tell their own tasks from the group's.
func groupGuard(b *collect.Business, a *Action, holder *Access) hold {
	if len(holder.Via) == 0 {
		return hold{}
	}
	var reach []string
	for _, g := range b.Groups.Giving(a.Page, a.Holder) {
		reach = append(reach, fmt.Sprintf("%s affects %s", g.Name, text.Count(g.Pages, "Page")))
	}
	cure := "Make the change by hand in the Page's settings"
	if place.Tasks(a.taken()).Overlaps(holder.grouped()) && a.Undoes == 0 {
		cure = "Take them out of it by hand, or allow the access"
	}
	return hold{guard: guardAssetGroup, reason: fmt.Sprintf("the holder has tasks here through %s, which cannot be told from their own. %s. Leaving %s",
		text.Groups(holder.Via), cure, text.Join(reach))}
}
