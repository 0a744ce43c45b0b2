package alert

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/policy"
)

// bundles holds items, of which those that differ only in their Page are one.
type bundles struct {
	items []item
	at    map[likeness]int
	// limit is the number of items at which to drop the least, so that a flood needs little memory.
	limit int
}

// A likeness is all of an item but its Pages.
type likeness struct {
	key, group, who, says, text, rest string
	severity                          policy.Severity
	granted, missed                   bool
}

func (it item) likeness() likeness {
	var rest strings.Builder
	for _, tasks := range [...][]policy.Task{it.Tasks, it.Line.Tasks} {
		for _, task := range tasks {
			rest.WriteString(string(task))
			rest.WriteByte(' ')
		}
		rest.WriteByte('\n')
	}
	for _, n := range it.Line.Notes {
		rest.WriteString(n.Text)
	}
	return likeness{it.Key, it.Line.Group, it.Line.Who, it.Line.Says, it.Text, rest.String(), it.Severity, it.Granted, it.Missed}
}

func (b *bundles) add(it item) {
	if len(b.items) >= max(b.limit, 10*maxCritical) {
		b.keepWorst()
	}
	if it.Line == nil {
		b.items = append(b.items, it)
		return
	}
	it.Key, _ = cutPage(it.Key)
	like := it.likeness()
	i, known := b.at[like]
	if !known {
		if b.at == nil {
			b.at = map[likeness]int{}
		}
		i = len(b.items)
		b.at[like] = i
		b.items = append(b.items, it)
		b.items[i].Pages = map[policy.ID]string{}
	}
	if it.Pages == nil {
		b.items[i].on(it.Line.Pages[0].Page, it.Line.Pages[0].PageName)
	}
	maps.Copy(b.items[i].Pages, it.Pages)
}

// on adds a Page, without its name once the item has plenty to show.
func (it item) on(page policy.ID, name string) {
	const mostNames = 500
	if len(it.Pages) >= mostNames {
		name = ""
	}
	it.Pages[page] = name
}

// keepWorst keeps or drops all the items of a line together, so that its Pages are counted rightly.
func (b *bundles) keepWorst() {
	slices.SortStableFunc(b.items, func(x, y item) int { return cmp.Or(first(x.Missed, y.Missed), cmp.Compare(y.Severity, x.Severity)) })
	lines := map[string]bool{}
	b.items = slices.DeleteFunc(b.items, func(it item) bool {
		line := it.Text
		if it.Line != nil {
			line = it.Line.Group
		}
		if len(lines) < maxKept || len(lines) < maxCritical && it.Severity == policy.Critical {
			lines[line] = true
		}
		return !lines[line]
	})
	b.at, b.limit = map[likeness]int{}, 2*len(b.items)
	for i, it := range b.items {
		if it.Line != nil {
			b.at[it.likeness()] = i
		}
	}
}
