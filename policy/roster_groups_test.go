package policy

import (
	"strings"
	"testing"
)

func TestRosterGroupsAreForAllowAlone(t *testing.T) {
	const groups = "groups: {care: {roster: {Team: Care}}, front: [care]}\nroster: {}\n"
	for src, want := range map[string]string{
		groups + "deny: [{who: care}]":                                               "can be used only in allow",
		groups + "revoke: {protect: front}":                                          `the group "front" goes by the roster`,
		groups + "accept: [{rule: leaver, who: care, until: 2027-01-31, reason: x}]": "can be used only in allow",
		"groups: {care: {roster: {Team: Care}}}":                                     "the policy has none",
		"groups: {care: {roster: {}}}\nroster: {}":                                   "needs a column",
		"groups: {care: {roster: {Team: []}}}\nroster: {}":                           "a value for each",
		"groups: {care: {Team: Care}}\nroster: {}":                                   `unknown key "Team"`,
		"allow: [{who: 7, tasks: ANALYZE, pages: []}]":                               "could mean every Page or none",
		"allow: [{who: 7, tasks: ANALYZE, pages: [Acme UK]}]":                        "is not an ID",
	} {
		if got := refusal(t, head+src); !strings.Contains(got, want) {
			t.Errorf("%s: %s", src, got)
		}
	}
	if got := refusal(t, "businesses: [{id: 1, discover: true, admins: care}]\n"+groups); !strings.Contains(got, "only in allow") {
		t.Error(got)
	}
}

func TestPagesAddToTags(t *testing.T) {
	p := mustParse(t, head+"pages: [{id: 2, tags: emea}, {id: 3}]\nallow: [{who: 7, tasks: ANALYZE, tags: emea, pages: 4}, {who: 8, tasks: ANALYZE, pages: [3]}]")
	for page, want := range map[ID]string{"2": "8", "3": "7", "4": "8", "5": "7 8"} {
		holders, refused := []Holder{person("7", "ANALYZE"), person("8", "ANALYZE")}, []string{}
		for _, v := range p.Judge("1", page, holders, true, today).Violations {
			if refused = append(refused, string(holders[v.Holder].ID)); v.Message != "holds ANALYZE but is not allowed on this Page" {
				t.Error(v.Message)
			}
		}
		if got := strings.Join(refused, " "); got != want {
			t.Errorf("Page %s refuses %s", page, got)
		}
	}
	if _, listed := p.Page("1", "4"); listed {
		t.Error("a rule lists a Page")
	}
}

func TestBusinessSuitesWordsAreTasks(t *testing.T) {
	p := mustParse(t, head+"roles: {content: [Content, Messages]}\nallow: [{who: 7, tasks: [Content, community activity]}, {who: 8, tasks: [Ads, INSIGHTS]}]")
	for i, want := range []string{"holds CREATE_CONTENT, MESSAGING and MODERATE", "holds ADVERTISE and ANALYZE"} {
		if got := holds(p.Grants[i].Tasks); got != want {
			t.Error(got)
		}
	}
}
