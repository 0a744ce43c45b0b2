package alert

import (
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

func TestWhatThePolicyHasDroppedIsNoLongerCountedAsNew(t *testing.T) {
	g := newRig(t)
	g.kept(appear(policy.High, 1, 2), appear(policy.Low, 3, 200))
	g.kept(func(r *audit.Result) {
		r.Dropped = []audit.Dropped{{Business: "1", Page: "200", PageName: "Acme UK", What: "email_domains", Findings: r.Findings[2:]}}
		r.Findings = r.Findings[:2]
	})
	g.sent().has("audit: 2 new findings", "has 2 findings", "*New findings* (2)", "leaves out email_domains", "Person 3 ", "Left open")
}

func TestAHeadlineCountsNoMoreThanTheVerdict(t *testing.T) {
	g := newRig(t)
	g.kept(appear(policy.Critical, 1, 3))
	g.sent(scoped, func(r *audit.Result) { r.Findings = r.Findings[:1] }).
		has("audit: news since run 1, with 3 new critical findings", "*New findings* (3)").lacks("audit: 3 new findings")
}

func TestAFirstMessageSpeaksOfNoEarlierOne(t *testing.T) {
	g := newRig(t)
	g.kept(appear(policy.High, 1, 3), worsen)
	g.kept(ease)
	g.sent(func(r *audit.Result) {
		r.Resolved, r.Findings = r.Findings[1:], r.Findings[:1]
		r.Resolved[0].Resolution = audit.Allowed
	}).has("it was critical", "Came and went", "not told while it was open").lacks("last message")
}

func TestAFindingThatGaveWayIsNoLongerCountedAsNew(t *testing.T) {
	g := newRig(t)
	g.kept(appear(policy.High, 1, 100))
	g.sent(func(r *audit.Result) { r.Findings = r.Findings[:97] }).has("audit: 97 new findings", "has 97 findings")
}
