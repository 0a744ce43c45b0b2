package report

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
)

func exceptionsTable(r *audit.Result) *sheet {
	t := &sheet{
		name: "Exceptions",
		columns: slices.Concat(
			cols("Status", "Last day", "Who", "Tasks", "Page"), []column{col("Reason", wide)},
			cols("Ends (UTC)", "Policy line"), idColumns[:2], cols("Accepts"),
		),
		rows: chain(rowsOf(each(r.Exceptions, nil), func(row []cell, e *audit.Exception) []cell {
			return append(row,
				exceptionStatus(e, r.Run.Started), lastDay(e.Until), list(e.Who), list(e.Tasks),
				words(cmp.Or(e.PageName, string(e.Page), "(general rule)")), words(e.Reason),
				instant(e.Ends), number(e.Line), words(e.Business), words(e.Page), words(e.Accepts))
		}), rowsOf(each(r.Accepted, nil), func(row []cell, f *audit.Finding) []cell {
			return append(row,
				words("accepted finding").in(severityTones[f.Severity]), lastDay(f.Until), name(f.HolderName, f.Holder), list(f.Tasks),
				name(f.PageName, f.Page), words(f.Message+" Accepted: "+f.Reason), cell{}, cell{}, words(f.Business), words(f.Page), words(f.Rule))
		})),
	}
	return t.absent(&r.Run, "No rule with an end date, and none that matches nobody")
}

func exceptionStatus(e *audit.Exception, now time.Time) cell {
	var status cell
	switch left := e.Ends.Sub(now); {
	case e.Ends.IsZero():
		return words("matches nobody").in(notice)
	case left <= 0:
		status = words("ended").in(bad)
	case left <= 7*24*time.Hour:
		status = words("ends within 7 days").in(warning)
	default:
		status = words("in force")
	}
	if e.Unused {
		status.text += ", matches nobody"
	}
	return status
}

func lastDay(until string) cell {
	if day, err := time.Parse(time.DateOnly, until); err == nil {
		return instant(day).as(asDay)
	}
	return words(until)
}
