package store

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// This file is the one place that knows what earlier releases did not store. Each
// record gets what it lacks as it is loaded, and the chain itself is never changed.
// The sentences that it reads are those of these releases, and must not follow ours.

// withCauses gives findings the Cause that the first two releases kept only inside Message.
func withCauses(findings []audit.Finding) []audit.Finding {
	for i := range findings {
		if f := &findings[i]; f.Cause == "" {
			f.Cause = causeIn(f)
		}
	}
	return findings
}

func causeIn(f *audit.Finding) string {
	predicate := func() string {
		name := cmp.Or(f.HolderName, "Holder "+string(f.Holder))
		if f.Holder == "" {
			name = cmp.Or(f.PageName, "Page "+string(f.Page))
		}
		rest := strings.TrimSuffix(strings.TrimPrefix(f.Message, name+" "), ".")
		rest, _, _ = strings.Cut(rest, ", with access through ")
		return rest
	}
	switch f.Rule {
	case policy.NoTwoFactor, policy.OutsideEmail, policy.NotInRoster, policy.TooManyAdmins, policy.TooFewAdmins, policy.PageGone:
		return predicate()
	case policy.Denied, policy.Leaver:
		all := predicate()
		return all[:max(strings.LastIndex(all, ", but "), 0)]
	case policy.Invitation:
		_, cause, _ := strings.Cut(predicate(), ", but ")
		return cause
	}
	return ""
}

var periodName = regexp.MustCompile(`pageaudit-period-(\d{4}-\d\d-\d\d)-to-(\d{4}-\d\d-\d\d)(?:\.\d+)?\.xlsx$`)

// withPeriod gives a period's workbook the days that the second release kept only in its name.
func withPeriod(w Workbook) Workbook {
	if days := periodName.FindStringSubmatch(w.Path); days != nil && w.From == "" {
		w.From, w.To = days[1], days[2]
	}
	return w
}
