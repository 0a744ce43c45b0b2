package policy

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"go.yaml.in/yaml/v4"
)

const formatVersion = 1

var policyShape = shape{
	name: "the policy", example: `businesses: [{id: "100200300", discover: true}]`,
	keys:     []string{"version", "businesses", "also_audit", "roles", "groups", "allow", "deny", "roster", "accept", "require", "pages", "extra_tasks", "revoke", "alerts"},
	required: []string{"businesses"},
}

// Load reads and parses the policy file at path. If there is none, the error
// matches [fs.ErrNotExist].
func Load(path string) (*Policy, error) {
	src, err := readCapped(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: the policy %w; name it with --policy, or write one with: audit init --business ID", path, fs.ErrNotExist)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the policy: %w", err)
	}
	return Parse(path, src)
}

// readCapped stops one byte past the limit, for Parse to refuse.
func readCapped(path string) ([]byte, error) {
	f, err := os.Open(path) //nolint:gosec // the user names the file
	if err != nil {
		return nil, err
	}
	src, err := io.ReadAll(io.LimitReader(f, maxBytes+1))
	return src, errors.Join(err, f.Close())
}

// Parse reads a policy in UTF-8, UTF-16, UTF-32 or Windows-1252. The error holds
// every mistake, one a line and in the file's order, as "name:line:column: message".
func Parse(name string, src []byte) (*Policy, error) {
	p := &parser{
		policy: &Policy{
			Name:     name,
			Revoke:   Revoke{MaxChanges: 10, MaxPercent: 25},
			Alerts:   Alerts{MinSeverity: Low, RemindAfter: oneWeek},
			tasks:    newTaskTable(),
			subjects: map[string][]subject{},
			tagged:   map[string]*scope{},
			listed:   map[pageKey]*listedPage{},
			mentions: map[string][]int{},
			admins:   map[ID]adminList{},
		},
		giving:     true,
		businesses: map[ID]int{},
		roles:      map[string]taskSet{},
		taskLists:  map[taskSet][]Task{},
		groups:     map[string]subject{},
		holders:    map[string]subject{},
	}
	if root := p.document(src); root != nil {
		p.readPolicy(root)
	}
	if err := p.err(name); err != nil {
		return nil, err
	}
	if p.warnings != nil {
		p.policy.warnings = p.warnings.lines(name, "warnings")
	}
	p.policy.Source = bytes.Clone(src)
	return p.policy, nil
}

// parser holds what is needed only while a file is read.
type parser struct {
	mistakes
	policy     *Policy
	businesses map[ID]int // to the line that lists it
	roles      map[string]taskSet
	taskLists  map[taskSet][]Task // rules with the same tasks share one list
	groups     map[string]subject
	holders    map[string]subject // by ID, address or "everyone"
	named      []named            // by subject
	links      int                // spent of maxLinks
	giving     bool               // the section being read gives those whom it names something
}

// readPolicy takes the sections in the order in which they depend on each other.
func (p *parser) readPolicy(root *yaml.Node) {
	f := p.fields(root, policyShape)
	if !p.readVersion(f.get("version")) {
		return
	}
	p.readAlsoAudit(f.get("also_audit"))
	p.readExtraTasks(f.get("extra_tasks"))
	p.readRoles(f.get("roles"))
	p.readGroups(f.get("groups"))
	p.readBusinesses(f.get("businesses"))
	p.policy.require = p.readRequire(f.get("require"), &requirements{})
	pages := p.readPages(f.get("pages"))
	p.readRules(f.get("allow"), pages)
	p.readRevoke(f.get("revoke"))
	p.readAlerts(f.get("alerts"))
	p.readRoster(f.get("roster"))
	p.giving = false
	p.readDeny(f.get("deny"))
	p.readAccept(f.get("accept"))
	p.checkScope(root)
}

// readVersion reports whether the rest of the file can be understood.
func (p *parser) readVersion(n *yaml.Node) bool {
	version := formatVersion
	read(&p.mistakes, n, &version, parseCount)
	if version > formatVersion {
		p.mistakes = mistakes{} // keys that are unknown here may be right in that version
		p.add(at(n), "the policy is version %d, and this release reads version %d; upgrade audit", version, formatVersion)
		return false
	}
	if version < formatVersion {
		p.add(at(n), "there is no version %d; write `version: %d`", version, formatVersion)
	}
	return true
}
