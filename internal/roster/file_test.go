package roster

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

const twoPeople = "Email,Status,Last day\nada@example.com,Active,\nsam@example.com,Terminated,\n"

func TestUntidyFiles(t *testing.T) {
	const top = "Name,Email,Status,Hire date,Last day\nAda,ada@example.com,Active,2020-01-15,\n"
	for name, test := range map[string]struct{ content, sam string }{
		"lines, not rows":     {"sep=,\n" + top + "\"Kim\nDahl\",,,,\n\nSam,sam@example.com,Left,,\n", `left: status "Left" (staff.csv, line 7)`},
		"a note above":        {"Email:,hr@example.com\n" + twoPeople, "left"},
		"a repeated header":   {twoPeople + "Email,Status,Last day\nsam@example.com,Active,\n", "current"},
		"a second table":      {twoPeople + "Status,Email\nLeft,sam@example.com\n", "left"},
		"a footer":            {twoPeople + "Total: 2", "left"},
		"ragged":              {"Email,Status,Last day\nada@example.com,Active\nsam@example.com,Left", "left"},
		"trailing separators": {"Email,Status\nada@example.com,Active,\nsam@example.com,Left,\n", "left"},
		"slid":                {"Email,Name,Hire date,Last day\nada@example.com,Ada,,\nsam@example.com,Lee, Sam,2020-01-15,\n", "doubtful: the row has more cells"},
		"a slid rehire":       {top + "Sam,sam@example.com,Left,,\nLee, Sam,sam@example.com,Active,,\n", "doubtful: the row has more cells"},
		"two addresses":       {top + "Kim,kim@example.com (forward to sam@example.com),Left,,\n", "doubtful: the cell with this address"},
		"a cut day":           {top + "Sam,sam@example.com,Left,,2026-12-2", "doubtful: the file ends in a date"},
		"a cut year":          {top + "Sam,sam@example.com,Left,,12/25/20", "doubtful: the file ends in a date"},
		"only addresses":      {"Email\nsam@example.com", "current"},
		"lookalikes":          {"Email,Marital status,Probation end date,Leave status\nsam@example.com,Separated,2020-01-15,Taken\n", "current"},
		"a heading":           {"Name,Email\nAda,ada@example.com\nLeavers 2026\nSam,sam@example.com\n", "doubtful: the row stands among"},
		"a reason":            {"Email,Exit date,Reason\nada@example.com,,\nsam@example.com,2026-05-29,Resigned\n", "left"},
		"an HR login":         {"Login,Email,Status,End date\na,ada@example.com,Active,\ns,sam@example.com,Suspended,\n", "doubtful"},
		"a switch":            {"Email,Active?\nada@example.com,Yes\nsam@example.com,no\n", `left: status "no"`},
		"names in cp1251":     {top + "\xc8\xe2\xe0\xed,sam@example.com,Left,,\n", "left"},
		"harmless":            {top + "Sam,sam@example.com,\x1b[2J,,\n", "doubtful: the status \"\ufffd[2J\""},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, read(t, test.content, Spec{AllowPlain: true}), map[string]string{"sam": test.sam})
		})
	}
}

