package audit

import (
	"cmp"
	"fmt"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/policy"
)

// takePortfolio adds the business's portfolio, if it was asked for.
func (r *reading) takePortfolio(b *collect.Business) {
	if b.Portfolio == nil {
		return
	}
	place := pageFrom(b.ID, &b.Portfolio.Page)
	place.Name = portfolioName(b.Business)
	r.portfolios = append(r.portfolios, portfolioOf(place, cmp.Or(b.Portfolio.TwoFactor, "unknown")))
	if f := b.Portfolio.Fault; f != nil && (!r.req.Optional || r.req.pol != nil && r.req.pol.Portfolio) {
		r.problem(fmt.Sprint("portfolio", b.ID, f.Cause), fmt.Sprintf("The %s could not be read whole: %v", place.Name, f))
	}
}

func portfolioName(b policy.Business) string { return "portfolio " + cmp.Or(b.Name, string(b.ID)) }
