package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// requirements is the `require` block in force on a Page.
type requirements struct {
	minAdmins, maxAdmins setting[int]
	twoFactor            setting[string]
	domains              setting[[]string] // sorted
}

// setting is a value with the line that set it, which is 0 if none did.
type setting[T any] struct {
	value T
	line  int
}

// The values of two_factor, beside everyone.
const (
	forAdmins = "admins"
	forNobody = "none"
)

func (r *requirements) has(rule Rule) bool {
	switch rule {
	case TooFewAdmins:
		return r.minAdmins.value > 0
	case TooManyAdmins:
		return r.maxAdmins.line != 0
	case NoTwoFactor:
		return r.twoFactor.value == everyone || r.twoFactor.value == forAdmins
	case OutsideEmail:
		return len(r.domains.value) > 0
	}
	return false
}

func (r *requirements) needDirectory() bool { return r.has(NoTwoFactor) || r.has(OutsideEmail) }

func (j *judge) checkTwoFactor(s standing) {
	if required := j.require.twoFactor.value; required == everyone || required == forAdmins && IsAdmin(s.Tasks) {
		j.needTwoFactor(s)
	}
}

func (j *judge) needTwoFactor(s standing) {
	switch required := j.require.twoFactor; {
	case !s.Kind.inDirectory(), s.TwoFactor == TwoFactorOn:
	case s.TwoFactor == TwoFactorOff:
		j.unmet(NoTwoFactor, s, required.line, "has two-factor authentication off; the policy requires it of "+required.value)
	default:
		j.undecided(NoTwoFactor, s, doubt{})
	}
}

func (j *judge) checkAddress(s standing) {
	domains := j.require.domains
	if len(domains.value) == 0 || !s.Kind.inDirectory() {
		return
	}
	address := s.address()
	if address == "" {
		j.undecided(OutsideEmail, s, doubt{})
		return
	}
	if !inDomains(address, domains.value) {
		j.unmet(OutsideEmail, s, domains.line, "has an address at "+domainOf(address)+", which is not an allowed domain")
	}
}

func domainOf(address string) string { return address[strings.LastIndexByte(address, '@')+1:] }

func inDomains(address string, sorted []string) bool {
	_, found := slices.BinarySearch(sorted, domainOf(address))
	return found
}

// checkAdmins counts an admin of unknown kind against each limit: as a person
// for the maximum, and as a system user for the minimum.
func (j *judge) checkAdmins(holders []Holder, whole bool) {
	least, most := j.require.minAdmins, j.require.maxAdmins
	if least.line == 0 && most.line == 0 {
		return
	}
	people, unknown := countAdmins(holders)
	if most.line != 0 && people+unknown > most.value {
		j.unmet(TooManyAdmins, standing{index: -1}, most.line,
			fmt.Sprintf("has %s; the policy allows at most %d", admins(people+unknown, "counting", unknown), most.value))
	}
	if whole && people < least.value {
		j.unmet(TooFewAdmins, standing{index: -1}, least.line,
			fmt.Sprintf("has %s; the policy requires at least %d", admins(people, "not counting", unknown), least.value))
	}
}

func countAdmins(holders []Holder) (people, unknown int) {
	for _, h := range holders {
		switch {
		case !IsAdmin(h.Tasks):
		case h.Kind == Person, h.Kind == Direct && !h.Inactive:
			people++
		case h.Kind == UnknownKind:
			unknown++
		}
	}
	return people, unknown
}

func admins(n int, counting string, unknown int) string {
	phrase := text.Count(n, "admin")
	if unknown > 0 {
		phrase += fmt.Sprintf(", %s %d of unknown type", counting, unknown)
	}
	return phrase
}

// unmet raises a violation of the requirement on a line.
func (j *judge) unmet(r Rule, s standing, line int, cause string) {
	j.raise(Violation{
		Rule: r, Severity: r.severity(), Holder: s.index, Tasks: []Task{},
		Allowed: j.policy.tasks.list(s.live), Lines: []int{line}, Message: cause, Cause: cause,
	}, s)
}
