//go:build unix

package main

import (
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

func says(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func TestInitDoesNotAllowARequest(t *testing.T) {
	t.Parallel()
	s := newSite(t, smallCompany(), "")
	agency := sandbox.Agency{ID: "50", Name: "Agency", Tasks: []sandbox.Task{"MANAGE"}}
	s.SetAgencies("1", "12", []sandbox.Agency{agency})
	agency.Status = "CLIENT_RESPONSE_PENDING"
	s.SetAgencies("1", "11", []sandbox.Agency{agency})
	drafted := s.exits(0, "init", "--business", "1")
	says(t, drafted, "pending request, which this policy does not allow:\n#     - Agency (50)")
	s.write("policies.yaml", drafted)
	says(t, s.exits(3, "run"), "1 finding (1 critical)", "Agency (50) has a pending request for full control")
	says(t, s.Messages()[0].Text, "has a pending request for full control")
	says(t, s.exits(0, "history", "--page", "11", "--user", "50", "--format", "json"), `"access": []`)

	agency.Status = "CONFIRMED"
	s.SetAgencies("1", "11", []sandbox.Agency{agency})
	says(t, s.exits(3, "run"), "Agency (50) has full control", "Worse.")
	says(t, s.exits(0, "diff"), "Agency")
	says(t, s.exits(0, "history", "--page", "11", "--user", "50"), "(run 2)")
}
