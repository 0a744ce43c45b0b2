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

// refusal returns what a run can be known to fail over before it has recorded,
// sent or created anything.
func (j *Job) refusal(ctx context.Context, pol *policy.Policy) error {
	return exit.Worst(j.refusedInput(ctx, pol), emptyScope(pol, j.Scope), j.unusableFiles())
}

// refusedInput returns the bad input that the Auditor would find, such as a missing
// token of a business in scope. It checks its input first, and with no history
// and an ended context it can neither record nor send anything after that.
func (j *Job) refusedInput(ctx context.Context, pol *policy.Policy) error {
	ended, cancel := context.WithCancel(ctx)
	cancel()
	_, err := j.auditor(nil).Run(ended, pol, j.Scope, audit.Writes{Revoke: j.Writes.Revoke && j.insist})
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
func emptyScope(pol *policy.Policy, scope audit.Scope) error {
	var errs []error
	for _, id := range scope.Businesses {
		if !mayHavePage(pol, audit.Scope{Businesses: []policy.ID{id}, Pages: scope.Pages, Tags: scope.Tags}, true) {
			errs = append(errs, exit.BadInputf("business %s has no Page in this run's scope. Check --business against %s", id, pol.Name))
		}
	}
	for _, id := range scope.Pages {
		if !mayHavePage(pol, audit.Scope{Businesses: scope.Businesses, Pages: []policy.ID{id}, Tags: scope.Tags}, true) {
			errs = append(errs, exit.BadInputf("Page %s is not listed in this run's scope, and cannot be discovered there. Check --page, or add it to %s", id, pol.Name))
		}
	}
	for _, tag := range scope.Tags {
		if !mayHavePage(pol, audit.Scope{Businesses: scope.Businesses, Pages: scope.Pages, Tags: []string{tag}}, true) {
			errs = append(errs, exit.BadInputf("no Page in this run's scope has the tag %q. Check --tag against %s", tag, pol.Name))
		}
	}
	if len(errs) == 0 && !scope.IsZero() && !mayHavePage(pol, scope, false) {
		return exit.BadInputf("%s ignores every Page in this run's scope. Check --page, --tag and --business, or take ignore off", pol.Name)
	}
	return exit.Worst(errs...)
}

// mayHavePage reports whether the scope holds a listed Page, or Meta might name one for it.
func mayHavePage(pol *policy.Policy, scope audit.Scope, evenIgnored bool) bool {
	counts := func(p policy.Page) bool { return evenIgnored || p.Ignore == "" }
	discovers := func(b policy.Business) bool {
		all, sought := place.Scope(scope).Discovery(pol, b)
		return all || len(sought) > 0
	}
	return slices.ContainsFunc(place.Scope(scope).Listed(pol), counts) || slices.ContainsFunc(pol.Businesses, discovers)
}
