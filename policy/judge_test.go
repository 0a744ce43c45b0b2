package policy

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

var today = time.Date(2027, 2, 1, 3, 0, 0, 0, time.UTC)

func person(id ID, tasks ...Task) Holder { return Holder{ID: id, Kind: Person, Tasks: tasks} }

func (h Holder) as(kind Kind) Holder         { h.Kind = kind; return h }
func (h Holder) at(email string) Holder      { h.Email = email; return h }
func (h Holder) with(state TwoFactor) Holder { h.TwoFactor = state; return h }

// brief gives each violation as "rule severity [tasks]", and each undecided check as "rule?".
func brief(v Verdict) (s string) {
	for _, x := range v.Violations {
		s += fmt.Sprintf("; %s %s %v", x.Rule, x.Severity, x.Tasks)
	}
	for _, x := range v.Undecided {
		s += fmt.Sprintf("; %s?", x.Rule)
	}
	return s[min(2, len(s)):]
}

func TestJudgeOneHolder(t *testing.T) {
	const (
		analyst = "{who: 7, tasks: ANALYZE}"
		ended   = "{who: 7, tasks: ADVERTISE, until: 2027-01-31}"
		byMail  = "{who: Ada@example.com, tasks: ADVERTISE}"
		all     = "{who: everyone, tasks: MANAGE}"
	)
	allow := func(rules string) string { return "allow: [" + rules + "]\n" }
	for _, c := range []struct {
		policy string
		holder Holder
		want   string
	}{
		{allow(analyst), person("7", "PROFILE_PLUS_ANALYZE", "analyze"), ""},
		{allow(analyst), person("7"), ""},
		{allow(analyst), person("07"), "unlisted high []"},
		{allow(analyst), person("8", "TELEPORT", "ANALYZE"), "unlisted high [ANALYZE TELEPORT]"},
		{allow(analyst), person("8", "PROFILE_PLUS_MANAGE"), "unlisted critical [PROFILE_PLUS_MANAGE]"},
		{allow(analyst), person("7", "ANALYZE", "PROFILE_PLUS_ADVERTISE"), "excess_tasks medium [PROFILE_PLUS_ADVERTISE]"},
		{allow(analyst), person("7", "MANAGE", "TELEPORT"), "excess_tasks critical [MANAGE]; unknown_task low [TELEPORT]"},
		{allow(analyst) + "extra_tasks: TELEPORT", person("7", "TELEPORT"), "excess_tasks medium [TELEPORT]"},
		{allow("{who: 7, tasks: teleport}") + "extra_tasks: TELEPORT", person("7", "TELEPORT"), ""},
		{allow("{who: 7, tasks: []}"), person("7", "ANALYZE"), "excess_tasks medium [ANALYZE]"},
		{allow("{who: 7, tasks: PROFILE_PLUS_FULL_CONTROL}"), person("7", "MANAGE", "TELEPORT"), ""},
		{allow("{who: 7, tasks: PROFILE_PLUS_MANAGE}"), person("7", "MANAGE", "PROFILE_PLUS_MANAGE"), "excess_tasks critical [MANAGE]"},

		{allow(analyst + "," + ended), person("7", "ANALYZE", "ADVERTISE"), "expired high [ADVERTISE]"},
		{allow(ended), person("7", "ANALYZE", "ADVERTISE"), "excess_tasks medium [ADVERTISE ANALYZE]"},
		{allow(ended + ", {who: 7, tasks: ADVERTISE, until: 2027-02-01}"), person("7", "ADVERTISE"), ""},
		{allow("{who: 7, tasks: MANAGE, until: 2027-01-31}"), person("7", "MANAGE", "ANALYZE"), "expired critical [ANALYZE MANAGE]"},

		{allow(all), person("7", "ANALYZE").as(SystemUser), ""},
		{allow(all), person("7", "ANALYZE").as(UnknownKind), ""},
		{allow(all), person("7", "ANALYZE").as(Partner), "unlisted high [ANALYZE]"},
		{allow(all), person("7", "ANALYZE").as(Direct), "unlisted high [ANALYZE]"},
		{allow(analyst), person("7", "ANALYZE").as(Partner), ""},
		{allow("{who: a, tasks: ANALYZE}") + "groups: {a: [b, c], b: d, c: d, d: 7}", person("7", "ANALYZE"), ""},
		{allow("{who: b, tasks: ANALYZE}") + "groups: {a: [b, 7], b: 8}", person("7", "ANALYZE"), "unlisted high [ANALYZE]"},
		{allow("{who: a, tasks: ANALYZE}") + "groups: {a: everyone}", person("7", "ANALYZE"), ""},
		{allow("{who: 7, tasks: ANALYZE, tags: [a, b]}") + "pages: [{id: 2, tags: b}, {id: 3, tags: a}]", person("7", "ANALYZE"), ""},
		{allow("{who: 7, tasks: ANALYZE, tags: a}") + "pages: [{id: 3, tags: a}]", person("7", "ANALYZE"), "unlisted high [ANALYZE]"},
		{"pages: [{id: 3, allow: [" + analyst + "]}]", person("7", "ANALYZE"), "unlisted high [ANALYZE]"},

		{allow(byMail), person("7", "ADVERTISE").at("ADA@Example.com"), ""},
		{allow(byMail), person("7", "ADVERTISE").at("bo@example.com"), "unlisted high [ADVERTISE]"},
		{allow(byMail), person("7", "ADVERTISE").at("ada@example.com").as(Direct), "unlisted high [ADVERTISE]"},
		{allow(byMail), person("7", "ADVERTISE").as(SystemUser), "unlisted high [ADVERTISE]"},
		{allow(byMail), person("7", "MANAGE").as(UnknownKind), "identity_unknown critical [MANAGE]"},
		{allow(byMail + "," + analyst), person("7", "ADVERTISE", "MODERATE"), "identity_unknown medium [ADVERTISE MODERATE]"},
		{allow(byMail + "," + analyst), person("7", "MODERATE"), "excess_tasks medium [MODERATE]"},
		{allow(byMail + "," + ended), person("7", "ADVERTISE"), "identity_unknown high [ADVERTISE]"},
		{allow("{who: a@example.com, tasks: ADVERTISE, until: 2027-01-31}"), person("7", "ADVERTISE"), "unlisted high [ADVERTISE]"},
		{allow("{who: a@example.com, tasks: ADVERTISE, until: 2027-01-31}," + byMail), person("7", "ADVERTISE"), "identity_unknown high [ADVERTISE]"},

		{allow(all) + "require: {two_factor: admins}", person("7", "MANAGE").with(TwoFactorOff), "no_two_factor medium []"},
		{allow(all) + "require: {two_factor: admins}", person("7", "MANAGE").with(TwoFactorOn), ""},
		{allow(all) + "require: {two_factor: admins}", person("7", "ANALYZE").with(TwoFactorOff), ""},
		{allow(all) + "require: {two_factor: everyone}", person("7").with(TwoFactorOff), "no_two_factor medium []"},
		{allow(all) + "require: {two_factor: everyone}", person("7").with(TwoFactorUnknown), "no_two_factor?"},
		{allow(all) + "require: {two_factor: everyone, email_domains: example.com}", person("7").as(SystemUser), ""},
		{allow(all) + "require: {two_factor: everyone, email_domains: example.com}", person("7").as(UnknownKind), "no_two_factor?; outside_email?"},
		{allow(all) + "require: {email_domains: example.com}", person("7").at("a@EXAMPLE.com"), ""},
		{allow(all) + "require: {email_domains: example.com}", person("7").at("a@eu.example.com"), "outside_email medium []"},
		{
			allow(all) + "require: {two_factor: everyone, email_domains: example.com}\npages: [{id: 2, require: {two_factor: none}}]",
			person("7").at("a@example.org").with(TwoFactorOff), "outside_email medium []",
		},
	} {
		if got := brief(mustParse(t, head+c.policy).Judge("1", "2", []Holder{c.holder}, true, today)); got != c.want {
			t.Errorf("%s\n%+v\n got %s\nwant %s", c.policy, c.holder, got, c.want)
		}
	}
}

