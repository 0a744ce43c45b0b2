package audit_test

import (
	"fmt"
	"strings"
)

// The findings that are not about one holder's tasks.

func init() { features = append(features, gonePages, requirements) }

func gonePages(h *history) feature {
	discovered := map[string]bool{}
	watched := func(s seat) bool { return h.discover && !h.ignored[s.page] }
	return feature{
		demands: []demand{{
			rule: "page_gone", asked: watched,
			broken: func(s seat) bool { return s.holder == "" && discovered[s.page] && h.away[s.page] },
			hidden: func(c *command, _ seat) bool { return c.pages != nil || !c.listsSurely() },
		}},
		ended: func(c *command) {
			for _, page := range modelPages {
				switch {
				case !c.judged() || c.typo:
				case !watched(seat{page: page}):
					discovered[page] = false
				case (c.pages == nil || c.covers(page) && !h.listed[page]) && c.listsSurely() && !h.away[page]:
					discovered[page] = true
				}
			}
		},
	}
}

func requirements(h *history) feature {
	set := func() { h.minAdmins, h.twoFactor = oneOf(h, "min_admins", 0, 0, 1, 2), h.oneIn(2, "two_factor") }
	set()
	return feature{
		steps: []step{
			{"require is set anew", 1, set},
			{"two-factor is switched", 2, func() {
				h.edit(oneOf(h, "who", "21", h.focus.holder), func(a *account) { a.twoFactor = !a.twoFactor })
			}},
		},
		yaml: func() string {
			var keys []string
			if h.minAdmins > 0 {
				keys = append(keys, fmt.Sprint("min_admins: ", h.minAdmins))
			}
			if h.twoFactor {
				keys = append(keys, "two_factor: admins")
			}
			return "require: {" + strings.Join(keys, ", ") + "}\n"
		},
		demands: []demand{{
			rule:   "too_few_admins",
			asked:  func(s seat) bool { return h.audited(s.page) && h.minAdmins > 0 },
			broken: func(s seat) bool { return s.holder == "" && !h.away[s.page] && len(h.admins(s.page)) < h.minAdmins },
		}, {
			rule: "no_two_factor", says: "two-factor",
			asked: func(s seat) bool { return h.audited(s.page) && h.twoFactor },
			broken: func(s seat) bool {
				return isPerson(s.holder) && h.holds[s]&fullControl != 0 && !h.accounts[s.holder].twoFactor
			},
			hidden: func(_ *command, s seat) bool { return !h.givesAddress(s.holder) },
		}},
	}
}
