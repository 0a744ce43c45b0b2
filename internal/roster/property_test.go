package roster

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/pageaudit/pageaudit/internal/text"
)

func one[T any](dice *rand.Rand, of ...T) T { return of[dice.IntN(len(of))] }

type person struct {
	status  string
	lastDay time.Time
	want    State
}

func TestAllSpellingsAgree(t *testing.T) {
	day := func(from int) time.Time { return dayOf(noon).AddDate(0, 0, from) }
	for seed := range uint64(300) {
		dice := rand.New(rand.NewPCG(seed, 0))
		staff := []person{{"Active", time.Time{}, Current}, {"Left", day(-10), Left}} // the 29th settles the order
		for range 12 {
			past, future := day(-1-dice.IntN(900)), day(dice.IntN(900))
			staff = append(staff, one(dice,
				person{"On leave", time.Time{}, Current}, person{"Terminated", future, Current}, person{"Active", future, Current},
				person{"Inactive", time.Time{}, Left}, person{"Terminated", past, Left}, person{"", past, Left},
				person{"Seconded", past, Doubtful}, person{"", time.Time{}, Doubtful}))
		}
		content := spell(t, dice, staff)
		r, err := parse([]byte(content), Spec{}, noon)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for i, p := range staff {
			if got := r.Lookup(fmt.Sprintf("zoë.%d@example.com", i)); got.State != p.want || r.Rows != len(staff) {
				t.Fatalf("seed %d: %+v is %+v, among %d rows", seed, p, got, r.Rows)
			}
		}
	}
}

// spell writes a list in one of the ways that programs do.
func spell(t *testing.T, dice *rand.Rand, staff []person) string {
	letters := one(dice, strings.ToUpper, strings.ToLower, strings.Clone)
	layout := one(dice, time.DateOnly, time.DateTime, "2006-01-02T15:04:05", "2/1/2006", "01/02/2006", "1/2/2006 3:04 PM", "02.01.2006", "02-Jan-06", "Monday, January 2, 2006", "20060102")
	none := one(dice, "", "-", "N/A", "0", "1900-01-01", "9999-12-31")
	dress := one(dice, "%s", " %s\u00a0", "Müller, Zoë <%s>", `"Zoë" <%s>`, "mailto:%s", "'%s'")
	order := dice.Perm(4)
	var rows [][]string
	add := func(cells ...string) {
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[order[i]] = letters(cell)
		}
		rows = append(rows, row)
		if dice.IntN(8) == 0 {
			rows = append(rows, make([]string, len(cells)))
		}
	}
	if dice.IntN(2) == 0 {
		add("Staff, December; by HR", "", "", "")
	}
	add(one(dice, "Email", "E-mail address", "work_email"), one(dice, "Status", " Employment Status"), one(dice, "Last day", "terminationDate"), "Manager email")
	for _, i := range dice.Perm(len(staff)) {
		lastDay := none
		if !staff[i].lastDay.IsZero() {
			lastDay = staff[i].lastDay.Format(layout)
		}
		add(fmt.Sprintf(dress, fmt.Sprintf("zoë.%d@example.com", i)), staff[i].status, lastDay, "zoë.1@example.com")
	}
	if dice.IntN(4) == 0 {
		return asWorkbook(t, rows, layout, dice.IntN(2) == 0)
	}
	var b strings.Builder
	w := csv.NewWriter(&b)
	w.Comma = one(dice, ',', ';', '\t', '|')
	must(t, w.WriteAll(rows))
	content := strings.ReplaceAll(strings.TrimSuffix(b.String(), one(dice, "", "\n")), "\n", one(dice, "\n", "\r\n", "\r"))
	content, err := one[encoding.Encoding](dice, unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)).NewEncoder().String(content)
	must(t, err)
	return content
}

func asWorkbook(t *testing.T, rows [][]string, layout string, from1904 bool) string {
	f := excelize.NewFile()
	must(t, f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	dated, err := f.NewStyle(&excelize.Style{NumFmt: 14})
	must(t, err)
	for y, row := range rows {
		for x, cell := range row {
			at := cellAt(t, x+1, y+1)
			must(t, f.SetCellStr("Sheet1", at, cell))
			if day, err := time.Parse(layout, cell); err == nil && day.Year()/100 == 20 {
				must(t, f.SetCellValue("Sheet1", at, day))
				must(t, f.SetCellStyle("Sheet1", at, at, dated))
			}
		}
	}
	return saved(t, f)
}

func FuzzLoad(f *testing.F) {
	files, err := filepath.Glob("testdata/*.csv")
	must(f, err)
	for _, file := range files {
		data, err := os.ReadFile(file)
		must(f, err)
		f.Add(data)
	}
	f.Add([]byte(lastDays("12/10/26", "Nov 30, 2026, 5:30 p.m.", "2026-12-08T23:00:00-05:00")))
	f.Add([]byte(saved(f, fill(f, "Staff\n"+twoPeople))))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := parse(data, Spec{}, noon)
		if err != nil {
			return
		}
		var counts [Doubtful + 1]int
		for address := range r.index {
			e := r.Lookup(address)
			if counts[e.State]++; (e.Why == "") != (e.State == Current) || e.Why != text.Line(e.Why) {
				t.Errorf("%q is %+v", address, e)
			}
		}
		if r.Current == 0 || counts != [...]int{0, r.Current, r.Left, r.Doubtful} {
			t.Errorf("%v looked up in %+v", counts, r)
		}
	})
}

func BenchmarkLoad(b *testing.B) {
	for _, rows := range []int{200_000, limits.Rows + 1} {
		var plain strings.Builder
		f := excelize.NewFile()
		stream, err := f.NewStreamWriter("Sheet1")
		must(b, err)
		for i := range rows + 1 {
			row := []any{"Number", "Name", "Work email", "Manager email", "Team", "Status", "Hire date", "Last day"}
			if i > 0 {
				row = []any{i, fmt.Sprint("Zoë Müller ", i), fmt.Sprintf("p%d@example.com", i), "ada@example.com", "Sales",
					[]string{"Active", "Terminated"}[i%2], noon.AddDate(0, 0, -400-i%5000).Format("02/01/2006"), []string{"", "30/11/2026"}[i%2]}
			}
			fmt.Fprintf(&plain, "%v,%v,%v,%v,%v,%v,%v,%v\n", row...)
			must(b, stream.SetRow(cellAt(b, 1, i+1), row))
		}
		must(b, stream.Flush())
		for _, path := range []string{save(b, plain.String()), save(b, saved(b, f))} {
			b.Run(fmt.Sprint(rows, filepath.Ext(path)), func(b *testing.B) {
				for b.Loop() {
					if r, err := Load(Spec{Path: path}, noon); (err != nil) != (rows > limits.Rows) || err == nil && r.Left != rows/2 {
						b.Fatal(err)
					}
				}
			})
		}
		must(b, f.Close())
	}
}