func TestJudgeGivesItsReasons(t *testing.T) {
	holders := []Holder{
		person("1001", "MANAGE").at("max@example.org").with(TwoFactorOff),
		person("1004", "MODERATE", "ANALYZE", "ADVERTISE").at("kim@example.com"),
		person("5", "ADVERTISE").as(SystemUser),
		person("6").as(Partner),
	}
	want := Verdict{
		AllowedBy: [][]int{{17}, {19}, {}, {}},
		Matched:   []int{0, 2, 3},
		Violations: []Violation{
			{Rule: NoTwoFactor, Severity: Medium, Holder: 0, Tasks: []Task{}, Allowed: []Task{"ANALYZE", "MANAGE"}, Lines: []int{23}, Message: "has two-factor authentication off; the policy requires it of admins", Cause: "has two-factor authentication off; the policy requires it of admins"},
			{Rule: OutsideEmail, Severity: Medium, Holder: 0, Tasks: []Task{}, Allowed: []Task{"ANALYZE", "MANAGE"}, Lines: []int{24}, Message: "has an address at example.org, which is not an allowed domain", Cause: "has an address at example.org, which is not an allowed domain"},
			{Rule: Expired, Severity: High, Holder: 1, Tasks: []Task{"ADVERTISE", "MODERATE"}, Allowed: []Task{"ANALYZE"}, Lines: []int{19, 32}, Message: "holds ADVERTISE and MODERATE under a rule that ended on 2027-01-31"},
			{Rule: ExcessTasks, Severity: Medium, Holder: 2, Tasks: []Task{"ADVERTISE"}, Allowed: []Task{"ANALYZE"}, Lines: []int{19}, Message: "holds ADVERTISE, which no rule allows"},
			{Rule: Unlisted, Severity: High, Holder: 3, Tasks: []Task{}, Allowed: []Task{}, Lines: []int{}, Message: "has access without tasks but is named by no rule"},
		},
	}
	if diff := cmp.Diff(want, mustParse(t, fullSample(t)).Judge("100200300", "200300400", holders, true, today)); diff != "" {
		t.Error(diff)
	}
	if holders[1].Tasks[0] != "MODERATE" {
		t.Error("Judge reordered a holder's tasks")
	}
}

