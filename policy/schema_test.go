package policy

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"

	"github.com/pageaudit/pageaudit/internal/yamldoc"
)

func compileSchema(t *testing.T, definition string) *jsonschema.Schema {
	t.Helper()
	location := "policy.schema.json"
	if definition != "" {
		location += "#/definitions/" + definition
	}
	s, err := jsonschema.NewCompiler().Compile(location)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSchemaHasTheParsersKeysAndTasks(t *testing.T) {
	for definition, want := range map[string]yamldoc.Shape{
		"": policyShape, "business": businessShape, "page": pageShape, "rule": globalRuleShape,
		"pageRule": pageRuleShape, "require": requireShape, "revoke": revokeShape, "alerts": alertsShape,
		"roster": rosterShape, "acceptance": acceptShape,
	} {
		s := compileSchema(t, definition)
		if diff := cmp.Diff(slices.Sorted(slices.Values(want.Keys)), slices.Sorted(maps.Keys(s.Properties))) + cmp.Diff(want.Required, s.Required); diff != "" {
			t.Errorf("%s: %s", want.Name, diff)
		}
		if s.AdditionalProperties != false {
			t.Errorf("%s takes unknown keys", want.Name)
		}
	}
	var tasks []Task
	for _, name := range compileSchema(t, "knownTask").Enum.Values {
		text, _ := name.(string)
		tasks = append(tasks, Task(text))
	}
	if diff := cmp.Diff(slices.Sorted(maps.Keys(vocabulary)), tasks); diff != "" {
		t.Error(diff)
	}
}

// asEditorsRead converts YAML to JSON values. For an editor a date is a string.
func asEditorsRead(t *testing.T, src string) (doc any) {
	t.Helper()
	if err := yaml.Load([]byte(strings.ReplaceAll(src, "2027-01-31", `"2027-01-31"`)), &doc); err != nil {
		t.Fatal(err)
	}
	text, err := json.Marshal(doc)
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &doc); err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestSchemaAgreesWithTheParser(t *testing.T) {
	schema := compileSchema(t, "")
	for valid, samples := range map[bool][]string{
		true: {
			fullSample(t),
			head,
			head + "allow: [{who: [1, everyone], tasks: []}]\nalso_audit: direct\ngroups: {a: []}",
			head + "pages: [{id: 2, tags: [], require: {two_factor: none, email_domains: []}}]",
			head + "revoke: {after: 0, max_changes: 0, max_percent: 100}\nalerts: {remind_after: never}",
			head + "revoke: {after: 1h30m, leavers: true}\nalso_audit: [portfolio, asset_groups]",
			"businesses: [{id: 1, discover: true, admins: [2, a@example.com]}]",
			"businesses: [{id: 1, owner: A@example.com}]\npages: [{id: 2, owner: Bo <b@example.com>}]",
			head + "deny: [{who: a@example.com, reason: Left}]\nroster: {}",
			head + "roster: {file: a.csv, max_age: 7d, domains: example.com, columns: {last_day: End}, active: [Yes, 1], left: Alumni}",
			head + "accept: [{rule: leaver, who: 1, until: 2027-01-31, reason: Shared}, {rule: page_gone, page: 2, until: 2027-01-31, reason: Sold}]",
		},
		false: {
			"version: 1", "businesses: []", "businesses: [{name: a}]", "businesses: [{id: acme}]",
			"businesses: [{id: 1, discover: maybe}]",
			"businesses: [{id: 1, discover: true, token_env: HOME}]",
			"businesses: [{id: 1, discover: true, token_env: AUDIT_META_TOKEN_FILE}]",
			head + "version: 2", head + "colour: red", head + "allow:", head + "also_audit: [agencies]",
			head + "allow: [{who: 1}]", head + "allow: [{who: [null], tasks: []}]",
			head + "allow: [{who: 1, tasks: [], tags: []}]", head + "allow: [{who: 1, tasks: [], until: 01/02/2027}]",
			head + "pages: [{id: '1.04858E+14'}]", head + "pages: [{id: 2, ignore: true}]", head + "pages: [{id: 2, ignore: ''}]",
			head + "pages: [{id: 2, tags: a, allow: [{who: 1, tasks: [], tags: a}]}]",
			head + "groups: {everyone: []}", head + "groups: {'12': []}", head + "roles: {MANAGE: []}", head + "extra_tasks: [a b]",
			head + "require: {min_admins: -1}", head + "require: {two_factor: all}", head + "require: {email_domains: ['*.example.com']}",
			head + "revoke: {after: 3}", head + "revoke: {max_percent: 101}", head + "revoke: {max_changes: 1.5}",
			"businesses: [{id: 1, discover: true, admins: [everyone]}]", head + "deny: [{who: everyone}]", head + "roster: {columns: {name: a}}",
			head + "accept: [{rule: unlisted, who: 1, until: 2027-01-31, reason: a}]", head + "accept: [{rule: denied, who: 1, until: 2027-01-31, reason: a}]",
			head + "accept: [{rule: no_two_factor, until: 2027-01-31, reason: a}]", head + "accept: [{rule: leaver, who: 1, reason: a}]",
			head + "pages: [{id: 2, owner: 1001}]", head + "pages: [{id: 2, owner: [a@example.com]}]", head + "pages: [{id: 2, owner: 'a@example.com, b@example.com'}]",
			"businesses: [{id: 1, discover: true, owner: security}]", "businesses: [{id: 1, discover: true, owner: ''}]",
			head + "alerts: {min_severity: none}", head + "alerts: {remind_after: -1d}",
		},
	} {
		for _, src := range samples {
			_, parseErr := Parse("p.yaml", []byte(src))
			if schemaErr := schema.Validate(asEditorsRead(t, src)); (parseErr == nil) != valid || (schemaErr == nil) != valid {
				t.Errorf("%s\nwant valid = %v\nparser: %v\nschema: %v", src, valid, parseErr, schemaErr)
			}
		}
	}
}
