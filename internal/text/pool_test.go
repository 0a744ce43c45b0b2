package text

import (
	"slices"
	"testing"
)

func TestListsAreSharedOnlyIfEqual(t *testing.T) {
	var pool Pool[string]
	first := pool.List([]string{"A", "B"})
	if again := pool.List([]string{"A", "B"}); &again[0] != &first[0] {
		t.Error("an equal list was kept twice")
	}
	for _, other := range [][]string{{"AB"}, {"A", "B", ""}, {"B", "A"}, {}} {
		if got := pool.List(other); got == nil || !slices.Equal(got, other) {
			t.Errorf("%q came back as %q", other, got)
		}
	}
}
