package audit

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/collect"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A Health is the outcome of a Check.
type Health string

// The outcomes. Only Broken would keep a run from being complete.
const (
	Healthy Health = "ok"
	Doubt   Health = "warning"
	Broken  Health = "failed"
)

// A Check is one thing that Diagnose tried. Detail has the cure where one is needed.
type Check struct {
	Name   string `json:"name"`
	Health Health `json:"status"`
	Detail string `json:"detail"`
}

const sampleSize = 5

// Diagnose tries each business's token on a sample of its Pages. It only reads.
// Of a business without an ID, it checks the token alone.
func (a *Auditor) Diagnose(ctx context.Context, pol *policy.Policy) []Check {
	a, meta := a.open()
	defer meta.Close()
	req := requestFor(pol, Scope{})
	req.Sample, req.Self = sampleSize, true
	d := &doctor{pol: pol, now: a.now()}
	for _, b := range req.Businesses {
		if len(req.Businesses) > 1 {
			d.prefix = "business " + text.Named(b.Name, b.ID) + ", "
		}
		if err := meta.Connect(b.TokenEnv); err != nil {
			d.add("token", Broken, "%v", err)
		} else {
			one := req
			one.Businesses = []policy.Business{b}
			d.examine(a.read(ctx, meta, one, memory{}), b.ID)
		}
	}
	if !d.sampled && len(pol.Pages) > 0 && !slices.ContainsFunc(d.checks, func(c Check) bool { return c.Health == Broken }) {
		d.checks = append(d.checks, Check{"Pages", Broken, "every Page is ignored, so a run would audit nothing. Take ignore off one"})
	}
	switch served := meta.Served(); {
	case versionWarning(a.GraphVersion, served) != "":
		d.checks = append(d.checks, Check{"API version", Doubt, versionWarning(a.GraphVersion, served)})
	case served != "":
		d.checks = append(d.checks, Check{"API version", Healthy, served + " asked for and served"})
	}
	return d.checks
}

type doctor struct {
	pol     *policy.Policy
	now     time.Time
	prefix  string
	checks  []Check
	sampled bool
}

func (d *doctor) add(name string, h Health, format string, args ...any) {
	d.checks = append(d.checks, Check{d.prefix + name, h, fmt.Sprintf(format, args...)})
}

func brokenIf(needed bool) Health {
	if needed {
		return Broken
	}
	return Doubt
}

func (d *doctor) examine(got reading, business policy.ID) {
	b := got.businesses[business]
	if f := b.Identity.Fault; f != nil {
		d.add("token", Broken, "%s: %v", b.TokenEnv, f)
		return
	}
	d.add("token", Healthy, "%s belongs to %s", b.TokenEnv, text.Named(b.Identity.Name, b.Identity.ID))
	if d.tokenDetails(b); b.ID == "" {
		return
	}

	switch people := b.Directory.People(); {
	case b.Directory.Fault != nil:
		d.add("directory", brokenIf(d.pol.NeedsDirectory()), "%v", b.Directory.Fault)
	case people == 0:
		d.add("directory", Doubt, "it is empty, so addresses and two-factor states are unknown. Name people by ID, or make the token's user an admin of the business")
	default:
		d.add("directory", Healthy, "%s listed", text.Count(people, "business user"))
	}

	if b.ListingFault != nil {
		d.add("discovery", Broken, "%v", b.ListingFault)
	} else if b.Discover {
		d.add("discovery", Healthy, "the owned and the client Pages can be listed")
	}
	if len(got.pages) == 0 && b.ListingFault == nil {
		d.add("Pages", Broken, "there is no Page to audit. Assign Pages to the business and to the token's user, or list them in the policy")
	}
	for i := range got.pages {
		if p := &got.pages[i]; p.Status != Ignored {
			d.page(b, p)
		}
	}
}

func (d *doctor) tokenDetails(b *collect.Business) {
	info := b.Identity.Token
	switch warning := expiry(b, d.now); {
	case b.Identity.TokenFault != nil:
		d.add("expiry and permissions", Doubt, "Meta does not tell, so no warning can come before the token expires: %s", b.Identity.TokenFault.What)
	case info.Invalid:
		d.add("expiry", Broken, "Meta calls the token invalid. Make a new one and put it in %s", b.TokenEnv)
	case warning != "":
		d.add("expiry", Doubt, "%s", warning)
	case info.Expires.IsZero():
		d.add("expiry", Healthy, "the token never expires")
	default:
		d.add("expiry", Healthy, "the token expires on %s", info.Expires.Format(time.DateOnly))
	}
	if info.Scopes == nil {
		return
	}
	for _, scope := range []struct {
		name   string
		needed bool
	}{{"pages_manage_metadata", true}, {"business_management", b.Discover || d.pol.NeedsDirectory() || slices.Contains(d.pol.AlsoAudit, policy.Partner)}} {
		if slices.Contains(info.Scopes, scope.name) {
			d.add("permission", Healthy, "%s is granted", scope.name)
		} else {
			d.add("permission", brokenIf(scope.needed), "the token lacks %s. Make a new token with it", scope.name)
		}
	}
}

func (d *doctor) page(b *collect.Business, p *Page) {
	d.sampled = true
	name := "Page " + text.Named(p.Name, p.ID)
	if p.Status != Complete {
		d.add(name, Broken, "%s", p.Problem)
		return
	}
	token := "a Page token"
	if b.LacksToken(p.ID) {
		token = "the configured token"
	}
	d.add(name, Healthy, "%s, as total_count says; read with %s", text.Count(*p.TotalCount, "row"), token)
	var unknown []policy.Task
	for _, a := range p.Access {
		unknown = append(unknown, slices.DeleteFunc(slices.Clone(a.Tasks), d.pol.Knows)...)
	}
	if slices.Sort(unknown); len(unknown) > 0 {
		d.add(name, Doubt, "this release does not know the task %s. List it under extra_tasks", text.Join(slices.Compact(unknown)))
	}
	if !showsSelf(b, b.Self, p) {
		d.add(name, Doubt, "the token's own user is not found among its holders, so changes to its admins would be held. Set self on the business in the policy")
	}
}
