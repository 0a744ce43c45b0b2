package audit_test

import (
	"fmt"
	"slices"
	"time"
)

// An entry of accept lets one holder's findings of one rule rest until a day, and nothing else.

type acceptance struct{ rule, holder string }

func (m *truth) accepts(rule, holder string) bool {
	return m.now.Format(time.DateOnly) <= m.accepted[acceptance{rule, holder}]
}

func init() {
	features = append(features, func(h *history) feature {
		return feature{
			steps: []step{{"a finding is accepted", 2, func() {
				a := acceptance{oneOf(h, "rule", "leaver", "leaver", "portfolio_admin", "no_two_factor"), focusOr(h, "who", h.focus.holder, "21", "24")}
				h.accepted[a] = h.now.AddDate(0, 0, oneOf(h, "days", 1, 2, 5, 12)).Format(time.DateOnly)
			}}},
			yaml: func() string {
				var entries []string
				for a, lastDay := range h.accepted {
					entries = append(entries, fmt.Sprintf("{rule: %s, who: %q, until: %s, reason: Agreed}", a.rule, a.holder, lastDay))
				}
				slices.Sort(entries)
				return "accept: " + yamlList("%s", entries) + "\n"
			},
			read: func(c *command) {
				if !c.judged() {
					return
				}
				for _, f := range c.res.Accepted {
					if !h.accepts(string(f.Rule), string(f.Holder)) {
						h.t.Fatalf("%s of %v rests, and is not accepted", f.Rule, seatOf(f.Subject))
					}
				}
				for _, f := range c.res.Findings {
					if h.accepts(string(f.Rule), string(f.Holder)) {
						h.t.Fatalf("%s of %v is accepted, and does not rest", f.Rule, seatOf(f.Subject))
					}
				}
			},
		}
	})
}
