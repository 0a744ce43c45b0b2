package audit_test

import (
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// An asset group gives its members tasks on all its Pages. Whoever it gives one is never written to.

var modelGroups = []string{"61", "62"}

type assetGroup struct {
	pages   map[string]bool
	members map[string]taskSet
}

// given returns what the groups give.
func (m *truth) given(s seat) (set taskSet) {
	for _, g := range m.groups {
		if g.pages[s.page] && !m.away[s.page] {
			set |= g.members[s.holder]
		}
	}
	return set
}

// shown returns what the Page's own list has.
func (m *truth) shown(s seat) taskSet { return m.shownWith(s, m.own[s]) }

func (m *truth) shownWith(s seat, own taskSet) taskSet {
	if m.groupsShow {
		return own | m.given(s)
	}
	return own
}

// see sets holds to what a reading with or without the groups comes to.
func (m *truth) see(withGroups bool) {
	for _, s := range seatsOn(modelPages...) {
		if m.holds[s] = m.shown(s); withGroups {
			m.holds[s] |= m.given(s)
		}
	}
}

func init() {
	features = append(features, func(h *history) feature {
		anyGroup := func() string { return oneOf(h, "group", "61", "61", "62") }
		join := func() {
			h.enrol(anyGroup(), focusOr(h, "member", h.focus.holder, "21", "24", "25", botUser), h.anyTasks())
		}
		h.groupsOn, h.groupsShow = h.oneIn(2, "asset_groups"), h.oneIn(2, "a Page's list shows groups")
		h.box.Configure(func(o *sandbox.Options) { o.GroupsShowOnPages = h.groupsShow })
		for _, id := range modelGroups {
			h.groups[id] = assetGroup{map[string]bool{h.anyPage(): true}, map[string]taskSet{}}
		}
		if h.regroup(); h.oneIn(3, "a group has a member") {
			join()
		}
		return feature{
			steps: []step{
				{"somebody joins a group", 2, join},
				{"a group is emptied", 2, func() {
					clear(h.groups[anyGroup()].members)
					h.regroup()
				}},
				{"a group gains or loses a Page", 1, func() {
					g, page := h.groups[anyGroup()], h.anyPage()
					g.pages[page] = !g.pages[page]
					h.regroup()
				}},
				{"asset_groups is switched", 2, func() {
					h.groupsOn = !h.groupsOn
					h.regroup()
				}},
				{"a list of groups is refused", 2, func() {
					h.trouble.noGroups = oneOf(h, "which", sandbox.EdgeAssetGroups, sandbox.EdgeContainedPages, sandbox.EdgeAssignedUsers)
				}},
			},
			begins: h.beginWithGroups,
			read:   h.checkGroupsNamed,
			forbids: func(c *command, w *sentWrite) string {
				if c.knowsGroups() && h.given(w.seat) != 0 {
					return "a group gives the holder a task"
				}
				return ""
			},
		}
	})
}

func (h *history) enrol(group, holder string, set taskSet) {
	h.admit(holder)
	h.groups[group].members[holder] = set
	h.regroup()
}

// regroup tells the sandbox of the groups.
func (h *history) regroup() {
	for _, id := range modelGroups {
		g := sandbox.Group{ID: sandbox.ID(id), Name: "Group" + id}
		for _, page := range modelPages {
			if h.groups[id].pages[page] && !h.away[page] {
				g.Pages = append(g.Pages, sandbox.ID(page))
			}
		}
		for _, who := range slices.Sorted(maps.Keys(h.groups[id].members)) {
			g.Members = append(g.Members, sandbox.Assignment{User: sandbox.ID(who), Tasks: h.groups[id].members[who].forSandbox()})
		}
		h.box.SetGroup("1", g)
	}
	h.see(h.groupsOn)
}

// knowsGroups reports whether a command reads the groups or writes nothing. An offboarding tries them whatever the policy
// says, and a restore if its run did. Both go on if they are refused.
func (c *command) knowsGroups() bool {
	tries := c.kind == audit.KindOffboard || c.kind == audit.KindRestore && c.of.needsGroups && c.of.kind != audit.KindOffboard
	return c.needsGroups || tries && c.noGroups == "" && c.chaos == 0
}

// beginWithGroups refuses the list of groups, or one of group 61's.
func (h *history) beginWithGroups(c *command) {
	c.needsGroups = h.groupsOn && c.kind != audit.KindRestore
	if c.noGroups == "" {
		return
	}
	h.refuse(map[bool]string{true: "1", false: "61"}[c.noGroups == sandbox.EdgeAssetGroups], c.noGroups)
	for _, page := range modelPages {
		mightReach := map[sandbox.Edge]bool{
			sandbox.EdgeAssetGroups:    true,
			sandbox.EdgeContainedPages: len(h.groups["61"].members) > 0,
			sandbox.EdgeAssignedUsers:  h.groups["61"].pages[page] && !h.away[page],
		}[c.noGroups]
		if mightReach && c.needsGroups {
			c.ungrouped = append(c.ungrouped, page)
		}
	}
}

func (h *history) checkGroupsNamed(c *command) {
	if !c.judged() || !c.needsGroups {
		return
	}
	for _, f := range c.res.Findings {
		b := breachOf(f)
		for _, id := range modelGroups {
			gives := h.groups[id].pages[b.page] && h.groups[id].members[b.holder]&setOf(f.Tasks) != 0
			if b.rule == "access" && gives && c.readWhole(b.page) && !slices.Contains(f.Via, "Group"+id) {
				h.t.Fatalf("%v does not name group %s", b, id)
			}
		}
	}
}
