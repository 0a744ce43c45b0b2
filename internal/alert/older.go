package alert

import "strings"

// This file is the one place that knows what earlier releases kept differently. Their state
// is saved again as it was. The sentence that it reads is theirs, and must not follow ours.

// adoptOlder gives a state that was just loaded what the first release did not keep,
// and reports whether the state can be believed.
func (st *state) adoptOlder(h History) (believable bool) {
	// It kept whole lines of text, without their tasks and without Missed.
	for i := range st.Pending.Resolved.Items {
		if it := &st.Pending.Resolved.Items[i]; it.Line == nil {
			it.cameAndWent = strings.Contains(it.Text, " Came and went since the last message.")
		}
	}
	// It wrote no Sum, so damage shows only in what cannot be true.
	return st.Sum != "" || !st.aheadOf(h)
}

// aheadOf reports whether st claims to have told of runs or writes that are still to come.
func (st *state) aheadOf(h History) bool {
	runs, runsErr := h.Runs()
	journal, journalErr := h.Journal()
	if runsErr != nil || journalErr != nil {
		return false
	}
	return int(st.Run) > len(runs) || st.Journal > unheardWrites(journal, 0).cursor
}
