package alert

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/slack"
)

// Check reports whether the record of what Slack has been told is damaged.
func Check(h History) error {
	_, err := load(h)
	return err
}

// load returns an empty state beside its error.
func load(h History) (*state, error) {
	empty := &state{Version: stateVersion}
	doc, err := h.Alerts()
	if err != nil {
		return empty, fmt.Errorf("the record of Slack alerts cannot be read: %w", err)
	}
	if doc == nil {
		return empty, nil
	}
	// A newer document may not decode, yet its version does.
	st := &state{}
	err = json.Unmarshal(doc, st)
	altered := st.Sum != "" && st.Sum != sumOf(bytes.Replace(doc, sumField(st.Sum), nil, 1))
	switch {
	case st.Version > stateVersion && !altered:
		empty.foreign = true
		return empty, fmt.Errorf("the record of Slack alerts has format %d, and this release reads up to %d; upgrade audit", st.Version, stateVersion)
	case err != nil || st.Version < 1 || altered || !st.adoptOlder(h):
		return empty, errors.New("the record of Slack alerts is damaged, so news that waited in it may be lost. " +
			"It is not evidence: a run starts it afresh, and tells Slack all open findings and all writes again")
	}
	return st, nil
}

// afresh goes on without the earlier state. Telling something twice is better than never.
func (st *state) afresh(r *audit.Result, damage error) *state {
	st.Run, st.Lost = r.Run.ID-1, true
	st.Pending.Trouble.push(item{Text: capital(slack.Clip(damage.Error(), maxProblem)) + "."})
	return st
}

func sumOf(doc []byte) string { return fingerprint(string(doc)) }

func sumField(sum string) []byte { return []byte(`,"sum":"` + sum + `"`) }

func (st *state) save(h History) error {
	if st.foreign {
		return nil
	}
	st.Sum = ""
	doc, err := json.Marshal(st)
	if err == nil {
		err = h.SaveAlerts(slices.Insert(doc, len(doc)-1, sumField(sumOf(doc))...))
	}
	if err != nil {
		return fmt.Errorf("saving what Slack has been told, so it may hear the same news again: %w", err)
	}
	return nil
}
