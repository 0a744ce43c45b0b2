package text

import (
	"slices"
	"strings"
)

type label struct {
	words string
	names []string
}

// labels are in the order of Business Suite, whose own are the first six. A
// name stands for its PROFILE_PLUS_ twin too, unless that is listed itself.
var labels = []label{
	{"Full control", []string{"MANAGE", "PROFILE_PLUS_FULL_CONTROL"}},
	{"Content", []string{"CREATE_CONTENT"}},
	{"Community activity", []string{"MODERATE"}},
	{"Messages", []string{"MESSAGING"}},
	{"Ads", []string{"ADVERTISE"}},
	{"Insights", []string{"ANALYZE"}},

	{"Managing the Page", []string{"PROFILE_PLUS_MANAGE"}}, // nothing says that it gives as much as MANAGE
	{"Switching into the Page", []string{"FACEBOOK_ACCESS"}},
	{"Leads", []string{"MANAGE_LEADS"}},
	{"Jobs", []string{"MANAGE_JOBS"}},
	{"Revenue", []string{"REVENUE"}},
	{"Earnings insights", []string{"VIEW_MONETIZATION_INSIGHTS"}},
	{"Taking payments", []string{"CASHIER_ROLE"}},
	{"Moderating the community", []string{"MODERATE_COMMUNITY"}},
	{"Moderating as a delegate", []string{"MODERATE_DELEGATE_COMMUNITY"}},
	{"Reading the inbox", []string{"READ_PAGE_MAILBOXES"}},
	{"Messages by app", []string{"PAGES_MESSAGING"}},
	{"Subscription messages", []string{"PAGES_MESSAGING_SUBSCRIPTIONS"}},
	{"Managing creatives", []string{"CREATIVE_MANAGEMENT"}},
	{"Managing creators", []string{"CREATOR_MANAGEMENT"}},
	{"Global Page structure", []string{"GLOBAL_STRUCTURE_MANAGEMENT"}},

	{"Admin of the portfolio", []string{"ADMIN"}},
	{"Member of the portfolio", []string{"EMPLOYEE"}},
	{"Editing the portfolio's finances", []string{"FINANCE_EDITOR"}},
	{"Viewing the portfolio's finances", []string{"FINANCE_ANALYST"}},
	{"Developer in the portfolio", []string{"DEVELOPER"}},
}

// Tasks names tasks, in either of Meta's vocabularies, or a role in a portfolio,
// as Business Suite does: "Content, Ads". Full control stands alone, since it
// includes the rest. A name that it does not know stays as it is, and no tasks are "".
func Tasks[T ~string](tasks []T) string {
	find := func(name string) int {
		return slices.IndexFunc(labels, func(l label) bool { return slices.Contains(l.names, name) })
	}
	var known []int
	var unknown []string
	for _, task := range tasks {
		name := strings.ToUpper(string(task))
		i := find(name)
		if i < 0 {
			i = find(strings.TrimPrefix(name, "PROFILE_PLUS_"))
		}
		switch {
		case i == 0:
			return labels[0].words
		case i > 0:
			known = append(known, i)
		case !slices.Contains(unknown, string(task)):
			unknown = append(unknown, string(task))
		}
	}
	slices.Sort(known)
	words := make([]string, 0, len(tasks))
	for _, i := range slices.Compact(known) {
		words = append(words, labels[i].words)
	}
	return Join(append(words, unknown...))
}

// IsFullControl reports whether Business Suite calls the tasks that.
func IsFullControl[T ~string](tasks []T) bool { return Tasks(tasks) == labels[0].words }
