// Package policy reads the file that says who may do what on which Page, and
// judges a Page's holders by it.
//
// Start with [Load], which reports every mistake in the file at once, then call
// [Policy.Judge] for each Page. Judging does no I/O and takes the time as an
// argument.
package policy

import (
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/identity"
)

// Policy is a valid policy file, made by [Load] or [Parse]. Its methods are
// safe for concurrent use. They answer from indexes built while parsing, so
// treat the lists as read-only.
type Policy struct {
	Name        string // the file's name, as given
	Source      []byte // the file's bytes, as read
	Businesses  []Business
	Pages       []Page
	AlsoAudit   []Kind  // any of Partner, Direct and AssetGroup; see AlsoAuditIn
	Portfolio   bool    // also audit the members of each business's portfolio
	Grants      []Grant // every allow rule: the global ones, then each Page's
	Roster      *Roster // nil if the policy has none
	Acceptances []Acceptance
	Revoke      Revoke
	Alerts      Alerts

	tasks          taskTable
	subjects       map[string][]subject // by ID, address or "everyone": itself and its groups, sorted
	terms          []terms              // parallel to Grants
	global         scope
	tagged         map[string]*scope
	byPage         map[ID]*scope   // the global rules that name a Page
	allowedUntil   map[subject]day // the last day on which some rule names the subject
	listed         map[pageKey]*listedPage
	require        *requirements
	admins         map[ID]adminList
	ownAlsoAudit   map[ID]alsoAudit
	protected      []subject // sorted
	protectedMail  []string  // the addresses among them, through groups too
	denials        []denial
	deniesAddress  bool
	mentions       map[string][]int
	employment     func(address string) Employment
	links          map[ID]string
	known          identity.Registry
	namesAddress   bool
	needsDirectory bool
	warnings       []string
}

// Business is a business portfolio whose Pages are audited.
type Business struct {
	ID       ID
	Name     string // a label; it matches nothing
	Discover bool   // also audit every Page that it owns or has as a client
	TokenEnv string // the variable that holds its token; AUDIT_META_TOKEN by default
	Self     ID     // the token's own ID in this business, if the policy gives it
	Owner    string // who reviews what no Page's owner does: an address in lower case, or empty
}

// Page is a Page that the policy lists within one business.
type Page struct {
	ID, Business ID
	Name         string   // a label; it matches nothing
	Tags         []string // in lower case
	Ignore       string   // why it is skipped; empty if it is audited
	Owner        string   // who reviews its access: an address in lower case, or empty
	Line         int
}

// Grant is one allow rule.
type Grant struct {
	Line           int
	Business, Page ID       // empty for a global rule
	Tags           []string // in lower case; a global rule with tags applies to Pages with one of them
	Pages          []ID     // more Pages to which such a rule applies, listed or not, sorted
	Who            []string // IDs, addresses, groups and "everyone", as written
	Tasks          []Task   // canonical and sorted, with roles replaced by their tasks
	Until          string   // the last day, as 2006-01-02; empty if it does not end
	Reason         string
}

// Ends returns the first instant after the rule's last day in the given zone,
// or the zero time if the rule does not end.
func (g Grant) Ends(zone *time.Location) time.Time {
	last, err := time.Parse(time.DateOnly, g.Until)
	if err != nil {
		return time.Time{}
	}
	// Some zones skip or repeat midnight when the clocks change, and time.Date
	// may then land on either side of the day's real end.
	const step = 15 * time.Minute
	end := time.Date(last.Year(), last.Month(), last.Day()+1, 0, 0, 0, 0, zone)
	for dayOf(end) <= dayOf(last) {
		end = end.Add(step)
	}
	for dayOf(end.Add(-step)) > dayOf(last) {
		end = end.Add(-step)
	}
	return end
}

// Revoke holds the limits on automatic removal. See also [Policy.Protects].
type Revoke struct {
	Enabled     bool
	After       time.Duration // the grace period
	MaxChanges  int           // 0 allows none
	MaxPercent  float64       // of the assignments read, from 0 to 100
	SystemUsers bool          // also change system users, and holders of unknown kind
	Discovered  bool          // also change Pages that the policy does not list
	Leavers     bool          // also remove those whom the roster calls leavers
}

// Alerts says what is worth a message.
type Alerts struct {
	MinSeverity Severity
	RemindAfter time.Duration // 0 means never
	// Changes says which allowed changes of access are news too.
	Changes Changes
}

// Changes is a choice of changes of access. The zero value is none.
type Changes string

// The choices.
const (
	AdminChanges Changes = "admins" // those of a holder who was or is an admin
	AllChanges   Changes = "all"
)

type pageKey struct{ business, page ID }

type listedPage struct {
	index   int // into Policy.Pages
	rules   scope
	require *requirements
}

// Page returns the policy's entry for a Page within a business, if it has one.
func (p *Policy) Page(business, page ID) (Page, bool) {
	if l := p.listed[pageKey{business, page}]; l != nil {
		return p.Pages[l.index], true
	}
	return Page{}, false
}

// AlsoAuditIn returns AlsoAudit and Portfolio as they hold for a business, whose own also_audit replaces them.
func (p *Policy) AlsoAuditIn(business ID) (kinds []Kind, portfolio bool) {
	if own, has := p.ownAlsoAudit[business]; has {
		return own.kinds, own.portfolio
	}
	return p.AlsoAudit, p.Portfolio
}

// NeedsDirectory reports whether the policy depends on addresses or two-factor
// state, which only a business's directory gives.
func (p *Policy) NeedsDirectory() bool { return p.needsDirectory }

// MinAdmins returns the min_admins in force on a Page, or 0 if there is none.
func (p *Policy) MinAdmins(business, page ID) int {
	if l := p.listed[pageKey{business, page}]; l != nil {
		return l.require.minAdmins.value
	}
	return p.require.minAdmins.value
}

// Requires reports whether `require` has the key for a rule in force on a Page.
func (p *Policy) Requires(business, page ID, rule Rule) bool {
	if l := p.listed[pageKey{business, page}]; l != nil {
		return l.require.has(rule)
	}
	return p.require != nil && p.require.has(rule)
}

// ProtectedAddresses returns the addresses in revoke.protect, through groups too, sorted and in lower case.
func (p *Policy) ProtectedAddresses() []string { return slices.Clone(p.protectedMail) }

// Knows reports whether the task is [Task.Known] or listed under extra_tasks.
func (p *Policy) Knows(t Task) bool {
	_, ok := p.tasks.find(t)
	return ok || t.Known() // a Policy that was not parsed has no table
}

// Protects reports whether revoke.protect names the holder. If it does not,
// they still might be protected: when they could be a person, have no address at Meta,
// and some protected address belongs to nobody known. Resolved is asked about
// each such address, in lower case.
func (p *Policy) Protects(h Holder, resolved func(address string) bool) (is, might bool) {
	if p.names(p.protected, h) {
		return true, false
	}
	return false, h.Kind.inDirectory() && h.address() == "" && slices.ContainsFunc(p.protectedMail, func(address string) bool {
		return resolved == nil || !resolved(address)
	})
}
