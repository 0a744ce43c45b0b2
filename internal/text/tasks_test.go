package text_test

import (
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/internal/text"
)

func TestTasksAreInBusinessSuitesWords(t *testing.T) {
	for tasks, want := range map[string]string{
		"": "",
		"ADVERTISE ANALYZE CREATE_CONTENT MESSAGING MODERATE": "Content, Community activity, Messages, Ads, Insights",
		"ANALYZE MANAGE MANAGE_JOBS":                          "Full control",
		"PROFILE_PLUS_REVENUE PROFILE_PLUS_FULL_CONTROL":      "Full control",
		"PROFILE_PLUS_MANAGE PROFILE_PLUS_ADVERTISE":          "Ads, Managing the Page",
		"analyze PROFILE_PLUS_ANALYZE":                        "Insights",
		"MANAGE_AI_REPLIES MODERATE MANAGE_AI_REPLIES":        "Community activity, MANAGE_AI_REPLIES",
		"ADMIN": "Admin of the portfolio",
	} {
		if got := text.Tasks(strings.Fields(tasks)); got != want {
			t.Errorf("%s: got %q, want %q", tasks, got, want)
		}
	}
}
