package history

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// reading makes a Page from "holder:TASK" words; holders from 50 up are partners.
func reading(status audit.PageStatus, words string, alsoRead ...policy.Kind) *audit.Page {
	p := &audit.Page{ID: "11", Business: "1", Status: status, AlsoRead: alsoRead}
	for word := range strings.FieldsSeq(words) {
		id, task, _ := strings.Cut(word, ":")
		a := audit.Access{ID: policy.ID(id), Kind: policy.Person, Tasks: []policy.Task{policy.Task(task)}}
		if id >= "50" {
			a.Kind = policy.Partner
		}
		p.Access = append(p.Access, a)
	}
	return p
}

func TestTimeline(t *testing.T) {
	same := reading(audit.Complete, "21:MANAGE 22:ANALYZE 50:ADVERTISE", policy.Partner)
	var timeline Timeline
	for i, p := range []*audit.Page{
		same, same,
		reading(audit.Unreadable, ""),
		reading(audit.Incomplete, "21:MODERATE 23:ANALYZE"),           // shows 23, but not that the others left
		reading(audit.Complete, "21:ANALYZE 23:PROFILE_PLUS_ANALYZE"), // partners were not read
		reading(audit.Complete, "21:ANALYZE 22:ANALYZE", policy.Partner),
	} {
		timeline.Add(audit.Run{ID: audit.RunID(i + 1)}, p)
	}
	var got []string
	for _, s := range timeline.Spans() {
		got = append(got, fmt.Sprintf("%s %s from %d, seen %d, ended %d", s.Holder, s.Tasks, s.From.Run, s.LastSeen.Run, s.Until.Run))
	}
	want := []string{
		"21 [MANAGE] from 1, seen 2, ended 4",
		"21 [MODERATE] from 4, seen 4, ended 5",
		"21 [ANALYZE] from 5, seen 6, ended 0",
		"22 [ANALYZE] from 1, seen 2, ended 5",
		"22 [ANALYZE] from 6, seen 6, ended 0",
		"23 [ANALYZE] from 4, seen 5, ended 6",
		"50 [ADVERTISE] from 1, seen 2, ended 6",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	timeline.Add(audit.Run{ID: 7, Scope: audit.Scope{Tags: []string{"other"}}})
	whole := len(timeline.Unread()) == 0
	if timeline.Add(audit.Run{ID: 8}); !whole || len(timeline.Unread()) != 1 {
		t.Error("a Page is no longer audited exactly when a full audit lacks it")
	}
}

func TestCompareNamesWhatItCannotCompare(t *testing.T) {
	of := func(pages ...*audit.Page) *audit.Result {
		r := &audit.Result{}
		for i, p := range pages {
			p.ID = policy.ID(fmt.Sprint(11 + i))
			r.Pages = append(r.Pages, *p)
		}
		return r
	}
	d := Compare(
		of(reading(audit.Complete, "21:MANAGE"), reading(audit.Complete, "21:MANAGE"), reading(audit.Complete, "21:MANAGE")),
		of(reading(audit.Complete, ""), reading(audit.Incomplete, "")),
	)
	if len(d.Changes) != 1 || d.Changes[0].Page != "11" || len(d.Skipped) != 2 || d.Skipped[0].Page != "12" || d.Skipped[1].Page != "13" {
		t.Errorf("%+v", d)
	}
}
