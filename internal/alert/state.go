package alert

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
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

	// foreign keeps a document that may be sound from being overwritten.
	foreign bool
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
}

func (p pending) empty() bool {
	lists := []list{p.New, p.Worse, p.Back, p.Resolved, p.Allowed, p.Changed, p.Dropped, p.Unanswered, p.Trouble, p.Recovered, p.Capped}
	return !slices.ContainsFunc(lists, func(l list) bool { return l.Count > 0 })
}

// fingerprint is a short key for parts of any length.
func fingerprint(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return fmt.Sprintf("%x", sum[:8])
}
