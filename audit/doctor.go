package audit

import (
	"context"
	"fmt"
	"slices"
	"time"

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
	a, meta := a.open()
	defer meta.Close()
	req := requestFor(pol, Scope{})
	req.Sample, req.Self = sampleSize, true
	d := &doctor{pol: pol, now: a.now()}
	past, err := recall(a.History)
	if err != nil {
		d.add("history", Broken, "%v", err)
		past = memory{}
	}
	found := businesses{}
	if _, notes := a.readRoster(pol); !notes.complete() {
		d.add("roster", Broken, "%s", notes.problems[0])
	} else if r := a.staff; r != nil {
		d.add("roster", Healthy, "%s has %d current, %d left and %d in doubt", r.Path, r.Current, r.Left, r.Doubtful)
	}
	for _, b := range req.Businesses {
		if len(req.Businesses) > 1 {
			d.prefix = "business " + text.Named(b.Name, b.ID) + ", "
		}
		if err := meta.Connect(b.TokenEnv); err != nil {
			d.add("token", Broken, "%v", err)
			continue
		}
		one := req
		one.Businesses = []policy.Business{b}
		got := a.read(ctx, meta, one, past)
		found[b.ID] = got.businesses[b.ID]
		v := visit{doctor: d, reading: got, b: found[b.ID]}
		if past.selves != nil {
			stale, _ := past.checkSelves(pol, got, past.salt)
			v.staleSelf = stale[b.ID]
		}
		v.examine()
	}
	d.prefix = ""
	for _, warning := range idleProtection(pol, found).warnings {
		d.add("protect", Doubt, "%s", warning)
	}
	if !d.sampled && !slices.ContainsFunc(d.checks, func(c Check) bool { return c.Health == Broken }) &&
		!slices.ContainsFunc(req.Businesses, func(b policy.Business) bool { return b.ID == "" }) {
		d.add("Pages", Broken, "no Page is in scope, so a run would audit nothing. List a Page, take ignore off one, or set discover")
	}
	for _, problem := range checkClock(a.skew(meta)).problems {
		d.add("clock", Broken, "%s", problem)
	}
	served := meta.Served()
	if warning := versionWarning(a.GraphVersion, served); warning != "" {
		d.add("API version", Doubt, "%s", warning)
	} else if served != "" {
		d.add("API version", Healthy, "%s asked for and served", served)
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

func brokenIf(breaksRun bool) Health {
	if breaksRun {
		return Broken
	}
	return Doubt
}
