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
		"Active;2026-12-08;":               `doubtful: "Status" is "Active", but the last day was 2026-12-08 (staff.csv, line 3); correct`,
		"Active;2016-11-09;":               "doubtful",
		";2026-12-08;":                     "left: last day 2026-12-08 (staff.csv, line 3)",
		"Active;2026-12-01;2026-12-02":     "current",
		"Active;2026-12-01;2026-12-01":     "doubtful",
		"Active;2026-12-01;soon":           `doubtful: the start "soon" may be a rehire`,
		"On leave;2026-12-01;":             "doubtful",
		"Onboarding;2026-12-01;":           "doubtful",
		"Resigned;2026-12-01;":             `left: status "Resigned"`,
		"Resigned;;":                       `doubtful: the status "Resigned" is not known to mean that they have gone yet`,
		"Seconded;2026-12-01;":             `doubtful: the status "Seconded" is not known`,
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
		"ada@example.com,kim@example.com,En poste,Gold,,2020-01-15\n" +
		"sam@example.com,,PARTI,Silver,,\n" +
		"lou@example.com,,Inactive,,,\n" +
		"rae@example.com,,,,2026-12-01,\n"
	spec := Spec{Email: "courriel", Status: "ÉTAT", LastDay: "Fin", Active: []string{"En poste", "Inactive"}, Left: []string{"Parti"}}
	expect(t, read(t, content, spec), map[string]string{"ada": `doubtful: only "End date" says`})
	spec.Ignore = []string{"End date"}
	expect(t, read(t, content, spec), map[string]string{"ada": "current", "kim": "absent", "sam": "left", "lou": "current", "rae": "left"})
	spec.LastDay = "none"
	expect(t, read(t, content, spec), map[string]string{"ada": "current", "rae": "doubtful: the status is empty"})
}

