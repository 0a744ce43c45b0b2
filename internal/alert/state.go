package alert

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/policy"
)

// stateVersion is a released format: add fields freely, but raise it, and keep
// reading the old one, when a field or a key changes its meaning.
const stateVersion = 1

// state is the document that History keeps for us.
type state struct {
	Version int `json:"version"`
	// Run is the last run whose news is pending or delivered.
	Run audit.RunID `json:"run"`
	// Journal is the last journal record that Slack has heard.
	Journal int64 `json:"journal,omitempty"`
	// Full is the health of the whole audit, and Scoped that of the most recent
	// scopes that are not well.
	Full   health   `json:"full,omitzero"`
	Scoped []health `json:"scoped,omitempty"`
	// Warned holds the warnings given, each until its subject ends.
	Warned   map[string]time.Time `json:"warned,omitempty"`
	Reminded time.Time            `json:"reminded,omitzero"`
	// Changes is alerts.changes of the last policy.
	Changes policy.Changes `json:"changes,omitempty"`
	// NotBefore is the end of a Retry-After that outlasted its run.
	NotBefore time.Time `json:"not_before,omitzero"`
	// Refused is set if a message waits for the end of that pause.
	Refused bool `json:"refused,omitempty"`
	// Lost is set after a damaged state, until Slack has been told the open findings again.
	Lost    bool    `json:"lost,omitempty"`
	Pending pending `json:"pending,omitzero"`
	// Sum is a fingerprint of the rest.
	Sum string `json:"sum,omitempty"`

	// newerFormat keeps a document that may be sound from being overwritten.
	newerFormat bool
}

// pending is what happened since Slack last heard.
type pending struct {
	// From is the first run of which Slack may have missed something.
	From       audit.RunID `json:"from,omitempty"`
	New        list        `json:"new,omitzero"`
	Worse      list        `json:"worse,omitzero"`
	Back       list        `json:"back,omitzero"`
	Resolved   list        `json:"resolved,omitzero"`
	Allowed    list        `json:"allowed,omitzero"`
	Changed    list        `json:"changed,omitzero"`
	Dropped    list        `json:"dropped,omitzero"`
	Unanswered list        `json:"unanswered,omitzero"`
	Trouble    list        `json:"trouble,omitzero"`
	Recovered  list        `json:"recovered,omitzero"`
	Capped     list        `json:"capped,omitzero"`
	Overdue    list        `json:"overdue,omitzero"`
	NewPages   list        `json:"new_pages,omitzero"`
	Notices    list        `json:"notices,omitzero"`
}

func (p pending) empty() bool {
	lists := []list{
		p.New, p.Worse, p.Back, p.Resolved, p.Allowed, p.Changed, p.Dropped, p.Unanswered,
		p.Trouble, p.Recovered, p.Capped, p.Overdue, p.Notices, p.NewPages,
	}
	return !slices.ContainsFunc(lists, func(l list) bool { return l.Count > 0 })
}

// fingerprint is a short key for parts of any length.
func fingerprint(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return fmt.Sprintf("%x", sum[:8])
}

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
		empty.newerFormat = true
		return empty, fmt.Errorf("the record of Slack alerts has format %d, and this release reads up to %d; upgrade audit",
			st.Version, stateVersion)
	case err != nil || st.Version < 1 || altered || !st.adoptOlder(h):
		return empty, errors.New("the record of Slack alerts is damaged, so news that waited in it may be lost. " +
			"It is not evidence: a run starts it afresh, and tells Slack all open findings and all writes again")
	}
	return st, nil
}

// startOver goes on without the earlier state. Telling something twice is better than never.
func (st *state) startOver(r *audit.Result, damage error) *state {
	st.Run, st.Lost = r.Run.ID-1, true
	st.Pending.Trouble.push(item{Text: capital(slack.Clip(damage.Error(), maxProblem)) + "."})
	return st
}

func sumOf(doc []byte) string { return fingerprint(string(doc)) }

func sumField(sum string) []byte { return []byte(`,"sum":"` + sum + `"`) }

func (st *state) save(h History) error {
	if st.newerFormat {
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
