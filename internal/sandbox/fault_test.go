package sandbox

import (
	"encoding/json"
	"net/http"
	"slices"
	"testing"
)

func TestFaultsShow(t *testing.T) {
	has := func(text string) func(*testing.T, answer) {
		return func(t *testing.T, a answer) { contains(t, a.raw, text) }
	}
	breaks := func(t *testing.T, a answer) { equal(t, "failed", a.err != nil, true) }
	for name, test := range map[string]struct {
		fault Fault
		check func(*testing.T, answer)
	}{
		"error":       {Fault{Code: 190, Subcode: 492}, has(`"code":190,"error_subcode":492`)},
		"echo":        {Fault{Kind: Echo}, has(sign(pageToken, testSecret) + " (token " + pageToken + ", secret " + testSecret)},
		"less":        {Fault{Kind: AskForLess, Limit: 1}, has(`"code":1,`)},
		"few enough":  {Fault{Kind: AskForLess, Limit: 2}, has(`"total_count":130`)},
		"wrong total": {Fault{Kind: WrongTotal}, has(`"total_count":131`)},
		"no id":       {Fault{Kind: RowWithoutID}, has(`,{"tasks":`)},
		"no tasks":    {Fault{Kind: RowWithoutTasks}, has(`,{"id":"1001"}]`)},
		"redirect":    {Fault{Kind: Redirect}, has(`"total_count":0`)},
		"huge":        {Fault{Kind: HugeBody}, func(t *testing.T, a answer) { equal(t, "bytes", len(a.raw), 1<<20) }},
		"no data":     {Fault{Kind: NoData}, func(t *testing.T, a answer) { equal(t, "body", a.raw, "{}") }},
		"no total":    {Fault{Kind: NoTotal}, func(t *testing.T, a answer) { equal(t, "summary", a.Summary, nil) }},
		"broken":      {Fault{Kind: BrokenJSON}, func(t *testing.T, a answer) { equal(t, "valid", json.Valid([]byte(a.raw)), false) }},
		"regain": {Fault{Code: 80001, RegainMinutes: 7}, func(t *testing.T, a answer) {
			contains(t, a.header.Get(businessUsageHeader), `"estimated_time_to_regain_access":7`)
		}},
		"cut":  {Fault{Kind: Cut, Times: 1}, breaks},
		"hang": {Fault{Kind: Hang}, breaks},
	} {
		t.Run(name, func(t *testing.T) {
			c := start(t, Options{})
			c.get("me", testToken) // Go's client retries unasked only on a reused connection.
			c.Inject(test.fault)
			test.check(t, c.get(holders+"&limit=2&fields=tasks", pageToken))
		})
	}
}

func TestPagingFaults(t *testing.T) {
	for name, test := range map[string]struct {
		fault       Fault
		path        string
		rows, pages int
	}{
		"same cursor":     {Fault{Kind: SameCursor}, holders, 25, 10},
		"endless":         {Fault{Kind: EndlessPages}, holders, 130, 10},
		"empty first":     {Fault{Kind: EmptyPage, Times: 1}, holders, 130, 7},
		"empty later":     {Fault{Kind: EmptyPage, Skip: 1, Times: 2}, holders, 130, 8},
		"moved":           {Fault{Kind: RowsMove, Skip: 1, Times: 1}, holders, 129, 6},
		"moved, no total": {Fault{Kind: RowsMove}, "20/assigned_users?business=10", 130, 6},
	} {
		c := start(t, Options{})
		c.Inject(test.fault)
		rows, pages := c.walk(test.path)
		equal(t, name, []int{rows, pages}, []int{test.rows, test.pages})
	}
}

