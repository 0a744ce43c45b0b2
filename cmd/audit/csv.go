package main

import (
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/query"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/report"
)

// A csvTable has a row for each subject, led by a word on what the row is.
type csvTable [][]string

func newCSV(lead string, rest ...string) csvTable {
	return csvTable{append([]string{lead, "business", "page", "page_name", "holder", "holder_name", "kind"}, rest...)}
}

func (t *csvTable) add(lead string, s audit.Subject, rest ...string) {
	row := append([]string{lead, string(s.Business), string(s.Page), s.PageName, string(s.Holder), s.HolderName, string(s.Kind)}, rest...)
	*t = append(*t, append(row, make([]string, len((*t)[0])-len(row))...))
}

// printCSV gives each Page that was left out a row too, since the file will travel without the warning.
func (a *app) printCSV(t csvTable, gap string, pages []audit.Subject) error {
	var names []string
	for _, s := range pages {
		t.add(gap, s)
		names = append(names, pageOf(s))
	}
	if len(names) > 0 {
		a.tell(slog.LevelWarn, fmt.Sprintf("the rows marked %s are Pages where access may have differed: %s", gap, text.Some(names, 3)))
	}
	return report.CSVRows(a.stdout, t)
}

func (a *app) historyCSV(r query.Recollection) error {
	t := newCSV("state", "email", "tasks", "grouped", "from", "from_run", "last_seen", "last_seen_run", "until", "until_run")
	seen := func(s audit.Sighting) []string {
		if s.Run == 0 {
			return []string{"", ""}
		}
		return []string{s.Time.UTC().Format(time.RFC3339), fmt.Sprint(s.Run)}
	}
	for _, s := range r.Access {
		state := "held"
		if s.Until.Run != 0 {
			state = "ended"
		}
		t.add(state, s.Subject, slices.Concat([]string{s.Email, text.Join(s.Tasks), text.Join(s.Grouped)}, seen(s.From), seen(s.LastSeen), seen(s.Until))...)
	}
	return a.printCSV(t, "unread", r.Unread)
}

func (a *app) diffCSV(d query.Diff) error {
	t := newCSV("change", "before", "after", "via", "revoked_by", "from_run", "to_run")
	for _, c := range d.Changes {
		var revokedBy string
		if c.RevokedBy != 0 {
			revokedBy = fmt.Sprint(c.RevokedBy)
		}
		t.add(changeVerb(c), c.Subject, text.Join(c.Before), text.Join(c.After), text.Join(c.Via), revokedBy, fmt.Sprint(d.From), fmt.Sprint(d.To))
	}
	return a.printCSV(t, "not_compared", d.Skipped)
}
