package roster

import (
	"encoding/csv"
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

func stored(t *testing.T, s Shape) (back Shape) {
	data, err := json.Marshal(s)
	must(t, err)
	must(t, json.Unmarshal(data, &back))
	return back
}

func TestNoLostColumnMakesALeaver(t *testing.T) {
	for _, test := range layouts {
		before := read(t, test.content, Spec{})
		parser := csv.NewReader(strings.NewReader(test.content))
		parser.Comment = '#'
		rows, err := parser.ReadAll()
		must(t, err)
		for column := range rows[0] {
			for _, keepHeader := range []bool{false, true} {
				var b strings.Builder
				w := csv.NewWriter(&b)
				for _, row := range rows {
					row = slices.Clone(row)
					if !keepHeader || strings.Contains(strings.Join(row, ""), "@") {
						row[column] = ""
					}
					must(t, w.Write(row))
				}
				w.Flush()
				after, err := parse([]byte(b.String()), Spec{Before: stored(t, before.Shape)}, noon)
				if err != nil {
					continue
				}
				for p := range after.People() {
					if p.State == Left && before.Lookup(p.Address).State != Left {
						t.Errorf("%s without %s makes a leaver of %s", test.format, rows[0][column], p.Address)
					}
				}
			}
		}
	}
}

// Each list is a header and the rows of a, b and c, all after the address.
func TestLostColumns(t *testing.T) {
	const (
		twoStatuses = "Status,Account status|Active,Active|Terminated,Active|Terminated,Deactivated"
		withLeave   = "Status,Leave type|Active,|Inactive,Parental leave"
		lastDays    = "Last day||2026-01-30|2026-05-29"
	)
	content := func(list string) string {
		rows := strings.Split(list, "|")
		for i := range rows {
			rows[i] = []string{"Email,", "a@example.com,", "b@example.com,", "c@example.com,"}[i] + rows[i] + "\n"
		}
		return strings.Join(rows, "")
	}
	ignore := func(header string) Spec { return Spec{Status: "Status", Ignore: []string{header}} }
	for _, test := range []struct {
		before, after, want string
		spec, wayOut        Spec
	}{
		{
			twoStatuses, "Status|Active|Terminated|Terminated", `the status column that it had when it was last read is gone ("Account status"); ` +
				"export it again with that column, or list it under roster.columns.ignore", Spec{}, Spec{Ignore: []string{"Account status"}},
		},
		{twoStatuses, "Status|Active|Terminated|Terminated", "roster.columns.ignore", Spec{Status: "Status"}, ignore("Account status")},
		{twoStatuses, "Status,Account status|Active,|Terminated,|Terminated,", "is now empty", Spec{}, ignore("Account status")},
		{withLeave, "Status|Active|Inactive", `is gone ("Leave type")`, Spec{}, ignore("Leave type")},
		{withLeave, "Status,Leave type|Active,|Inactive,", "is now empty", Spec{}, ignore("Leave type")},
		{"Status,Alias|Active,b@example.com|Left,", "Status|Active|Left", `"Alias"`, Spec{}, ignore("Alias")},
		{"Status,Last day|Active,|Left,2027-01-31", "Status,Last day|Active,|Left,", "is now empty", Spec{}, Spec{LastDay: "Last day"}},
		{lastDays, "Last day|-|-|-", "set roster.columns.last_day to that column's header", Spec{}, Spec{LastDay: "Last day"}},
		{lastDays, "Last day|||", "to none while it is empty", Spec{LastDay: "Last day"}, Spec{LastDay: "none", Status: "none"}},

		{before: withLeave, after: "Status,Leave type|Active,|Active,"},
		{before: "Status,Leave type|Active,|Active,Parental leave", after: "Status|Active|Active"},
		{before: twoStatuses, after: "Employee status,Account status|Active,Active"},
		{before: lastDays, after: "Last day|"},
	} {
		t.Run(test.before+" to "+test.after, func(t *testing.T) {
			shape := stored(t, read(t, content(test.before), test.spec).Shape)
			test.spec.Before, test.wayOut.Before = shape, shape
			_, err := parse([]byte(content(test.after)), test.spec, noon)
			if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %v, want %q", err, test.want)
			}
			test.wayOut.Before = read(t, content(test.after), test.wayOut).Shape
			read(t, content(test.after), test.wayOut)
		})
	}
}

func TestShapeOfAnEarlierRelease(t *testing.T) {
	var before Shape
	must(t, json.Unmarshal([]byte(`{"email":true,"status":true,"last_day":true,"dated":2,"leavers":true}`), &before))
	for content, want := range map[string]string{
		"Email,Status,Last day\na@example.com,Active,\nb@example.com,Left,2026-05-29\n": "",
		"Email,Status,Last day\na@example.com,Active,\n":                                "",
		"Email,Status,Last day\na@example.com,Active,\nb@example.com,Left,\n":           "the last day column was filled in",
		"Email,Last day\na@example.com,\nb@example.com,2026-05-29\n":                    "the status column that it had",
	} {
		_, err := parse([]byte(content), Spec{Before: before}, noon)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
