package roster

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

// Today is 2026-12-09.
func TestOneRow(t *testing.T) {
	for row, want := range map[string]string{
		"Terminated;;":                     `left: status "Terminated" (staff.csv, line 3)`,
		"terminated.;2026-12-08;":          "left",
		"Terminated;2026-12-09;":           "current",
		"Terminated;TBD;":                  `doubtful: the last day "TBD" cannot be read as a date (staff.csv, line 3); write it`,
		"Terminated;9999-12-31;":           "left",
		"Terminated;2025-01-31;2026-03-02": `doubtful: the status is "Terminated", but the row has a later start, 2026-03-02`,
		"Inactive;;2027-01-04":             "doubtful",
		"Inactive;;2026-12-09":             "doubtful",
		"Inactive;;2026-12-08":             "left",
		"Left?;;":                          "doubtful",
		"FALSE;;":                          "doubtful",
		"#N/A;;":                           `doubtful: the cell under "Status" shows an error, not a value (staff.csv, line 3); mend`,
		"Active;2026-12-08;":               "left: last day 2026-12-08 (staff.csv, line 3)",
		"Active;2026-11-09;":               "left",
		"Active;2026-11-08;":               `left: last day 2026-11-08`,
		"Active;2026-12-01;2026-12-02":     "current",
		"Active;2026-12-01;2026-12-01":     "left",
		"Active;2026-12-01;soon":           `doubtful: the start "soon" may be a rehire`,
		"On leave;2026-12-01;":             "doubtful",
		"Onboarding;2026-12-01;":           "doubtful",
		"Resigned;2026-12-01;":             `doubtful: the status "Resigned" is not known`,
		"Resigned;2027-01-15;":             "current",
		";;":                               "doubtful: the status is empty",
		";2020-01-15;":                     "left",
		";2020-01-15;2021-01-15":           "current",
		";2027-01-15;":                     "current",
	} {
		t.Run(row, func(t *testing.T) {
			r := read(t, "Email;Status;Last day;Hire date\nada@example.com;Active;;\nsam@example.com;"+row+"\n", Spec{})
			expect(t, r, map[string]string{"sam": want})
		})
	}
}

func TestSeveralRows(t *testing.T) {
	for statuses, want := range map[string]string{
		"Left Active": "current", "Active Left": "current", "Odd Active": "current",
		"Left Odd": "doubtful", "Odd Left": "doubtful", "Left Inactive": `left: status "Left" (staff.csv, line 3)`,
	} {
		first, second, _ := strings.Cut(statuses, " ")
		r := read(t, "Email,Status\nada@example.com,Active\nsam@example.com,"+first+"\nSam <SAM@example.com>,"+second, Spec{})
		expect(t, r, map[string]string{"sam": want})
	}
}

// lastDays gives the first to sam.
func lastDays(dates ...string) string {
	content := "Email\tLast day\nada@example.com\t\nsam@example.com\t" + dates[0] + "\n"
	for i, date := range dates[1:] {
		content += fmt.Sprintf("p%d@example.com\t%s\n", i, date)
	}
	return content
}

func TestDates(t *testing.T) {
	for want, columns := range map[string][]string{
		"current": {
			"", " ", "-", "—", "0", "N/A", "NULL", "0000-00-00", "00/00/0000", "00:00:00", "1/0/1900", "00.01.1900", "1900-01-00",
			"1900-01-01", "1899-12-30", "1904-01-01", "1970-01-01T00:00:00Z", "1969-12-31 16:00:00", "0001-01-01", "1/1/1753 12:00:00 AM",
			"9999-12-31", "31.12.4712", "1/1/00", "01/01/70", "12/31/99", "01-JAN-00", "31-Dec-99",
			"2026-12-09", "2026-12-09 00:00", "01/02/2027", "1/31/27", "09-Dec-26", "12/10/2026|1/31/2026",
		},
		"left: last day 2026-11-30 (": {
			"2026-11-30", "30.11.2026", "11/30/2026", "11/30/26", "30-NOV-26", "Monday, November 30, 2026", "30th of Nov 2026", "20261130",
			"2026/11/30 17:30", "11/30/2026 5:30:00 PM", "Nov 30, 2026, 5:30 p.m.", "2026-11-30T09:00:00.000+01:00", "2026年11月30日", "'2026-11-30",
		},
		"left: last day 2026-10-12 (":  {"12/10/2026|31/01/2026", "12/10/2026|31/01/2026|2026-03-04|N/A"},
		`left: last day "03/04/2026" `: {"03/04/2026"},
		`doubtful: the last day "12/10/2026" can mean 2026-10-12 or 2026-12-10`: {
			"12/10/2026", "12/10/2026|01/02/2026", "12/10/2026|31/01/2026|01/31/2026", "12/10/2026|31.01.2026", "12/10/2026|2026-01-31",
		},
		"doubtful": {
			"30/11/26", "27/01/15", "15-Mar-85", "1926-11-30", "0226-11-30", "2026-02-30", "Dec 2026", "2026", "30.11.", "46356", "1795996800",
			"Tuesday, November 30, 2026", "2026-12-08T23:00:00-05:00", "2026-12-08 17:00 PST", "2026-11-30?",
		},
	} {
		for _, column := range columns {
			t.Run(column, func(t *testing.T) {
				expect(t, read(t, lastDays(strings.Split(column, "|")...), Spec{}), map[string]string{"sam": want})
			})
		}
	}
}

func TestLastDayEndsInTheZoneOfNow(t *testing.T) {
	spec := Spec{Path: save(t, lastDays("2026-12-09"))}
	for hours, want := range map[int]string{-12: "current", 11: "current", 12: "left"} {
		r, err := Load(spec, noon.In(time.FixedZone("", hours*3600)))
		must(t, err)
		expect(t, r, map[string]string{"sam": want})
	}
}

func TestOwnColumnsAndWords(t *testing.T) {
	const content = "Courriel,Email,État,Status,Fin,End date\n" +
		"ada@example.com,kim@example.com,En poste,Left,,2020-01-15\n" +
		"sam@example.com,,PARTI,Active,,\n" +
		"lou@example.com,,Inactive,Left,,\n" +
		"rae@example.com,,en poste,Active,2026-12-01,\n"
	spec := Spec{Email: "courriel", Status: "ÉTAT", LastDay: "Fin", Active: []string{"En poste", "Inactive"}, Left: []string{"Parti"}}
	expect(t, read(t, content, spec), map[string]string{"ada": "current", "kim": "absent", "sam": "left", "lou": "current", "rae": "left"})
	spec.LastDay = "none"
	expect(t, read(t, content, spec), map[string]string{"ada": "current", "rae": "current"})
}
