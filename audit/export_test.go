package audit

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/policy"
)

// SetSecond shortens every wait for retries, throttling and read-backs.
func (a *Auditor) SetSecond(d time.Duration) { a.second = d }

// ChangedInputs takes the steps of an audit that revokes, and names those that changed what they were given.
func (a *Auditor) ChangedInputs(ctx context.Context, pol *policy.Policy) (changed []string, written int) {
	step := func(name string, do func(), inputs ...any) {
		before := spell(reflect.ValueOf(inputs))
		if do(); spell(reflect.ValueOf(inputs)) != before {
			changed = append(changed, name)
		}
	}
	s, _ := a.open(requestFor(pol, Scope{}), Writes{Revoke: true})
	defer s.close()
	recalled, previous, _ := recall(s.History, KindAudit)
	by := s.readRoster(pol, recalled)
	_ = s.begin(Run{Kind: KindAudit}, by)
	var (
		run      = currentRun{Run: s.res.Run, by: by}
		past     baseline
		failed   findingsBySeat
		compared comparison
		planned  plan
		tried    []Action
	)
	step("read", func() { run.reading, past, _ = s.settleAndRead(ctx, recalled) }, &recalled)
	step("judge", func() { run.judged, failed = judge(by, run.reading) }, run.places)
	step("compare", func() { compared = compare(past, previous, failed, run) }, &past, previous, failed, run.places, &run.judged)
	step("plan", func() { planned = s.planner(past, run.reading, run.places).planRemedies(compared) }, &past, run.places, &compared)
	step("write", func() { tried, _, _ = s.writer().carryOut(ctx, planned, run.businesses) }, &past, run.places, planned.actions)
	return changed, len(tried)
}

// spell writes out all that v holds or points to.
func spell(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if v.IsNil() || v.Type() == reflect.TypeFor[*time.Location]() {
			return "nil"
		}
		return spell(v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			parts = append(parts, spell(v.Field(i)))
		}
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, spell(v.Index(i)))
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			parts = append(parts, spell(key)+":"+spell(value))
		}
		slices.Sort(parts)
	default:
		return fmt.Sprint(v)
	}
	return "{" + strings.Join(parts, " ") + "}"
}
