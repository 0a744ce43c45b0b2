//go:build unix

package main

import (
	"encoding"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/amend"
	"github.com/pageaudit/pageaudit/internal/bundle"
	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/job"
	"github.com/pageaudit/pageaudit/internal/query"
)

// printedTypes has what the commands print, by its definition in the schema.
var printedTypes = map[string]reflect.Type{
	"result": reflect.TypeFor[audit.Result](), "period": reflect.TypeFor[audit.Period](), "byOwner": reflect.TypeFor[job.Handout](),
	"review": reflect.TypeFor[audit.SignOff](), "runs": reflect.TypeFor[[]audit.Run](), "history": reflect.TypeFor[query.AccessHistory](),
	"diff": reflect.TypeFor[query.Diff](), "verification": reflect.TypeFor[query.Verification](),
	"policyCheck": reflect.TypeFor[checked](), "diagnosis": reflect.TypeFor[job.Diagnosis](), "amendment": reflect.TypeFor[amended](),
	"periodBundle": reflect.TypeFor[struct {
		audit.Period
		Bundle bundle.Bundle `json:"bundle"`
	}](),
}

// An outputSchema is report/result.schema.json, whose definitions are compiled as they are asked for.
type outputSchema struct {
	testing.TB
	compiler *jsonschema.Compiler
}

// loadSchema returns the schema as it is published, after any edits to its definitions.
func loadSchema(tb testing.TB, edits ...func(definitions map[string]any)) outputSchema {
	tb.Helper()
	text, err := os.ReadFile("../../report/result.schema.json")
	if err != nil {
		tb.Fatal(err)
	}
	doc := decoded[map[string]any](tb, string(text))
	for _, edit := range edits {
		edit(doc["$defs"].(map[string]any))
	}
	c := jsonschema.NewCompiler()
	c.AssertFormat()
	if err := c.AddResource("result.schema.json", doc); err != nil {
		tb.Fatal(err)
	}
	return outputSchema{tb, c}
}

// refuseUndescribed takes away the room that the published schema leaves for later releases.
// An object is closed where it is used, since its definition may be a part of a wider one.
func refuseUndescribed(definitions map[string]any) {
	var closeUses func(any)
	closeUses = func(node any) {
		if schema, ok := node.(map[string]any); ok {
			for _, child := range schema {
				closeUses(child)
			}
			if schema["$ref"] != nil && schema["properties"] == nil {
				schema["unevaluatedProperties"] = false
			}
		}
	}
	for name := range printedTypes {
		definitions["only-"+name] = map[string]any{"$ref": "#/$defs/" + name}
	}
	closeUses(definitions)
	definitions["laterValue"] = false
}

// at compiles a definition, or the whole schema if the name is empty.
func (o outputSchema) at(definition string) *jsonschema.Schema {
	o.Helper()
	location := "result.schema.json"
	if definition != "" {
		location += "#/$defs/" + definition
	}
	s, err := o.compiler.Compile(location)
	if err != nil {
		o.Fatal(err)
	}
	return s
}

func TestTheSchemaHasExactlyTheFieldsOfTheGoTypes(t *testing.T) {
	t.Parallel()
	whole := loadSchema(t).at("")
	if len(whole.AnyOf) != len(printedTypes) {
		t.Errorf("the schema has %d kinds of output, and printedTypes %d", len(whole.AnyOf), len(printedTypes))
	}
	for _, output := range whole.AnyOf {
		_, name, _ := strings.Cut(output.Ref.Location, "#/$defs/")
		if printedTypes[name] == nil {
			t.Fatalf("printedTypes lacks %s", name)
		}
		compareWithType(t, name, output, printedTypes[name])
	}
}

func compareWithType(t *testing.T, path string, s *jsonschema.Schema, goType reflect.Type) {
	for s.Types == nil && s.Ref != nil {
		s = s.Ref
	}
	if goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}
	want := map[reflect.Kind]string{
		reflect.String: "string", reflect.Bool: "boolean", reflect.Int: "integer", reflect.Int64: "integer",
		reflect.Slice: "array", reflect.Map: "object", reflect.Struct: "object",
	}[goType.Kind()]
	if goType.Implements(reflect.TypeFor[encoding.TextMarshaler]()) {
		want = "string"
	}
	switch {
	case goType == reflect.TypeFor[amend.Entry]():
		for i, entry := range []amend.Entry{amend.Rule{}, amend.Acceptance{}, amend.Link{}} {
			compareWithType(t, path, s.AnyOf[i], reflect.TypeOf(entry))
		}
	case s.Types == nil || !slices.Equal(s.Types.ToStrings(), []string{want}):
		t.Errorf("%s has the type %v in the schema, and %v in Go", path, s.Types, goType)
	case want == "array":
		compareWithType(t, path+"[]", s.Items2020, goType.Elem())
	case goType.Kind() == reflect.Map:
		compareWithType(t, path+".*", s.AdditionalProperties.(*jsonschema.Schema), goType.Elem())
	case want == "object":
		compareFields(t, path, s, goType)
	}
}

