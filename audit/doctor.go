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

// The outcomes. Only Broken would keep a run from being complete. What could
// not be seen is a Doubt.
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

// Diagnose reads a sample of each business's Pages as a run would, with the
// History if there is one, and records nothing. Of a business without an ID, it
// checks the token alone.
func (a *Auditor) Diagnose(ctx context.Context, pol *policy.Policy) []Check {
	req := requestFor(pol, Scope{})
	req.Sample, req.Self = sampleSize, true
	d := &doctor{connection: newConnection(*a), pol: pol}
	defer d.close()
	past, _, err := recall(d.History, KindAudit)
	if err != nil {
		d.add("history", Broken, "%v", err)
	}
	if by := d.readRoster(pol, past); !by.complete() {
		d.add("roster", Broken, "%s", by.problems[0])
	} else if r := by.roster; r != nil {
		d.add("roster", Healthy, "%s has %d current, %d left and %d in doubt", r.Path, r.Current, r.Left, r.Doubtful)
	}
	found := businesses{}
	for _, b := range req.Businesses {
		if len(req.Businesses) > 1 {
			d.prefix = "business " + text.Named(b.Name, b.ID) + ", "
		}
		if err := d.meta.Connect(b.TokenEnv); err != nil {
			d.add("token", Broken, "%v", err)
			continue
		}
		one := req
		one.Businesses = []policy.Business{b}
		got := d.look(ctx, one, past)
		found[b.ID] = got.businesses[b.ID]
		v := visit{d, got, found[b.ID], checkSelves(pol, past.TokenOwners, got, past.database).stale[b.ID]}
		v.examine()
	}
	d.prefix = ""
	d.sumUp(req, found)
	return d.checks
}

// sumUp adds the checks that are about no one business.
func (d *doctor) sumUp(req request, found businesses) {
	for _, warning := range idleProtection(d.pol, found).warnings {
		d.add("protect", Doubt, "%s", warning)
	}
	broken := slices.ContainsFunc(d.checks, func(c Check) bool { return c.Health == Broken })
	tokenOnly := slices.ContainsFunc(req.Businesses, func(b policy.Business) bool { return b.ID == "" })
	if !d.sampled && !broken && !tokenOnly {
		d.add("Pages", Broken, "no Page is in scope, so a run would audit nothing. List a Page, take ignore off one, or set discover")
	}
	for _, problem := range clockProblems(d.skew()).problems {
		d.add("clock", Broken, "%s", problem)
	}
	served := d.meta.Served()
	if warning := collect.VersionWarning(d.GraphVersion, served); warning != "" {
		d.add("API version", Doubt, "%s", warning)
	} else if served != "" {
		d.add("API version", Healthy, "%s asked for and served", served)
	}
}

type doctor struct {
	*connection
	pol     *policy.Policy
	prefix  string
	checks  []Check
	sampled bool
}

func (d *doctor) add(name string, h Health, format string, args ...any) {
	d.checks = append(d.checks, Check{d.prefix + name, h, fmt.Sprintf(format, args...)})
}

func brokenIf(breaksRun bool) Health {
	if breaksRun {
		return Broken
	}
	return Doubt
}

// A visit is the doctor's look at one business. What the reading itself calls a
// problem decides what has failed, so that doctor and run cannot disagree.
type visit struct {
	*doctor
	reading reading
	b       *collect.Business
	// staleSelf says why the policy's self is not trusted, if it is not.
	staleSelf string
}

// causedProblem reports whether a fault that matches is behind any problem that a run would have.
func (v *visit) causedProblem(match func(*collect.Fault) bool) bool {
	return slices.ContainsFunc(v.reading.faults, match)
}

func (v *visit) examine() {
	b, f := v.b, v.b.Identity.Fault
	sameFault := func(other *collect.Fault) bool { return other.Repeats(f) }
	switch {
	case f == nil:
		v.add("token", Healthy, "%s belongs to %s", b.TokenEnv, text.Named(b.Identity.Name, b.Identity.ID))
	case b.ID == "" && b.Identity.TokenFault != nil, !v.reading.answered(b.ID) && v.causedProblem(sameFault):
		// Every other check would only repeat it.
		v.add("token", Broken, "%s: %v", b.TokenEnv, f)
		return
	default:
		v.add("token", Doubt, "Meta does not tell whose %s is, which a run can do without: %s", b.TokenEnv, f.What)
	}
	v.expiry()
	v.permissions()
	if b.ID == "" {
		return
	}
	if v.staleSelf != "" {
		v.add("self", Doubt, "%s", v.staleSelf)
	}
	v.directory()
	v.otherWaysIn()
	v.pages()
}