func TestFaultsMatch(t *testing.T) {
	c := start(t, Options{})
	c.Inject(Fault{Object: "20", Skip: 1, Times: 2, Code: 32})
	_, codes := c.batchOf("20", "21", "20", "20", "20")
	equal(t, "items", codes, []int{0, 0, 32, 32, 0})

	c.Inject(Fault{Edge: EdgeBatch})
	whole, _ := c.batchOf("me")
	equal(t, "batch and single call", []int{whole.code(), c.get("me", testToken).code()}, []int{2, 0})
	c.ClearFaults()
	_, codes = c.batchOf("me")
	equal(t, "cleared", codes, []int{0})
}

func TestOnlyALostAnswerAppliesTheWrite(t *testing.T) {
	for kind, left := range map[Kind]int{Cut: 2, LostAnswer: 0} {
		c := start(t, Options{})
		c.Inject(Fault{Kind: kind})
		equal(t, "failed", c.change(http.MethodDelete, "user=1000").err != nil, true)
		equal(t, "tasks left", len(c.Tasks("10", "20", "1000")), left)
	}
}

func TestChaosIsSeededAndChangesNothing(t *testing.T) {
	const calls = 2000
	play := func(seed uint64) (failed []bool) {
		c := start(t, Options{})
		before := c.Snapshot()
		c.Chaos(seed, 0.2)
		for range calls / 5 {
			_, codes := c.batchOf(slices.Repeat([]string{"me"}, 5)...)
			for i := range 5 {
				failed = append(failed, len(codes) == 0 || codes[i] != 0)
			}
		}
		equal(t, "state", c.Snapshot(), before)
		return failed
	}
	first := play(1)
	equal(t, "same seed", play(1), first)
	equal(t, "other seed", slices.Equal(play(2), first), false)
	if n := len(slices.DeleteFunc(first, func(failed bool) bool { return !failed })); n < 320 || n > 480 {
		t.Errorf("%d of %d calls failed, want about a fifth", n, calls)
	}
}

func TestFaultsOfRows(t *testing.T) {
	const ada, other = `{"id":"1000","tasks":["ANALYZE","MANAGE"]}`, `{"id":"1001","tasks":["ANALYZE","MANAGE"]}`
	for name, test := range map[string]struct {
		fault Fault
		rows  string
		total int
	}{
		"one missing":   {Fault{Kind: RowsMissing, Row: "1000"}, other, 130},
		"all missing":   {Fault{Kind: RowsMissing}, "", 130},
		"one uncounted": {Fault{Kind: RowsUncounted, Row: "1001"}, ada, 129},
		"all uncounted": {Fault{Kind: RowsUncounted}, "", 0},
		"no such row":   {Fault{Kind: RowsUncounted, Row: "7"}, ada + "," + other, 130},
		"one bare":      {Fault{Kind: FieldMissing, Field: "tasks", Row: "1000"}, `{"id":"1000"},` + other, 130},
		"all bare":      {Fault{Kind: FieldMissing, Field: "tasks"}, `{"id":"1000"},{"id":"1001"}`, 130},
		"renamed":       {Fault{Kind: TasksRenamed, Row: "1001"}, ada + `,{"id":"1001","tasks":["ANALYZE_V2","MANAGE_V2"]}`, 130},
	} {
		c := start(t, Options{})
		before := c.Snapshot()
		c.Inject(test.fault)
		a := c.get(holders+"&limit=2&fields=tasks", pageToken)
		contains(t, a.raw, `"data":[`+test.rows+"]")
		equal(t, name+": total", a.Summary.TotalCount, test.total)
		equal(t, name+": state", c.Snapshot(), before)
	}
}

func TestGroupsOmitTasks(t *testing.T) {
	const members = "40/assigned_users?business=10"
	c := start(t, Options{})
	c.SetGroup("10", Group{ID: "40", Members: hold([]Task{moderate}, "1000")})
	contains(t, c.get(members, testToken).raw, `{"id":"1000","name":"Ada","page_tasks":["MODERATE"]}`)
	c.Configure(func(o *Options) { o.GroupsOmitTasks = true })
	contains(t, c.get(members, testToken).raw, `{"id":"1000","name":"Ada"}`)
}
