package policy

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

func TestProseCutByACommentIsAWarning(t *testing.T) {
	const rule = "allow:\n- who: 7\n  tasks: []\n  reason: "
	for src, want := range map[string]string{
		rule + "Ticket #4711 approved":                             `5:11: reason is read as "Ticket", since YAML takes "#4711 approved"`,
		rule + "Ticket # 4711\n  until: 2027-01-31":                `5:11: reason is read as "Ticket", since YAML takes "# 4711"`,
		rule + "Ticket # 4711 approved":                            `5:11: reason is read as "Ticket", since YAML takes "# 4711 approved"`,
		rule + "See # OPS-471, by Ada":                             `5:11: reason is read as "See", since YAML takes "# OPS-471, by Ada"`,
		rule + "Case # 12 approved":                                `5:11: reason is read as "Case", since YAML takes "# 12 approved"`,
		rule + "Winter # 2027-01-31, by Ada":                       "",
		rule + "For the\n    launch\t#sommer\n# next\nroles: []":   `5:11: reason is read as "For the launch", since YAML takes "#sommer"`,
		rule + "&r See #1\n- {who: 8, tasks: [], reason: *r}":      `5:11: reason is read as "See", since YAML takes "#1"`,
		"allow:\n- Reason: See #1\n  who: 7\n  tasks: []":          `3:11: reason is read as "See", since YAML takes "#1"`,
		"allow:\n- who: 7\n  tasks: []\n  reason:\n    See #1":     `6:5: reason is read as "See", since YAML takes "#1"`,
		"pages: [{id: 2, name: Store #12\n  }]":                    `2:23: name is read as "Store", since YAML takes "#12"`,
		"pages:\n- id: &é 2\n  ignore: Sold #R&Dé":                 `4:11: ignore is read as "Sold", since YAML takes "#R&Dé"`,
		rule + `"Ticket #4711" #ok`:                                "",
		rule + "'Ticket' #ok":                                      "",
		rule + "> #ok\n    Ticket #4711":                           "",
		rule + "Ticket#4711":                                       "",
		rule + "Winter # 2 weeks, agreed with Ada":                 "",
		rule + "Winter ## agreed\n  #until: 2027-01-31":            "",
		rule + "Winter\n  #until: 2027-01-31":                      "",
		"allow:\n- who: 7 #Ada\n  tasks: MANAGE #all":              "",
		"allow:\n- {who: 7, tasks: [], reason: Winter} #temporary": "",
	} {
		var wanted []string
		if want != "" {
			wanted = []string{"p.yaml:" + want + " for a comment; put the whole value in quotes"}
		}
		if diff := cmp.Diff(wanted, mustParse(t, head+src).Warnings()); diff != "" {
			t.Errorf("%s\n%s", src, diff)
		}
	}
}

func TestManyWarningsLeaveThePolicyValid(t *testing.T) {
	got := mustParse(t, head+"allow:\n"+strings.Repeat("- who: 7\n  tasks: []\n  reason: See #1\n", 2*yamldoc.MaxMistakes)).Warnings()
	if len(got) != yamldoc.MaxMistakes+1 || !strings.Contains(got[yamldoc.MaxMistakes], "more than these 1000 warnings") {
		t.Errorf("got %d warnings", len(got))
	}
}