func compareFields(t *testing.T, path string, s *jsonschema.Schema, goType reflect.Type) {
	properties, required := map[string]*jsonschema.Schema{}, []string{}
	for part := s; part != nil; part = part.Ref {
		maps.Copy(properties, part.Properties)
		required = append(required, part.Required...)
	}
	for _, field := range reflect.VisibleFields(goType) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.Anonymous || !field.IsExported() || name == "-" {
			continue
		}
		// What is embedded by a pointer is there only if the command sets it, which the type does not tell.
		embeddedByPointer := len(field.Index) > 1 && goType.Field(field.Index[0]).Type.Kind() == reflect.Pointer
		always := options == "" && (!embeddedByPointer || slices.Contains(required, name))
		switch p := properties[name]; {
		case p == nil || p.Description == "":
			t.Errorf("report/result.schema.json does not describe %s.%s, which is %s of %v", path, name, field.Name, goType)
		case slices.Contains(required, name) != always:
			t.Errorf("%s.%s should be required: %v", path, name, always)
		default:
			compareWithType(t, path+"."+name, p, field.Type)
		}
		delete(properties, name)
	}
	for name := range properties {
		t.Errorf("the schema has %s.%s, and %v does not", path, name, goType)
	}
}

// values returns what the enumerations list. Each must explain its values, and leave room for more.
func (o outputSchema) values(enumerations ...string) (values []string) {
	o.Helper()
	for _, name := range enumerations {
		s := o.at(name)
		if err := s.Validate("of a later release"); err != nil {
			o.Errorf("%s leaves no room for another value: %v", name, err)
		}
		for _, choice := range s.AnyOf {
			if choice.Const == nil {
				continue
			}
			if values = append(values, (*choice.Const).(string)); choice.Description == "" {
				o.Errorf("%s does not explain %q", name, *choice.Const)
			}
		}
	}
	return values
}

// constantsIn returns the values of a file's string constants that are declared with a type, or with none if it is empty.
func constantsIn(t *testing.T, file, typeName string) (values []string) {
	t.Helper()
	parsed, err := parser.ParseFile(token.NewFileSet(), "../../"+file, nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	for node := range ast.Preorder(parsed) {
		spec, ok := node.(*ast.ValueSpec)
		if !ok || len(spec.Values) != 1 {
			continue
		}
		declared, _ := spec.Type.(*ast.Ident)
		literal, _ := spec.Values[0].(*ast.BasicLit)
		if literal != nil && (typeName == "" && spec.Type == nil || declared != nil && declared.Name == typeName) {
			if value, err := strconv.Unquote(literal.Value); err == nil {
				values = append(values, value)
			}
		}
	}
	return values
}

func TestTheSchemaHasExactlyTheValuesOfTheGoConstants(t *testing.T) {
	t.Parallel()
	schema := loadSchema(t)
	set := func(values []string) []string { return slices.Compact(slices.Sorted(slices.Values(values))) }
	for enumerations, want := range map[string][]string{
		"runKind":      constantsIn(t, "audit/result.go", "RunKind"),
		"runStatus":    constantsIn(t, "audit/result.go", "RunStatus"),
		"readStatus":   constantsIn(t, "audit/result_pages.go", "PageStatus"),
		"findingState": constantsIn(t, "audit/result_findings.go", "FindingState"),
		"resolution":   constantsIn(t, "audit/result_findings.go", "Resolution"),
		"actionStatus": constantsIn(t, "audit/result_actions.go", "ActionStatus"),
		"guard":        constantsIn(t, "audit/result_actions.go", "Guard"),
		"choice":       append(constantsIn(t, "audit/result_review.go", "Choice"), ""),
		"outcome":      constantsIn(t, "audit/result_review.go", "Outcome"),
		"health":       constantsIn(t, "audit/doctor.go", "Health"),
		"kind":         constantsIn(t, "policy/holder.go", "Kind"),
		"twoFactor":    constantsIn(t, "policy/holder.go", "TwoFactor"),
		"rule":         constantsIn(t, "policy/verdict.go", "Rule"),
		"recordKind":   constantsIn(t, "internal/store/chain.go", "kind"),
		"setting":      append((cover.All &^ cover.Listing).Names(), "portfolio"),

		"offboardingGap": constantsIn(t, "internal/period/gap.go", ""),

		"dayAudit findingStanding leaverStanding": constantsIn(t, "internal/period/words.go", ""),
		// These have no constants of their own.
		"severity":       {"low", "medium", "high", "critical"},
		"recommendation": {"keep", "revoke", "trim", "check"},
		"leaverCause":    {"leaver", "denied", "offboarded"},
	} {
		if diff := cmp.Diff(set(want), set(schema.values(strings.Fields(enumerations)...))); diff != "" {
			t.Errorf("%s (-Go +report/result.schema.json):\n%s", enumerations, diff)
		}
	}
}
