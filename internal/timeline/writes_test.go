package timeline

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

var (
	holder21 = Subject{Business: "1", Page: "11", Holder: "21", Kind: policy.Person}
	analyze  = place.Tasks{"ANALYZE"}
)

func audited(line *Timeline, run Run, words string) {
	line.Read(Sighting{Run: run, Source: Audit}, reading(true, words))
}

// written sends a write and reads its outcome back at once.
func written(line *Timeline, w Write, observed place.Tasks) {
	line.Send(holder21, "ada@example.com", w)
	line.Settle(Sighting{Run: w.Run, Source: ReadBack}, holder21, w, observed)
}

// overnight returns the Timeline as the next night has it.
func overnight(t *testing.T, line *Timeline) *Timeline {
	t.Helper()
	next, ok := Resume(line.Carry())
	if !ok {
		t.Fatal("what was carried cannot be resumed")
	}
	return next
}

func TestAWriteWithoutEffectIsRememberedUntilTheAccessChanges(t *testing.T) {
	line := &Timeline{}
	written(line, Write{Entry: 5, Run: 1, Before: analyze, Outcome: NoEffect, Token: "old"}, analyze)
	audited(line, 2, "21:ANALYZE")
	line = overnight(t, line)
	futile := func(token string) bool {
		_, is := line.Track(holder21.Key()).Futile(nil, token)
		return is
	}
	if !futile("old") || futile("new") {
		t.Error("it is not futile for just the token that was refused")
	}
	audited(line, 3, "")
	audited(line, 4, "21:ANALYZE")
	if futile("old") {
		t.Error("it is futile for a new grant")
	}
}

func TestAccessThatComesBackIsToldUnlessItWasRestored(t *testing.T) {
	for _, restored := range []bool{false, true} {
		line := &Timeline{}
		written(line, Write{Entry: 5, Run: 1, Before: analyze, Outcome: Done}, nil)
		if restored {
			written(line, Write{Entry: 8, Run: 2, After: analyze, Restores: true, Outcome: Done}, analyze)
		}
		track := overnight(t, line).Track(holder21.Key())
		_, back := track.CameBack(analyze)
		_, shielded := track.Restored("PROFILE_PLUS_ANALYZE")
		if lapsed := track.Lapsed(analyze); back == restored || shielded != restored || len(lapsed) == 0 != restored {
			t.Errorf("restored %t: back %t, shielded %t, lapsed %v", restored, back, shielded, lapsed)
		}
	}
}

func TestAnUnsettledWriteIsCarriedUntilItIsSettled(t *testing.T) {
	line, w := &Timeline{}, Write{Entry: 5, Run: 1, Before: analyze}
	line.Send(holder21, "", w)
	audited(line, 2, "21:MANAGE")
	line = overnight(t, line)
	if open, is := line.Track(holder21.Key()).Unsettled(); !is || open.Entry != 5 {
		t.Fatal("the write is forgotten")
	}
	w.Outcome = Altered
	line.Settle(Sighting{Run: 3, Source: Settling}, holder21, w, place.Tasks{"MANAGE"})
	audited(line, 3, "21:MANAGE")
	if track := overnight(t, line).Track(holder21.Key()); len(track.Stretches) > 0 {
		t.Errorf("no guard can ask about it, and yet %+v is carried", track)
	}
}

func TestAReadingWithoutGroupsDoesNotEndWhatTheyGave(t *testing.T) {
	line, grouped := &Timeline{Everyone: true}, reading(true, "", policy.AssetGroup)
	grouped.Rows = slices.Values([]Row{{ID: "21", Kind: policy.Person, Tasks: analyze, Grouped: analyze}})
	line.Read(Sighting{Run: 1, Source: Audit}, grouped)
	audited(line, 2, "")
	if now := line.Track(holder21.Key()).Now(); now.Gone || now.Last.Run != 1 {
		t.Errorf("without groups it is %+v", now)
	}
	line.Read(Sighting{Run: 3, Source: Audit}, reading(true, "", policy.AssetGroup))
	if now := line.Track(holder21.Key()).Now(); !now.Gone || now.From.Run != 3 {
		t.Errorf("with groups it is %+v", now)
	}
}

func TestAddressesAreKeptOldestFirstAndOnce(t *testing.T) {
	line := &Timeline{}
	for _, address := range []string{"a@example.com", "b@example.com", "", "A@example.com"} {
		line.RecordIdentities(&Reading{Place: page11, Rows: slices.Values([]Row{{ID: "21", Email: address}})})
	}
	got := overnight(t, line).Person(holder21.Key().Person()).Addresses
	if want := []string{"b@example.com", "A@example.com"}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestACloneLeavesItsOriginalAlone(t *testing.T) {
	line, w := &Timeline{}, Write{Entry: 5, Run: 1, Sent: time.Unix(100, 0), Before: analyze}
	line.Send(holder21, "ada@example.com", w)
	before, clone := fmt.Sprintf("%s", line.Carry()), line.Clone()
	clone.NotAfter(time.Unix(50, 0))
	clone.Send(holder21, "new@example.com", Write{Entry: 6, Run: 2, Before: analyze})
	audited(clone, 3, "")
	if after := fmt.Sprintf("%s", line.Carry()); after != before || fmt.Sprintf("%s", clone.Carry()) == before {
		t.Errorf("it was\n%s\nand is\n%s", before, after)
	}
}

func TestKeysAreWrittenAsReleased(t *testing.T) {
	k := Subject{Business: "1", Page: "11", Holder: "50", Kind: policy.Partner}.Key()
	if got := fmt.Sprint(k, " ", k.Person(), " ", holder21.Key()); got != "1/11/50/partner 1//50/partner 1/11/21" {
		t.Error(got)
	}
}
