// Package caps objects to a whole run's writes: so many changes more likely mean a bad
// policy or a short answer than so many intruders. Start at [Caps.Check].
package caps

import (
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// Caps are the limits of one run, and what counts toward them besides its planned changes.
type Caps struct {
	Limits policy.Revoke
	// Once, if set, replaces both limits.
	Once *int
	// Assignments is what max_percent is a share of.
	Assignments int

	unseen int
	where  []string
}

// CountUnseen adds changes that are wanted on a Page, and cannot be decided tonight.
// Without them, a bad night would let a slip through in parts.
func (c *Caps) CountUnseen(changes int, pageName string, page policy.ID) {
	if name := text.Named(pageName, page); changes > 0 && (len(c.where) == 0 || c.where[len(c.where)-1] != name) {
		c.where = append(c.where, name)
	}
	c.unseen += changes
}

// Check returns the policy's key for the cap that so many planned changes exceed, and why. Both are empty if they exceed none.
func (c Caps) Check(planned int) (key, reason string) {
	n := planned + c.unseen
	changes := text.Count(n, "change")
	cure := fmt.Sprintf(", so none is made. Check the policy; if all are meant, run once with --max-changes %d", n)
	if c.unseen > 0 {
		cure += fmt.Sprintf(". That counts %d on what could not be read whole or decided: %s", c.unseen, text.Some(c.where, 30))
	}
	switch {
	case c.Once != nil && n > *c.Once:
		return "max_changes", fmt.Sprintf("%s would exceed --max-changes %d%s", changes, *c.Once, cure)
	case c.Once != nil:
	case n > c.Limits.MaxChanges:
		return "max_changes", fmt.Sprintf("%s would exceed the cap of %d%s", changes, c.Limits.MaxChanges, cure)
	case n > 1 && float64(n)*100 > c.Limits.MaxPercent*float64(c.Assignments):
		return "max_percent", fmt.Sprintf("%s would exceed %g%% of the %d assignments read%s",
			changes, c.Limits.MaxPercent, c.Assignments, cure)
	}
	return "", ""
}

func (c Caps) exceeded(planned int) bool {
	key, _ := c.Check(planned)
	return key != ""
}

// Doomed returns the times at which a cap would hold the changes that fall due then. due counts those by their time.
// Tonight's planned changes will still be wanted then, if a cap holds them now.
func (c Caps) Doomed(planned int, due map[time.Time]int) map[time.Time]bool {
	if !c.exceeded(planned) {
		planned = 0
	}
	doomed := map[time.Time]bool{}
	for at, n := range due {
		doomed[at] = !at.IsZero() && c.exceeded(planned+n)
	}
	return doomed
}
