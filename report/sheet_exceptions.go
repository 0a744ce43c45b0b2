package report

import (
	"cmp"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/report/internal/xlsx"
)

func exceptionsTable(r *audit.Result) *xlsx.Table {
	t := &xlsx.Table{
		Name: "Exceptions",
		Columns: slices.Concat(
			xlsx.Narrow("Status", "Last day", "Who", "Tasks", "Page"), xlsx.Wide("Reason"),
			xlsx.Narrow("Ends (UTC)", "Policy line"), idColumns[:2], xlsx.Narrow("Accepts"),
		),
		Rows: chain(xlsx.Rows(each(r.Exceptions, nil), func(row []xlsx.Cell, e *audit.Exception) []xlsx.Cell {
			return append(row,
				exceptionStatus(e, r.Run.Started), lastDay(e.Until), list(e.Who), list(e.Tasks),
				xlsx.Text(cmp.Or(e.PageName, string(e.Page), "(general rule)")), xlsx.Text(e.Reason),
				xlsx.Time(e.Ends), xlsx.Number(e.Line), xlsx.Text(e.Business), xlsx.Text(e.Page), xlsx.Text(e.Accepts))
		}), xlsx.Rows(each(r.Accepted, nil), func(row []xlsx.Cell, f *audit.Finding) []xlsx.Cell {
			return append(row,
				xlsx.Text("accepted finding").In(severityTones[f.Severity]), lastDay(f.Until), name(f.HolderName, f.Holder), list(f.Tasks),
				name(f.PageName, f.Page), xlsx.Text(f.Message+" Accepted: "+f.Reason), xlsx.Cell{}, xlsx.Cell{},
				xlsx.Text(f.Business), xlsx.Text(f.Page), xlsx.Text(f.Rule))
		})),
	}
	return explainEmpty(t, &r.Run, "No rule with an end date, and none that matches nobody")
}

func exceptionStatus(e *audit.Exception, now time.Time) xlsx.Cell {
	var status xlsx.Cell
	switch left := e.Ends.Sub(now); {
	case e.Ends.IsZero():
		return xlsx.Text("matches nobody").In(notice)
	case left <= 0:
		status = xlsx.Text("ended").In(bad)
	case left <= 7*24*time.Hour:
		status = xlsx.Text("ends within 7 days").In(warning)
	default:
		status = xlsx.Text("in force")
	}
	if e.Unused {
		status.Text += ", matches nobody"
	}
	return status
}

func lastDay(until string) xlsx.Cell {
	if day, err := time.Parse(time.DateOnly, until); err == nil {
		return xlsx.Time(day).As(xlsx.AsDay)
	}
	return xlsx.Text(until)
}
