package audit

import "github.com/pageaudit/pageaudit/internal/text"

// otherWaysIn examines the portfolio and the asset groups, where the policy audits them.
func (v *visit) otherWaysIn() {
	if p := v.b.Portfolio; p != nil && p.Fault != nil {
		v.add("portfolio", Broken, "%v", p.Fault)
	} else if p != nil {
		v.add("portfolio", Healthy, "%s with their roles, invitations included", text.Count(len(p.Rows), "member"))
	}
	if g := v.b.Groups; g != nil && g.Fault != nil {
		v.add("asset groups", Broken, "%v", g.Fault)
	} else if g != nil {
		v.add("asset groups", Healthy, "%s read whole", text.Count(g.Count, "group"))
	}
}
