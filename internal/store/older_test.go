package store

import (
	"encoding/json"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

func TestAGonePageThatAnEarlierReleaseSawIgnoredIsSettled(t *testing.T) {
	gone := func(page policy.ID) audit.Finding {
		return audit.Finding{Rule: policy.PageGone, Subject: audit.Subject{Business: "1", Page: page}}
	}
	last := &audit.Result{Pages: []audit.Page{{Business: "1", ID: "11", Status: audit.Ignored}}}
	carried := audit.Carried{Findings: []audit.Finding{gone("11"), gone("12")}, Notes: []json.RawMessage{[]byte(`{"checks":["page"]}`)}}
	new(Store).mendBaseline(last, &carried)
	if len(carried.Findings) != 1 || carried.Findings[0].Page != "12" || !notes.Decode(carried.Notes).Marks[place.Of("1", "11")].Gone {
		t.Errorf("it carries %+v and %s", carried.Findings, carried.Notes)
	}
}
