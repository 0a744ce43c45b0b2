package brief

import (
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
)

// NewPages words each Page that r is the first to find, with the line that lists it in the policy.
func NewPages(r *audit.Result) (sentences []string) {
	for i := range r.Pages {
		p := &r.Pages[i]
		if !p.New || r.Run.Kind != audit.KindAudit {
			continue
		}
		entry := fmt.Sprintf("id: %q", p.ID)
		if len(r.Evidence.Businesses) > 1 || len(r.Run.Scope.Businesses) > 0 {
			entry += fmt.Sprintf(", business: %q", p.Business)
		}
		if name := short(p.Name); name != "" {
			entry += fmt.Sprintf(", name: %q", name)
		}
		sentences = append(sentences, fmt.Sprintf("%s is new. It has no tags yet, so no rule for a tag applies to it. "+
			"Add under pages: - {%s}", text.Named(short(p.Name), short(string(p.ID))), entry))
	}
	return sentences
}

// Answer returns the command that says "this one is fine", or "" if r has no finding that it answers.
// It names nobody, since the first holder in a list is the likeliest intruder.
func Answer(r *audit.Result) string {
	for i := range r.Findings {
		if f := &r.Findings[i]; rule.Of(f.Rule).Class == rule.Access && !f.Fixed && !place.Of(f.Business, f.Page).IsPortfolio() {
			return `audit allow ID --reason "why"`
		}
	}
	return ""
}