func (v *visit) expiry() {
	info := v.b.Identity.Token
	switch warning := v.b.ExpiryWarning(v.reading.now); {
	case v.b.Identity.TokenFault != nil:
		v.add("expiry and permissions", Doubt, "Meta does not tell, so no warning can come before the token expires: %v",
			v.b.Identity.TokenFault)
	case info.Invalid:
		v.add("expiry", Doubt, "Meta calls the token invalid. Make a new one and put it in %s", v.b.TokenEnv)
	case warning != "":
		v.add("expiry", Doubt, "%s", warning)
	case info.Expires.IsZero():
		v.add("expiry", Healthy, "the token never expires")
	default:
		v.add("expiry", Healthy, "the token expires on %s", info.Expires.Format(time.DateOnly))
	}
}

var permissions = []struct{ name, use string }{
	{"pages_manage_metadata", "reading who has access"},
	{"business_management", "discovery, partners, the portfolio, asset groups, addresses and two-factor states"},
	{"pages_show_list", "getting Page tokens"},
	{"pages_read_engagement", "looking up a Page's name and token"},
}

func (v *visit) permissions() {
	granted := v.b.Identity.Token.Scopes
	if granted == nil {
		if v.b.Identity.TokenFault == nil {
			v.add("permissions", Doubt, "Meta does not list the token's permissions")
		}
		return
	}
	for _, p := range permissions {
		if slices.Contains(granted, p.name) {
			v.add("permission", Healthy, "%s is granted", p.name)
			continue
		}
		blamed := v.causedProblem(func(f *collect.Fault) bool { return f.Blames(p.name) })
		v.add("permission", brokenIf(blamed), "the token lacks %s, which is for %s. Make a new token with it", p.name, p.use)
	}
}

func (v *visit) directory() {
	dir, hiding := v.b.Directory, v.b.Hiding(v.pol)
	listed := text.Count(dir.People(), "business user")
	switch {
	case dir.Fault != nil:
		v.add("directory", brokenIf(v.reading.req.needDirectory), "%v", dir.Fault)
	case dir.TwoFactorFault != nil:
		v.add("directory", brokenIf(v.reading.needsTwoFactor(v.b.ID)), "it gives addresses, but no two-factor states: %v",
			dir.TwoFactorFault)
	case hiding != "": // which is told beside any of the above
	case len(v.b.Hidden) > 0:
		v.add("directory", Healthy, "%s listed, and the policy links the %d found hidden", listed, len(v.b.Hidden))
	case dir.People() == 0:
		v.add("directory", Doubt, "it is empty, so it hides everybody. %s", v.b.CureForHidden())
	default:
		v.add("directory", Healthy, "%s listed", listed)
	}
	if hiding != "" {
		v.add("directory", Doubt, "it lists %s, but %s", listed, hiding)
	}
}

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

func (v *visit) pages() {
	if v.b.ListingFault != nil {
		v.add("discovery", Broken, "%v", v.b.ListingFault)
	} else if v.b.Discover {
		v.add("discovery", Healthy, "the owned and the client Pages can be listed")
	}
	if len(v.reading.pages) == 0 && v.b.ListingFault == nil {
		v.add("Pages", Broken, "there is no Page to audit. "+
			"Assign Pages to the business and to the token's user, or list them in the policy")
	}
	shown := 0
	for i := range v.reading.pages {
		// A broken listing brings along every Page that the history knows.
		if p := &v.reading.pages[i]; p.Status != Ignored && (shown < sampleSize || p.Status == Complete) {
			shown++
			v.page(p)
		}
	}
}

func (v *visit) page(p *Page) {
	v.sampled = true
	name := "Page " + text.Named(p.Name, p.ID)
	if p.Status != Complete {
		v.add(name, Broken, "%s", p.Problem)
		return
	}
	token := "a Page token"
	if v.b.LacksToken(p.ID) {
		token = "the configured token"
	}
	v.add(name, Healthy, "%s, as total_count says; read with %s", text.Count(*p.TotalCount, "row"), token)
	var unknown []policy.Task
	for _, a := range p.Access {
		unknown = append(unknown, slices.DeleteFunc(slices.Clone(a.Tasks), v.pol.Knows)...)
	}
	slices.Sort(unknown)
	if len(unknown) > 0 {
		v.add(name, Doubt, "this release does not know the task %s. List it under extra_tasks", text.Join(slices.Compact(unknown)))
	}
	if !showsSelf(v.b, v.b.Self, p) {
		v.add(name, Doubt, "the token's own user is not found among its holders, so changes to its admins would be held. "+
			"Set self on the business in the policy")
	}
}