func TestRefusals(t *testing.T) {
	const sam = "\nSam Lee,sam@example.com,Engaged,\n"
	for _, test := range []struct {
		content string
		spec    Spec
		want    string
	}{
		{"", Spec{}, "the file is empty"},
		{"Email,Status\n", Spec{}, "no row has an e-mail address"},
		{"Personnel\nNom,Courriel,État,Fin" + sam, Spec{}, `name it as roster.columns.email. The headers are "Nom", "Courriel", "État", "Fin"`},
		{"Name,Manager email,Status," + sam, Spec{}, `The headers are "Name", "Manager email", "Status"`},
		{"Name;Team\nLee, Sam;Sales\n", Spec{}, `The headers are "Name", "Team"`},
		{sam, Spec{}, "no header row was found"},
		{"Sam Lee,,Sales" + sam, Spec{}, "no header row was found"},
		{"Sam Lee,Sales\nKim Dahl,Sales\n", Spec{}, "no header row was found"},
		{"Name,Email,Status," + sam, Spec{Email: "Mailbox"}, `no column is called "Mailbox"; correct roster.columns.email. The headers are "Name"`},
		{"Name,Email,Status," + sam, Spec{LastDay: "Until"}, `no column is called "Until"; correct roster.columns.last_day`},
		{"Name,Email,Team," + sam, Spec{}, `no column says who has left, so nobody could ever be found; if it lists only current staff, set roster.domains`},
		{"Name,Email,Last day," + sam, Spec{LastDay: "none"}, "may say who has left"},
		{"Name,Email,Status,status" + sam, Spec{}, `2 columns are called "Status"`},
		{"Name,Email,Status," + sam, Spec{Ignore: []string{"Email"}}, "no column is left for the address"},
		{"Name,Email,Work email," + sam, Spec{}, "could each be the address"},
		{"Name,Email,Status,status" + sam, Spec{Status: "Status"}, `2 columns are called "Status"`},
		{"Name,Email,Status,Hire date" + sam, Spec{LastDay: "Hire date"}, "the day on which people start"},
		{"Name,Email Address [Required],New Status [UPLOAD ONLY]," + sam, Spec{}, "this export from Google Workspace has no status column"},
		{"Name,Email,Team,Termination effective" + sam, Spec{}, `"Termination effective" may say who has left`},
		{"Name,Email,State\nSam Lee,sam@example.com,Terminated\n", Spec{}, `the column "State" seems to say who has left`},
		{"Name,Email,Status\nSam Lee,sam@example.com,Terminated\n", Spec{}, "nobody in it is current (1 left, 0 in doubt)"},
		{"Name,Email,Status," + sam + "Kim,kim@example.com,engaged,\n", Spec{}, "roster.active and roster.left: Engaged"},
		{"Name,Email,Status," + sam, Spec{Status: "Name"}, "nobody in it is current"},
		{twoPeople, Spec{Active: []string{"Away"}, Left: []string{"away"}}, "under both roster.active and roster.left"},
		{twoPeople + "sam@example.com,Act", Spec{}, "stops in the middle of line 4"},
		{twoPeople + "sam@exa", Spec{}, "stops in the middle of line 4"},
		{twoPeople + `"sam@exa`, Spec{}, "is not closed"},
		{twoPeople + "kim@example.com,\xd3\xe2\xee\xeb\xe5\xed,\n", Spec{}, "line 4: this text is not UTF-8"},
		{twoPeople + strings.Repeat("a@b.c,Active,\n", limits.Rows), Spec{}, "more than 500000 rows; export fewer"},
	} {
		test.spec.Path = save(t, test.content)
		r, err := Load(test.spec, noon)
		if r != nil || err == nil {
			t.Errorf("no error, want %q", test.want)
			continue
		}
		got, named := strings.CutPrefix(err.Error(), "roster "+test.spec.Path+": ")
		if !named || !strings.Contains(got, test.want) || strings.Contains(got, "Lee") || strings.Contains(got, "sam@") {
			t.Errorf("got %q, want %q and nobody's row", err, test.want)
		}
	}
}

func TestAgeAndPath(t *testing.T) {
	const day = 24 * time.Hour
	path := save(t, twoPeople)
	for _, test := range []struct {
		path      string
		age, most time.Duration
		want      string
	}{
		{path, 7 * day, 7 * day, ""},
		{path, 7*day + time.Minute, 7 * day, "last changed on 2026-12-02 11:59 UTC"},
		{path, -time.Hour, day, ""},
		{path, -2 * day, 7 * day, "in the future"},
		{path, -2 * day, 0, ""},
		{path, 900 * day, 0, ""},
		{path + "x", 0, 0, "there is no such file"},
		{filepath.Dir(path), 0, 0, "this is not a file"},
	} {
		must(t, os.Chtimes(path, noon, noon.Add(-test.age)))
		_, err := Load(Spec{Path: test.path, MaxAge: test.most}, noon)
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("%+v: %v", test, err)
		}
	}
}

