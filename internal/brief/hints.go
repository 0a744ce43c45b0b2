package brief

import (
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/rule"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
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
		sentences = append(sentences, fmt.Sprintf("%s is new, and has no tags yet. List it with the tags of all who work on it. "+
			"Where revocation is on, listing it lets the audit remove access there, so check your edit with: audit check --against last. "+
			"Add under pages: - {%s, tags: []}", text.Named(short(p.Name), short(string(p.ID))), entry))
	}
	return sentences
}

// Answer says which commands answer r's findings, each between two of mark. It is "" if none does.
// It names nobody, since the first holder in a list is the likeliest intruder.
func Answer(r *audit.Result, mark string) string {
	var link, allow string
	for i := range r.Findings {
		f := &r.Findings[i]
		if lacksAddress(f) {
			link = "First link those without an address: " + mark + "audit link --suggested" + mark
		}
		if rule.Of(f.Rule).Class == rule.Access && !f.Fixed && !place.Of(f.Business, f.Page).IsPortfolio() {
			allow = "If one of these is fine: " + mark + `audit allow ID --reason "why"` + mark
		}
	}
	if link != "" && allow != "" {
		return link + ". " + allow
	}
	return link + allow
}

// lacksAddress reports whether f is a doubt about somebody who has neither an address at Meta nor a link.
func lacksAddress(f *audit.Finding) bool {
	inDoubt := f.Rule == policy.IdentityUnknown || f.Rule == policy.Undecided
	mayBePerson := f.Kind == policy.Person || f.Kind == policy.UnknownKind
	return inDoubt && mayBePerson && f.LinkedEmail == "" && (f.Email == "" || f.EmailLastSeen)
}
