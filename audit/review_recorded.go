package audit

import (
	"time"

	"github.com/pageaudit/pageaudit/policy"
)

// SignOffOf returns the state of a run's review from h alone, and records nothing. pol is the newest policy.
// No row has a PolicyNote, since that would take today's roster.
func SignOffOf(h History, reviewed *Result, pol *policy.Policy, now time.Time) (off *SignOff, err error) {
	off = &SignOff{Schema: schemaVersion, Run: reviewed.Run, Evidence: reviewed.Evidence, Created: stamp(now), Actions: []Action{}}
	if off.Files, err = h.Submissions(reviewed.Run.ID); err != nil {
		return nil, err
	}
	stays := off.fill(h, reviewed, formOf(reviewed), pol, now)
	for i := range off.Rows {
		off.Rows[i].PolicyNote = ""
	}
	_, err = off.prove(h, pol, stays)
	return off, err
}
