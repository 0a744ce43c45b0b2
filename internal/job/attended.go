package job

import (
	"context"
	"errors"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// checkBeforeRun returns what a run can be known to fail over before it has recorded,
// sent or created anything.
func (j *Job) checkBeforeRun(ctx context.Context, pol *policy.Policy) error {
	return exit.Worst(j.refusedInput(ctx, pol), emptyScope(pol, place.Scope(j.Scope)), j.unusableFiles())
}

// refusedInput returns the bad input that the Auditor would find, such as a missing
// token of a business in scope. It checks its input first, and with no history
// and an ended context it can neither record nor send anything after that.
func (j *Job) refusedInput(ctx context.Context, pol *policy.Policy) error {
	ended, cancel := context.WithCancel(ctx)
	cancel()
	_, err := j.auditor(nil).Run(ended, pol, j.Scope, audit.Writes{Revoke: j.Writes.Revoke && j.mustRevoke})
	if exit.CodeOf(err) != exit.Usage {
		return nil
	}
	return err
}

func (j *Job) unusableFiles() error {
	var d Diagnosis
	var errs []error
	j.examineFiles(&d)
	for _, c := range d.Checks {
		if c.Health == audit.Broken {
			errs = append(errs, errors.New(c.Name+": "+c.Detail))
		}
	}
	return errors.Join(errs...)
}

// emptyScope names each flag that the policy alone shows to select no Page.
func emptyScope(pol *policy.Policy, scope place.Scope) error {
	var errs []error
	require := func(narrowed place.Scope, complaint string, value any) {
		if len(narrowed.Listed(pol)) == 0 && !mayDiscover(pol, narrowed) {
			errs = append(errs, exit.BadInputf(complaint, value, pol.Name))
		}
	}
	for _, id := range scope.Businesses {
		require(place.Scope{Businesses: []policy.ID{id}, Pages: scope.Pages, Tags: scope.Tags},
			"business %s has no Page in this run's scope. Check --business against %s", id)
	}
	for _, id := range scope.Pages {
		require(place.Scope{Businesses: scope.Businesses, Pages: []policy.ID{id}, Tags: scope.Tags},
			"Page %s is not listed in this run's scope, and cannot be discovered there. Check --page, or add it to %s", id)
	}
	for _, tag := range scope.Tags {
		require(place.Scope{Businesses: scope.Businesses, Pages: scope.Pages, Tags: []string{tag}},
			"no Page in this run's scope has the tag %q. Check --tag against %s", tag)
	}
	if len(errs) > 0 || audit.Scope(scope).IsZero() {
		return exit.Worst(errs...)
	}
	audited := func(p policy.Page) bool { return place.Of(p.Business, p.ID).AuditedBy(pol) }
	if !slices.ContainsFunc(scope.Listed(pol), audited) && !mayDiscover(pol, scope) {
		return exit.BadInputf("%s ignores every Page in this run's scope. Check --page, --tag and --business, or take ignore off", pol.Name)
	}
	return nil
}

// mayDiscover reports whether Meta might name a Page for the scope.
func mayDiscover(pol *policy.Policy, scope place.Scope) bool {
	return slices.ContainsFunc(pol.Businesses, func(b policy.Business) bool {
		all, sought := scope.Discovery(pol, b)
		return all || len(sought) > 0
	})
}
