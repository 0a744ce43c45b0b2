package audit

import (
	"fmt"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// An Offboarding is all that one person holds, or held when it began.
type Offboarding struct {
	// Person is their name and address.
	Person string `json:"person"`
	// Barred is "leaver" or "denied" if they are. LastDay is theirs, as 2006-01-02, where the roster gives one.
	Barred  policy.Rule `json:"barred,omitempty"`
	LastDay string      `json:"last_day,omitempty"`
	// Holdings has what remains first.
	Holdings []Holding `json:"holdings"`
	// Unseen says what could not be seen or matched, and so may hold more.
	Unseen []string `json:"unseen"`
	// PolicyLines still give them something.
	PolicyLines []int `json:"policy_lines"`
	// NotFound is set if no holder is known to be the person, who may still be there under another address.
	NotFound bool `json:"not_found,omitempty"`
	// PagesOnly is set if Meta did not show all the other ways in: members, asset groups or direct roles.
	PagesOnly bool `json:"pages_only,omitempty"`
	// Gap is the worst reason for which the run is partial: "suspect", "fault" or "hidden".
	Gap string `json:"gap,omitempty"`
}

// A Holding is one person's access to one Page, or their place in a portfolio.
type Holding struct {
	Subject
	// Tasks are those last seen, and Via the asset groups that give any of them now.
	Tasks []policy.Task `json:"tasks"`
	Via   []string      `json:"via"`
	// Outcome is Removed, Outstanding, or Undecided where it could not be read again.
	Outcome Outcome `json:"outcome"`
	// Gone is when it was first read to be gone.
	Gone time.Time `json:"gone,omitzero"`
	// Proof names the read that shows it gone, or says what is left to do.
	Proof string `json:"proof"`
	// Link opens the place in Business Settings.
	Link string `json:"link"`
}

// Count returns the number of holdings with an outcome.
func (o *Offboarding) Count(outcome Outcome) (n int) {
	for i := range o.Holdings {
		if o.Holdings[i].Outcome == outcome {
			n++
		}
	}
	return n
}

func (o *Offboarding) verdict(complete bool) string {
	left, removed := o.Count(Outstanding), o.Count(Removed)
	verdict := o.Person + " holds nothing in what was read"
	switch {
	case left > 0:
		verdict = fmt.Sprintf("%s still has access in %s", o.Person, text.Count(left, "place"))
	case o.NotFound:
		verdict = "No holder is known to be " + o.Person
	case o.PagesOnly:
		verdict = o.Person + " is on no Page that was read"
	}
	if removed > 0 {
		verdict += fmt.Sprintf("; it is shown to be gone from %s", text.Count(removed, "place"))
	}
	if unknown := o.Count(Undecided); unknown > 0 {
		verdict += fmt.Sprintf("; %s could not be read again", text.Count(unknown, "place"))
	}
	if !complete {
		return verdict + ". The run is partial, so there may be more."
	}
	return verdict + "."
}
