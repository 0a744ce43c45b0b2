package policy

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"slices"

	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

const formatVersion = 1

const createPolicy = "write one with: audit init --business ID"

var policyFile = yamldoc.Kind{
	Noun:              "policy",
	IfEmpty:           createPolicy,
	IfTooLarge:        "use groups, roles and tags, or one policy for each business",
	IfAliasesTooLarge: "use groups, roles and tags",
	ProseKeys:         []string{"name", "reason", "ignore"},
}

var policyShape = yamldoc.Shape{
	Name: "the policy", Example: `businesses: [{id: "100200300", discover: true}]`,
	Keys: []string{
		"version", "businesses", "also_audit", "roles", "people", "groups", "allow", "deny", "roster", "accept",
		"require", "pages", "extra_tasks", "revoke", "alerts",
	},
	Required: []string{"businesses"},
}

// Load reads and parses the policy file at path. If there is none, the error
// matches [fs.ErrNotExist].
func Load(path string) (*Policy, error) {
	src, err := yamldoc.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: the policy %w; name it with --policy, or %s", path, fs.ErrNotExist, createPolicy)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the policy: %w", err)
	}
	return Parse(path, src)
}

// Parse reads a policy in UTF-8, UTF-16, UTF-32 or Windows-1252. The error holds
// every mistake, one a line and in the file's order, as "name:line:column: message".
func Parse(name string, src []byte) (*Policy, error) {
	p := &parser{
		doc: yamldoc.Parse(name, src, policyFile),
		policy: &Policy{
			Name:         name,
			Revoke:       Revoke{MaxChanges: 10, MaxPercent: 25},
			Alerts:       Alerts{MinSeverity: Low, RemindAfter: oneWeek},
			tasks:        newTaskTable(),
			subjects:     map[string][]subject{},
			tagged:       map[string]*scope{},
			listed:       map[pageKey]*listedPage{},
			mentions:     map[string][]int{},
			admins:       map[ID]adminList{},
			links:        map[ID]string{},
			byPage:       map[ID]*scope{},
			allowedUntil: map[subject]day{},
		},
		granting:   true,
		businesses: map[ID]int{},
		roles:      map[string]taskSet{},
		taskLists:  map[taskSet][]Task{},
		groups:     map[string]subject{},
		holders:    map[string]subject{},
	}
	if p.doc.Root != nil {
		p.readPolicy(p.doc.Root)
	}
	if err := p.doc.Err(); err != nil {
		return nil, err
	}
	p.policy.warnings = p.doc.Warnings()
	p.policy.Source = bytes.Clone(src)
	return p.policy, nil
}

// Warnings returns what is valid in the file but probably not meant, in the
// file's order and as "name:line:column: message".
func (p *Policy) Warnings() []string { return slices.Clone(p.warnings) }

// parser holds what is needed only while a file is read.
type parser struct {
	doc          *yamldoc.Document
	policy       *Policy
	businesses   map[ID]int // to the line that lists it
	roles        map[string]taskSet
	taskLists    map[taskSet][]Task // rules with the same tasks share one list
	groups       map[string]subject
	holders      map[string]subject // by ID, address or "everyone"
	named        []named            // by subject
	links        int                // spent of maxLinks
	rosterGroups []rosterGroup
	granting     bool // the section being read gives those whom it names something
}

// readPolicy takes the sections in the order in which they depend on each other.
func (p *parser) readPolicy(root *yamldoc.Node) {
	f := p.doc.Fields(root, policyShape)
	if !p.readVersion(f.Get("version")) {
		return
	}
	also := p.readAlsoAudit(f.Get("also_audit"))
	p.policy.AlsoAudit, p.policy.Portfolio, p.policy.ownAlsoAudit = also.kinds, also.portfolio, map[ID]alsoAudit{}
	p.readExtraTasks(f.Get("extra_tasks"))
	p.readRoles(f.Get("roles"))
	p.readPeople(f.Get("people"))
	p.readGroups(f.Get("groups"))
	p.readBusinesses(f.Get("businesses"))
	p.policy.require = p.readRequire(f.Get("require"), &requirements{})
	pages := p.readPages(f.Get("pages"))
	p.readRules(f.Get("allow"), pages)
	p.readRevoke(f.Get("revoke"))
	p.readAlerts(f.Get("alerts"))
	p.readRoster(f.Get("roster"))
	p.checkRosterGroups()
	p.granting = false
	p.readDeny(f.Get("deny"))
	p.readAccept(f.Get("accept"))
	p.checkScope(root)
}

// readVersion reports whether the rest of the file can be understood.
func (p *parser) readVersion(n *yamldoc.Node) bool {
	version := formatVersion
	yamldoc.Read(p.doc, n, &version, parseCount)
	if version > formatVersion {
		p.doc.ClearErrors() // keys that are unknown here may be right in that version
		p.doc.Errorf(n, "the policy is version %d, and this release reads version %d; upgrade audit", version, formatVersion)
		return false
	}
	if version < formatVersion {
		p.doc.Errorf(n, "there is no version %d; write `version: %d`", version, formatVersion)
	}
	return true
}

// namesIn yields the keys of a map, and then any more names.
func namesIn[K ~string, V any](names map[K]V, more ...iter.Seq[string]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for name := range names {
			if !yield(string(name)) {
				return
			}
		}
		for _, seq := range more {
			for name := range seq {
				if !yield(name) {
					return
				}
			}
		}
	}
}