func TestSharedPageIsJudgedForEachBusiness(t *testing.T) {
	p := mustParse(t, "businesses: [{id: 1}, {id: 2}]\npages: [{id: 3, business: 1, allow: [{who: 7, tasks: []}]}, {id: 3, business: 2}]")
	for business, want := range map[ID]string{"1": "", "2": "unlisted high []"} {
		if got := brief(p.Judge(business, "3", []Holder{person("7")}, true, today)); got != want {
			t.Errorf("business %s: got %q", business, got)
		}
	}
}

func TestUntilIsReadInTheZoneOfNow(t *testing.T) {
	p := mustParse(t, head+"allow: [{who: 7, tasks: ANALYZE, until: 2027-01-31}]")
	for _, hours := range []int{-11, 0, 13} {
		end := p.Grants[0].Ends(time.FixedZone("", hours*3600))
		for now, want := range map[time.Time]string{end.Add(-1): "", end: "expired high [ANALYZE]"} {
			if got := brief(p.Judge("1", "2", []Holder{person("7", "ANALYZE")}, true, now)); got != want {
				t.Errorf("at %s: got %q", now, got)
			}
		}
	}
}

func TestAdminLimits(t *testing.T) {
	p := mustParse(t, head+"allow: [{who: 7, tasks: MANAGE}]\nrequire: {min_admins: 2, max_admins: 2}")
	admin := person("7", "PROFILE_PLUS_MANAGE")
	inactive := admin.as(Direct)
	inactive.Inactive = true
	for _, c := range []struct {
		holders []Holder
		whole   bool
		want    string
	}{
		{[]Holder{admin, admin.as(Direct), inactive, admin.as(SystemUser), admin.as(Partner), person("7", "ANALYZE")}, true, ""},
		{[]Holder{admin, admin, admin}, false, "too_many_admins -1 [3] has 3 admins; the policy allows at most 2"},
		{[]Holder{admin, admin, admin.as(UnknownKind)}, true, "too_many_admins -1 [3] has 3 admins, counting 1 of unknown type; the policy allows at most 2"},
		{[]Holder{admin, admin.as(UnknownKind)}, true, "too_few_admins -1 [3] has 1 admin, not counting 1 of unknown type; the policy requires at least 2"},
		{nil, true, "too_few_admins -1 [3] has 0 admins; the policy requires at least 2"},
		{nil, false, ""},
	} {
		var got string
		for _, v := range p.Judge("1", "2", c.holders, c.whole, today).Violations {
			got += fmt.Sprintf("%s %d %v %s", v.Rule, v.Holder, v.Lines, v.Message)
		}
		if got != c.want {
			t.Errorf("got %q\nwant %q", got, c.want)
		}
	}
}

func TestProtects(t *testing.T) {
	const groups = "groups: {a: [7, b], b: Ada@example.com, other: bo@example.com}\n"
	for _, c := range []struct {
		protect, resolved string
		holder            Holder
		is, might         bool
	}{
		{"[]", "", person("7"), false, false},
		{"a", "", person("7"), true, false},
		{"a", "", person("8").at("ADA@example.com"), true, false},
		{"a", "", person("8").at("bo@example.com"), false, false},
		{"a", "", person("8"), false, true},
		{"a", "", person("8").as(UnknownKind), false, true},
		{"a", "", person("8").as(SystemUser), false, false},
		{"a", "ada@example.com", person("8"), false, false},
		{"everyone", "", person("8").as(SystemUser), true, false},
	} {
		p := mustParse(t, head+groups+"revoke: {protect: "+c.protect+"}")
		if is, might := p.Protects(c.holder, func(address string) bool { return address == c.resolved }); is != c.is || might != c.might {
			t.Errorf("%+v: got %v, %v", c, is, might)
		}
	}
}
