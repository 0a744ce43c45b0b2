package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Edits of the policy, and the file that says it.

func init() {
	features = append(features, func(h *history) feature {
		return feature{yaml: h.policyFile, steps: []step{
			{"a rule is added", 4, func() {
				s := h.heldSeat()
				r := allowance{who: h.nameFor(s.holder), page: oneOf(h, "for", "", s.page), tasks: oneOf(h, "allows", h.holds[s]|8, h.anyTasks())}
				if h.oneIn(6, "everyone") {
					r.who = "everyone"
				}
				if h.oneIn(2, "it ends") {
					r.lastDay = h.now.AddDate(0, 0, oneOf(h, "days", 0, 1, 2, 5)).Format(time.DateOnly)
				}
				h.rules = append(h.rules, r)
			}},
			{"a rule is dropped", 3, func() {
				if len(h.rules) > 0 {
					dropped := oneOf(h, "rule", h.rules...)
					h.rules = slices.DeleteFunc(h.rules, func(r allowance) bool { return r == dropped })
				}
			}},
			{"a Page is listed, dropped or ignored", 2, func() {
				page, how := h.anyPage(), oneOf(h, "how", "listed", "listed", "dropped", "ignored")
				h.listed[page], h.ignored[page] = how != "dropped", how == "ignored"
				h.keepAPage()
			}},
			{"discover is switched", 1, func() {
				h.discover = !h.discover
				h.keepAPage()
			}},
			{"partners is switched", 1, func() { h.partners = !h.partners }},
			{"revoke is set anew", 1, h.setRevoke},
		}}
	})
}

func (h *history) draftPolicy() {
	h.accepted = map[acceptance]string{}
	h.discover, h.partners = h.oneIn(2, "discover"), h.oneIn(2, "partners")
	h.listed, h.ignored = map[string]bool{"11": true, "12": true, "13": !h.oneIn(3, "13 is not listed")}, map[string]bool{}
	for _, who := range []string{tokenUser, "21", "22"} {
		h.rules = append(h.rules, allowance{who: h.nameFor(who), tasks: fullControl, lastDay: oneOf(h, "last day", "", "", "", "2026-06-04", "2026-06-12")})
	}
	if h.oneIn(2, "the focus is allowed") {
		h.rules = append(h.rules, allowance{who: h.nameFor(h.focus.holder), tasks: h.holds[h.focus] | 8})
	}
	h.setRevoke()
}

func (h *history) setRevoke() {
	h.enabled, h.systemUsers, h.discovered = !h.oneIn(10, "revoke is off"), h.oneIn(2, "system_users"), h.oneIn(2, "discovered")
	h.grace = oneOf(h, "grace", 0, 0, 2*day, 3*day)
	h.maxChanges, h.maxPercent = oneOf(h, "max_changes", 20, 20, 4, 2, 2), oneOf(h, "max_percent", 100, 100, 100, 25)
	if h.protect = nil; h.oneIn(2, "protect") {
		h.protect = []string{focusOr(h, "protected", h.accounts[h.focus.holder].address, h.focus.holder, "21", "24", botUser)}
	}
}

// keepAPage keeps the policy valid.
func (h *history) keepAPage() {
	if !h.discover && !slices.ContainsFunc(modelPages, h.audited) {
		h.listed["11"], h.ignored["11"] = true, false
	}
}

func (h *history) nameFor(holder string) string {
	if isPerson(holder) {
		return oneOf(h, "by", holder, h.accounts[holder].address)
	}
	return holder
}

// policyFile tags Pages 11 and 12, where they are listed.
func (h *history) policyFile() string {
	rulesOf := func(page string) string {
		var rules []string
		for _, r := range h.rules {
			if r.page == page {
				rules = append(rules, strings.Replace(fmt.Sprintf("{who: %q, tasks: %v, until: %s}", r.who, r.tasks, r.lastDay), ", until: }", "}", 1))
			}
		}
		return "[" + strings.Join(rules, ", ") + "]"
	}
	var pages []string
	for _, page := range modelPages {
		tag := map[bool]string{true: "emea", false: "apac"}[page != "13"]
		if h.ignored[page] {
			pages = append(pages, fmt.Sprintf("{id: %q, tags: %s, ignore: Being sold}", page, tag))
		} else if h.listed[page] {
			pages = append(pages, fmt.Sprintf("{id: %q, tags: %s, allow: %s}", page, tag, rulesOf(page)))
		}
	}
	on := map[string]bool{"partners": h.partners, "portfolio": h.portfolioOn, "asset_groups": h.groupsOn}
	also := slices.DeleteFunc([]string{"partners", "portfolio", "asset_groups"}, func(key string) bool { return !on[key] })
	return fmt.Sprintf(`businesses: [{id: "1", discover: %t, admins: %s}]
also_audit: %s
pages: [%s]
allow: %s
revoke: {enabled: %t, after: %dh, max_changes: %d, max_percent: %d, protect: [%s], system_users: %t, discovered: %t, leavers: %t}
`, h.discover, yamlList("%q", h.portfolioAdmins), yamlList("%s", also), strings.Join(pages, ", "), rulesOf(""),
		h.enabled, h.grace/time.Hour, h.maxChanges, h.maxPercent, strings.Join(h.protect, ", "), h.systemUsers, h.discovered, h.revokeLeavers)
}
