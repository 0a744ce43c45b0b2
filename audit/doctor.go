package audit

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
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
	s := a.newSession()
	defer s.api.Close()
	job := newSurvey(pol, Scope{})
	d := &doctor{pol: pol, job: &job, now: s.Now()}
	for _, b := range job.businesses {
		if len(job.businesses) > 1 {
			d.prefix = "business " + text.Named(b.Name, b.ID) + ", "
		}
		if c, err := s.client(b.TokenEnv); err != nil {
			d.add("token", Broken, "%v", err)
		} else {
			d.examine(ctx, newSight(b, c, &job, nil))
		}
	}
	if !d.sampled && len(pol.Pages) > 0 && !slices.ContainsFunc(d.checks, func(c Check) bool { return c.Health == Broken }) {
		d.checks = append(d.checks, Check{"Pages", Broken, "every Page is ignored, so a run would audit nothing. Take ignore off one"})
	}
	switch served := s.api.Served(); {
	case versionWarning(s.GraphVersion, served) != "":
		d.checks = append(d.checks, Check{"API version", Doubt, versionWarning(s.GraphVersion, served)})
	case served != "":
		d.checks = append(d.checks, Check{"API version", Healthy, served + " asked for and served"})
	}
	return d.checks
}

type doctor struct {
	pol     *policy.Policy
	job     *survey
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

func (d *doctor) examine(ctx context.Context, b *sight) {
	b.identity = identify(ctx, b.client, true)
	if f := b.identity.fault; f != nil {
		d.add("token", Broken, "%s: %v", b.TokenEnv, f)
		return
	}
	d.add("token", Healthy, "%s belongs to %s", b.TokenEnv, text.Named(b.identity.me.Name, b.identity.me.ID))
	if d.tokenDetails(b); b.ID == "" {
		return
	}

	b.directory = readDirectory(ctx, b.client, b.ID)
	switch people := len(b.directory.people); {
	case b.directory.fault != nil:
		d.add("directory", brokenIf(d.job.needDirectory), "%v", b.directory.fault)
	case people == 0:
		d.add("directory", Doubt, "it is empty, so addresses and two-factor states are unknown. Name people by ID, or make the token's user an admin of the business")
	default:
		d.add("directory", Healthy, "%s listed", text.Count(people, "business user"))
	}

	sample := d.sample(ctx, b)
	if len(b.pages) == 0 && b.listingFault == nil {
		d.add("Pages", Broken, "there is no Page to audit. Assign Pages to the business and to the token's user, or list them in the policy")
	}
	for _, r := range b.client.Read(ctx, graph.ID(b.ID), sample, d.job.edges) {
		d.page(b, r)
	}
}

func (d *doctor) tokenDetails(b *sight) {
	info := b.identity.info
	switch warning := b.identity.expiry(b.TokenEnv, d.now); {
	case b.identity.infoFault != nil:
		d.add("expiry and permissions", Doubt, "Meta does not tell, so no warning can come before the token expires: %s", b.identity.infoFault.What)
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
	}{{"pages_manage_metadata", true}, {"business_management", b.Discover || d.job.needDirectory || d.job.edges.Partners}} {
		if slices.Contains(info.Scopes, scope.name) {
			d.add("permission", Healthy, "%s is granted", scope.name)
		} else {
			d.add("permission", brokenIf(scope.needed), "the token lacks %s. Make a new token with it", scope.name)
		}
	}
}

// sample returns the first few Pages, those that the policy lists before those discovered.
func (d *doctor) sample(ctx context.Context, b *sight) []graph.Page {
	var mu sync.Mutex
	var sample []graph.Page
	take := func(p graph.Page) bool {
		mu.Lock()
		defer mu.Unlock()
		if len(sample) < sampleSize && b.claim(p) {
			sample = append(sample, p)
		}
		return len(sample) < sampleSize
	}
	for _, p := range d.job.listed[b.ID] {
		take(graph.Page{ID: graph.ID(p.ID), Name: p.Name})
	}
	if b.Discover {
		if b.list(ctx, take); b.listingFault != nil {
			d.add("discovery", Broken, "%v", b.listingFault)
		} else {
			d.add("discovery", Healthy, "the owned and the client Pages can be listed")
		}
	}
	return sample
}

func (d *doctor) page(b *sight, r graph.Reading) {
	d.sampled = true
	p := b.pages[policy.ID(r.Page.ID)]
	fault := p.fill(r, d.job.edges, false)
	name := "Page " + text.Named(p.Name, p.ID)
	if fault != nil {
		d.add(name, Broken, "%v", fault)
		return
	}
	token := "a Page token"
	if b.client.Owns(r.Page.Token) {
		token = "the configured token"
	}
	d.add(name, Healthy, "%s, as total_count says; read with %s", text.Count(len(r.Assigned.Rows), "row"), token)
	var unknown []policy.Task
	for _, a := range p.Access {
		unknown = append(unknown, slices.DeleteFunc(slices.Clone(a.Tasks), d.pol.Knows)...)
	}
	if slices.Sort(unknown); len(unknown) > 0 {
		d.add(name, Doubt, "this release does not know the task %s. List it under extra_tasks", text.Join(slices.Compact(unknown)))
	}
	if !b.showsSelf(p) {
		d.add(name, Doubt, "the token's own user is not found among its holders, so changes to its admins would be held. Set self on the business in the policy")
	}
}
