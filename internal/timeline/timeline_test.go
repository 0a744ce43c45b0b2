package timeline

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

var page11 = place.Of("1", "11")

// reading is made from "holder:TASK" words; holders from 50 up are partners.
func reading(whole bool, words string, also ...policy.Kind) *Reading {
	var rows []Row
	for word := range strings.FieldsSeq(words) {
		id, task, _ := strings.Cut(word, ":")
		row := Row{ID: policy.ID(id), Kind: policy.Person, Tasks: place.Tasks{policy.Task(task)}}
		if id >= "50" {
			row.Kind = policy.Partner
		}
		rows = append(rows, row)
	}
	return &Reading{Place: page11, Whole: whole, Also: also, Rows: slices.Values(rows)}
}

func TestOnlyAWholeReadingShowsThatSomebodyLeft(t *testing.T) {
	same := reading(true, "21:MANAGE 22:ANALYZE 50:ADVERTISE", policy.Partner)
	line := Timeline{Everyone: true}
	for i, r := range []*Reading{
		same, same,
		reading(false, ""),
		reading(false, "21:MODERATE 23:ANALYZE"),            // shows 23, but not that the others left
		reading(true, "21:ANALYZE 23:PROFILE_PLUS_ANALYZE"), // partners were not read
		reading(true, "21:ANALYZE 22:ANALYZE", policy.Partner),
	} {
		line.Read(Sighting{Run: Run(i + 1), Source: Audit}, r)
	}
	got := map[policy.ID]string{}
	for k, track := range line.Tracks() {
		for _, s := range track.Stretches {
			got[k.Holder] += fmt.Sprintf("%s %d-%d ", s.Tasks, s.From.Run, s.Last.Run)
		}
	}
	want := map[policy.ID]string{
		"21": "[MANAGE] 1-2 [MODERATE] 4-4 [ANALYZE] 5-6 ",
		"22": "[ANALYZE] 1-2 [] 5-5 [ANALYZE] 6-6 ",
		"23": "[ANALYZE] 4-5 [] 6-6 ",
		"50": "[ADVERTISE] 1-2 [] 6-6 ",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if len(line.Unread(6)) != 0 || len(line.Unread(8)) != 1 {
		t.Error("a Page is no longer audited exactly when a full audit lacks it")
	}
}

func TestAWriteIsCarriedOnlyUntilAnAuditHasToldOfIt(t *testing.T) {
	line := &Timeline{}
	mal := Subject{Business: "1", Page: "11", Holder: "24", Kind: policy.Person}
	removal := Write{Entry: 3, Run: 1, Before: place.Tasks{"MANAGE"}, Outcome: Done}
	line.Send(mal, "", removal)
	line.Settle(Sighting{Run: 1, Source: ReadBack}, mal, removal, nil)

	line, ok := Resume(line.Carry())
	if _, back := line.Track(mal.Key()).CameBack(removal.Before); !ok || !back {
		t.Fatal("the read-back was not carried")
	}
	line.Read(Sighting{Run: 2, Source: Audit}, reading(true, "21:MANAGE"))
	if carried := line.Carry(); len(carried) != 1 {
		t.Errorf("more than the version is carried: %s", carried)
	}
}