// fill takes each sheet as its name, then its rows, with commas between cells.
func fill(t testing.TB, sheets ...string) *excelize.File {
	f := excelize.NewFile()
	for _, sheet := range sheets {
		rows := strings.Split(sheet, "\n")
		_, err := f.NewSheet(rows[0])
		must(t, err)
		for i, row := range rows[1:] {
			must(t, f.SetSheetRow(rows[0], cellAt(t, 1, i+1), new(strings.Split(row, ","))))
		}
	}
	return f
}

func cellAt(t testing.TB, column, row int) string {
	name, err := excelize.CoordinatesToCellName(column, row)
	must(t, err)
	return name
}

func saved(t testing.TB, f *excelize.File) string {
	b, err := f.WriteToBuffer()
	must(t, err)
	return b.String()
}

func TestSheets(t *testing.T) {
	f := fill(t,
		"About\nMade by HR",
		"UK\n"+twoPeople+"kim@example.com,Left\nlou@example.com,Left",
		"Phones\nEmail,Phone\nkim@example.com,123\nada@example.com,124\nzoe@example.com,125",
		"Leavers\nName,Email,Exit date\nRae,rae@example.com,2026-05-29\nPia,pia@example.com",
		"Old\nEmail,Status\nlou@example.com,Active")
	must(t, f.SetSheetVisible("Old", false))
	must(t, f.SetRowVisible("UK", 3, false))
	must(t, f.SetColVisible("UK", "B", false))
	r := read(t, saved(t, f), Spec{})
	expect(t, r, map[string]string{
		"ada": "current", "zoe": "current", "lou": "left", "rae": "left", "pia": "doubtful",
		"sam": `left: status "Terminated" (staff.xlsx, sheet "UK", row 3)`,
		"kim": `doubtful: sheet "Phones", row 2 is current, but another list has status "Left" (staff.xlsx, sheet "UK", row 4); correct`,
	})
	for _, note := range []string{`"About" has no column`, `"Old" is hidden`, `"Phones" has no status`} {
		if !strings.Contains(strings.Join(r.Notes, "\n"), note) {
			t.Errorf("%q lacks %q", r.Notes, note)
		}
	}
}

func TestCells(t *testing.T) {
	const days = 46356 // 2026-11-30, or 2030-12-01 if counted from 1904
	for name, test := range map[string]struct {
		value      int
		style      excelize.Style
		from1904   bool
		other, sam string
	}{
		"a date":          {value: days, style: excelize.Style{NumFmt: 14}, sam: "left: last day 2026-11-30"},
		"from 1904":       {value: days, style: excelize.Style{NumFmt: 14}, from1904: true, sam: "current"},
		"zero":            {style: excelize.Style{NumFmt: 14}, sam: "current"},
		"zero from 1904":  {style: excelize.Style{NumFmt: 14}, from1904: true, sam: "current"},
		"only a month":    {value: days + 1, style: excelize.Style{NumFmt: 17}, sam: `doubtful: the last day "2026-12" cannot`},
		"a bare number":   {value: days, sam: `doubtful: the last day "46356" is a spreadsheet's count`},
		"struck through":  {value: days, style: excelize.Style{NumFmt: 14, Font: &excelize.Font{Strike: true}}, sam: `doubtful: the cell under "Last day" is struck`},
		"perhaps swapped": {value: days - 18, style: excelize.Style{NumFmt: 14}, other: "31/01/2026", sam: `doubtful: the last day "2026-11-12" can mean 2026-11-12 or 2026-12-11`},
	} {
		t.Run(name, func(t *testing.T) {
			f := fill(t, "Staff\nEmail,Last day\nada@example.com\nsam@example.com\nkim@example.com,"+test.other)
			must(t, f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &test.from1904}))
			style, err := f.NewStyle(&test.style)
			must(t, err)
			must(t, f.SetCellValue("Staff", "B3", test.value))
			must(t, f.SetCellStyle("Staff", "B3", "B3", style))
			expect(t, read(t, saved(t, f), Spec{}), map[string]string{"sam": test.sam})
		})
	}
}
