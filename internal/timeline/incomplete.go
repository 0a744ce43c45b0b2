package timeline

import (
	"encoding/json"
	"slices"

	"github.com/pageaudit/pageaudit/internal/place"
)

// Incomplete returns what is left of carried values, some of which were lost, so that Resume refuses them.
func Incomplete(left []json.RawMessage) []json.RawMessage {
	return slices.DeleteFunc(slices.Clone(left), func(raw json.RawMessage) bool {
		var n note
		return json.Unmarshal(raw, &n) != nil || n.Version != 0 || n.Track != nil
	})
}

// Remains returns a Timeline to replay the past into. It starts with what incomplete
// values know and a replay may not tell again: addresses, and which Pages had rows.
func Remains(carried []json.RawMessage) *Timeline {
	t, _ := Resume(append((&Timeline{}).Carry(), Incomplete(carried)...))
	return t
}

// HadRowsNote returns the value to add to carried ones for a Page that may have had rows.
func HadRowsNote(at place.Place) json.RawMessage {
	raw, _ := json.Marshal(note{Place: at, HadRows: true}) // strings always encode
	return raw
}