// Each case is a header, a row that is current, and sam's row, all after the address.
func TestEveryColumnMustAgree(t *testing.T) {
	named := Spec{Status: "Status"}
	for _, test := range []struct {
		rows string
		spec Spec
		want string
	}{
		{"Status,Employment status|Active,|Inactive,Terminated", Spec{}, "left"},
		{"Status,Employment status|Active,Full-time|Inactive,Full-time", Spec{}, "left"},
		{"Status,Employment status|Active,|,Terminated", Spec{}, "left"},
		{"Status,Employment status|Active,|Inactive,Seconded", Spec{}, `doubtful: the status "Seconded" is not known`},
		{"Status,Employment status|Active,|Active,Terminated", Spec{}, `doubtful: "Employment status" is "Terminated", but "Status" is "Active"`},
		{"Status,Enabled|Active,True|Terminated,True", Spec{}, "doubtful"},
		{"Status,Enabled|Active,True|Active,False", Spec{}, "doubtful"},
		{"Active,Enabled|Yes,True|Yes,False", Spec{}, "left"},
		{"Suspended,Archived|False,False|False,True", Spec{}, `left: "True" under "Archived"`},
		{"Status,Leave type|Active,|Inactive,Parental leave", Spec{}, `doubtful: the row has status "Inactive", but the cell under "Leave type" says "parental leave"`},
		{"Status,Notes|Active,|Inactive,On sick leave for her back", Spec{}, `doubtful: the row has status "Inactive", but the cell under "Notes" says "sick leave" (`},
		{"Status,Leave type|Active,|Active,Parental leave", Spec{}, "current"},
		{"Status,Leave type|Active,|Inactive,Parental leave", Spec{Ignore: []string{"leave type"}}, "left"},
		{"Last day,Absence|,|2026-05-29,Sabbatical", Spec{}, "doubtful"},
		{"Status|Active|Garden leave", Spec{Left: []string{"Garden leave"}}, "left"},
		{"Status,Absence|Active,|Inactive,Shared parental leave", Spec{}, "doubtful"},
		{"Status,Absence|Active,|Inactive,LOA", Spec{}, "doubtful"},
		{"Status,Notes|Active,|Inactive,Chose to leave", Spec{}, "left"},
		{"Suspended,Archived|False,False|,False", Spec{}, `doubtful: the cell under "Suspended" is empty`},
		{"Suspended,Archived|False,|False,", Spec{}, "current"},
		{"Suspended,Archived|FALSCH,FALSCH|WAHR,FALSCH", Spec{Active: []string{"Falsch"}, Left: []string{"Wahr"}}, "left"},
		{"Status,On leave|Active,No|Inactive,Yes", Spec{}, "doubtful"},
		{"Status,On leave|Active,No|Inactive,No", Spec{}, "left"},
		{"Status,Terminated|Active,No|Inactive,No", Spec{}, "doubtful"},
		{"Status,Archived|Active,No|Terminated,No", Spec{}, "left"},
		{"Status,Archived|Active,No|Active,Yes", Spec{}, "doubtful"},
		{"Status,Termination effective date|Active,|Terminated,2027-01-31", Spec{}, "doubtful"},
		{"Status,Termination effective date|Active,|Terminated,2026-01-31", Spec{}, "left"},
		{"End date,Last day|,|2026-05-29,2026-05-15", Spec{}, "left: last day 2026-05-29"},
		{"End date,Last day|,|2027-05-29,2026-05-15", Spec{}, "doubtful"},
		{"End date,Last day|,|2027-05-29,2026-05-15", Spec{LastDay: "Last day"}, "doubtful"},
		{"End date,Last day|,|2026-05-29,", Spec{LastDay: "Last day"}, `doubtful: only "End date" says`},

		{"Status,Account status|Active,|Terminated,Active", named, "doubtful"},
		{"Status,Account status|Active,|Active,Deactivated", named, "doubtful"},
		{"Status,Account status|Active,|,Deactivated", named, "doubtful"},
		{"Status,Account status|Active,|Resigned,Deactivated", named, "doubtful"},
		{"Status,Account status|Active,|Terminated,#N/A", named, "doubtful"},
		{"Status,Account status|Active,#N/A|Terminated,Gold", named, "left"},
		{"Status,Account status|Active,Active|Terminated,Gold", named, "doubtful: the row has status"},
		{"Status,Account status|Active,|Terminated,Active", Spec{Status: "Status", Ignore: []string{"Account status"}}, "left"},
		{"Status,Lifecycle status|Active,|Inactive,Terminated", named, "left"},
		{"Status,Last day|Active,|,2026-05-29", named, "doubtful"},
		{"Status,Last day|Active,|Active,2026-05-29", Spec{Status: "none"}, "left"},
		{"Status|Active|Terminated", Spec{Status: "none"}, "current"},
		{"Suspended,Archived|False,False|True,False", Spec{Status: "Suspended"}, "left"},
		{"Suspended,Archived|False,False|False,True", Spec{Status: "Suspended"}, "doubtful"},
		{"Enabled,AccountExpirationDate|True,|True,2026-05-29", Spec{Status: "Enabled"}, "doubtful"},
		{"Locked,Enabled|False,True|True,False", Spec{Status: "Locked", Active: []string{"False"}, Left: []string{"True"}}, "left"},
	} {
		t.Run(test.rows, func(t *testing.T) {
			rows := strings.Split(test.rows, "|")
			r := read(t, fmt.Sprintf("Email,%s\nada@example.com,%s\nsam@example.com,%s\n", rows[0], rows[1], rows[2]), test.spec)
			expect(t, r, map[string]string{"ada": "current", "sam": test.want})
		})
	}
}

func TestTwoAccounts(t *testing.T) {
	const top = "displayName,mail,userPrincipalName,alternateEmailAddress,Manager email,accountEnabled\n" +
		"Ada Moss,ada@example.com,,,sam@example.com,True\n"
	for rows, want := range map[string]string{
		"Sam Lee,sam@example.com,old@example.com,,,False\nSam Lee,s.lee@example.com,sam@example.com,,,True": "doubtful: the row has status " +
			`"False", but an address of it also stands under "userPrincipalName" in line 4, which has not left (staff.csv, line 3); take`,
		"Sam Lee,sam@example.com,,,,False\nSam Lee,,,sam@example.com,,True":                      "doubtful",
		"Sam Lee,sam@example.com,,,,False\nSam Lee,new@example.com,,sam@example.com,,":           "doubtful",
		"Sam Lee (old),sam@example.com,,new@example.com,,False\nSam Lee,new@example.com,,,,True": "doubtful",
		"Sam Lee,sam@example.com,,,,False\nSam Lee,new@example.com,sam@example.com,,,False":      "left",
		"Sam Lee,sam@example.com,,ada@example.com,,False":                                        "left",
	} {
		expect(t, read(t, top+rows+"\n", Spec{}), map[string]string{"sam": want})
	}
}
