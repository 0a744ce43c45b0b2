package roster

import (
	"errors"
	"path/filepath"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/policy"
)

// Of reads the roster that a policy names, or the file that replaces it. It returns nil for a policy without one.
func Of(pol *policy.Policy, instead string, before Shape, now time.Time) (*Roster, error) {
	r := pol.Roster
	if r == nil {
		return nil, nil
	}
	path := instead
	switch {
	case path != "":
	case r.File == "":
		return nil, errors.New("the policy's roster names no file; give roster.file, or set AUDIT_ROSTER")
	case strings.HasPrefix(r.File, "~/"):
		return nil, errors.New("roster.file starts with ~, which only a shell turns into the home folder; write the whole path")
	case filepath.IsAbs(r.File):
		path = r.File
	default:
		path = filepath.Join(filepath.Dir(pol.Name), r.File)
	}
	groups := make([]Group, len(r.Groups))
	for i, g := range r.Groups {
		groups[i] = Group(g)
	}
	return Load(Spec{
		Path: path, MaxAge: r.MaxAge, Email: r.Email, Status: r.Status, LastDay: r.LastDay, Start: r.Start,
		Active: r.Active, Left: r.Left, Ignore: r.Ignore, Groups: groups, AllowPlain: len(r.Domains) > 0, Before: before,
	}, now)
}

// Inform returns a copy of pol that judges by r, or pol itself if r is nil.
func (r *Roster) Inform(pol *policy.Policy) *policy.Policy {
	if r == nil {
		return pol
	}
	return pol.WithRoster(func(address string) policy.Employment {
		entry := r.Lookup(address)
		e := policy.Employment{Listed: entry.State != Absent}
		if len(entry.Groups)+len(entry.MayBeIn) > 0 {
			e.Membership = &policy.Membership{In: entry.Groups, MayBeIn: entry.MayBeIn}
		}
		switch entry.State {
		case Left:
			e.Left, e.LastDay = entry.Why, entry.LastDay
		case Doubtful:
			e.Doubt = entry.Why
		default:
			e.Blank, e.Started, e.LastDay = entry.Blank, entry.Started, entry.LastDay
		}
		return e
	})
}
