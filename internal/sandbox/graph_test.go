package sandbox

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestRefusesWhatMetaRefuses(t *testing.T) {
	c := start(t, Options{})
	for name, test := range map[string]struct {
		path, token string
		code        int
	}{
		"nothing wrong":         {"/v26.0/" + signed(holders, pageToken), pageToken, 0},
		"token as a parameter":  {"/v26.0/" + signed(holders, pageToken) + "&access_token=" + pageToken, "", 0},
		"no token":              {"/v26.0/me", "", 190},
		"unknown token":         {"/v26.0/me", "other", 190},
		"no proof":              {"/v26.0/me", testToken, 100},
		"another token's proof": {"/v26.0/" + signed(holders, testToken), pageToken, 100},
		"no version":            {"/" + signed("me", testToken), testToken, 2500},
		"future version":        {"/v99.0/" + signed("me", testToken), testToken, 2500},
		"business token":        {"/v26.0/" + signed(holders, testToken), testToken, 190},
		"another Page":          {"/v26.0/" + signed("21/roles", pageToken), pageToken, 200},
		"another business":      {"/v26.0/" + signed("11/owned_pages", testToken), testToken, 100},
		"no business":           {"/v26.0/" + signed("20/assigned_users", pageToken), pageToken, 100},
		"wrong business":        {"/v26.0/" + signed("20/assigned_users?business=11", pageToken), pageToken, 100},
		"unknown field":         {"/v26.0/" + signed(holders+"&fields=email", pageToken), pageToken, 100},
		"unknown edge":          {"/v26.0/" + signed("20/history", pageToken), pageToken, 100},
		"field expansion":       {"/v26.0/" + signed("20?fields=assigned_users{id}", pageToken), pageToken, 100},
		"method override":       {"/v26.0/" + signed(holders+"&method=delete", pageToken), pageToken, 100},
		"made-up cursor":        {"/v26.0/" + signed(holders+"&after=abc", pageToken), pageToken, 100},
	} {
		a := c.send(http.MethodGet, test.path, test.token, "")
		equal(t, name, a.code(), test.code)
		equal(t, name+": HTTP 200", a.status == http.StatusOK, test.code == 0)
	}
}

func TestReads(t *testing.T) {
	const (
		first  = holders + "&limit=1&fields="
		mapped = "me?fields=business_users{id,business{id}}"
	)
	for _, test := range []struct {
		options           Options
		path, token, want string
	}{
		{Options{}, holders + "&limit=1", pageToken, `{"data":[{"id":"1000","name":"Ada"}]`},
		{Options{}, first + "user_type,tasks", pageToken, `[{"id":"1000","user_type":"BUSINESS_USER","tasks":["ANALYZE","MANAGE"]}]`},
		{Options{}, "20/agencies?fields=permitted_tasks,access_status", pageToken, `"CONFIRMED","permitted_tasks":["ADVERTISE"]`},
		{Options{}, "20/roles", pageToken, `{"data":[]}`},
		{Options{}, "20/roles?fields=tasks,is_active&include_deactivated=true", pageToken, `"tasks":["MODERATE"],"is_active":false`},
		{Options{}, "10/business_users?fields=email,two_fac_status", testToken, `[{"id":"1000","email":"ada@example.com","two_fac_status":"enabled"}]`},
		{Options{}, "10/system_users", testToken, `[{"id":"90","name":"Page audit"}]`},
		{Options{}, "10/client_pages", testToken, `[{"id":"21","name":"Client"}]`},
		{Options{}, "10/owned_pages?fields=access_token", testToken, `[{"id":"20","access_token":"` + pageToken + `"}]`},
		{Options{}, "me/accounts?fields=access_token", testToken, pageToken},
		{Options{}, "20?fields=access_token", testToken, pageToken},
		{Options{}, mapped, testToken, `{"id":"90"}`},
		{Options{}, "debug_token?input_token=" + testToken, testToken, `"code":100`},
		{Options{}, "app?fields=id", testToken, `{"id":"880000"}`},
		{Options{}, "debug_token?input_token=" + testToken, "880000|" + testSecret, `"is_valid":true,"type":"SYSTEM_USER","expires_at":0`},
		{Options{}, "me", "880000|" + testSecret, `"code":190`},
		{Options{Me: MePerson}, "debug_token?input_token=" + testToken, testToken, `"is_valid":true,"type":"USER"`},
		{Options{OffsetPaging: true}, first + "id&offset=1", pageToken, `{"data":[{"id":"1001"}],"paging":{"next":"`},
		{Options{MissingScopes: []Scope{ScopeEngagement}}, "20?fields=access_token", testToken, `'pages_read_engagement'`},
		{Options{OmitBusinessTokens: true}, "10/owned_pages?fields=access_token", testToken, `[{"id":"20"}]`},
		{Options{OmitAccountTokens: true}, "me/accounts?fields=access_token", testToken, `[{"id":"20"},{"id":"21"}]`},
		{Options{OmitNodeToken: true}, "20?fields=access_token", testToken, `{"id":"20"}`},
		{Options{AcceptBusinessToken: true}, holders, testToken, `"total_count":130`},
		{Options{SelfNeedsManage: true}, holders, pageToken, `"error_subcode":492`},
		{Options{OmitUserType: true}, first + "user_type", pageToken, `[{"id":"1000"}]`},
		{Options{LowerUserType: true}, first + "user_type", pageToken, `"business_user"`},
		{Options{Vocabulary: ProfilePlus}, first + "tasks", pageToken, `["PROFILE_PLUS_ANALYZE","PROFILE_PLUS_FULL_CONTROL"]`},
		{Options{Vocabulary: Both}, first + "tasks", pageToken, `["ANALYZE","MANAGE","PROFILE_PLUS_ANALYZE",`},
		{Options{ShuffleTasks: true}, holders + "&fields=tasks", pageToken, `["MANAGE","ANALYZE"]`},
		{Options{EmptyDirectory: true}, "10/business_users", testToken, `{"data":[]}`},
		{Options{Me: MePerson}, mapped, testToken, `{"id":"7790","business_users":{"data":[{"id":"90","business":{"id":"10"}}]}}`},
		{Options{Me: MeUnmappable}, mapped, testToken, `{"id":"7790"}`},
		{Options{Me: MeSystemUserStrict}, mapped, testToken, `"code":100`},
		{Options{Me: MePage}, "me", testToken, `{"id":"20","name":"Big"}`},
		{Options{Me: MePage}, "me/accounts", testToken, `"code":100`},
		{Options{Me: MePage}, holders, testToken, `"total_count":130`},
		{Options{DebugTokenRefused: true}, "debug_token?input_token=x", testToken, `"code":100`},
		{Options{TokenExpires: time.Unix(1, 0)}, "me", testToken, `"code":190,"error_subcode":463`},
		{Options{MissingScopes: []Scope{ScopeMetadata}}, holders, pageToken, `"code":10,`},
		{Options{MissingScopes: []Scope{ScopeMetadata}}, "20/roles", pageToken, `"code":283`},
		{Options{MissingScopes: []Scope{ScopeBusiness}}, "me/accounts", testToken, `{"data":[]}`},
	} {
		t.Run(test.path, func(t *testing.T) {
			contains(t, start(t, test.options).get(test.path, test.token).raw, test.want)
		})
	}
}

func TestPaging(t *testing.T) {
	c := start(t, Options{})
	for query, want := range map[string]int{"": 6, "&limit=65": 2, "&limit=500": 2} {
		rows, pages := c.walk(holders + query)
		equal(t, "rows and pages of "+query, []int{rows, pages}, []int{130, want})
	}
	a := c.get("20/assigned_users?business=10", pageToken)
	equal(t, "summary unasked", a.Summary, nil)
	contains(t, a.Paging.Next, pageToken)
	equal(t, "next without a proof", c.send(http.MethodGet, strings.TrimPrefix(a.Paging.Next, c.GraphURL()), "", "").code(), 100)

	c.SetTasks("10", "20", a.Data[24].ID, nil)
	equal(t, "cursor of a removed row", c.get(holders+"&after="+url.QueryEscape(a.Paging.Cursors.After), pageToken).code(), 100)
}

func TestBatch(t *testing.T) {
	c := start(t, Options{})
	own := "&access_token=" + pageToken
	c.Inject(Fault{Edge: EdgeClientPages, Kind: NullItem})
	_, codes := c.batchOf("me", signed(holders, pageToken)+own, holders+own, holders, "10/client_pages")
	equal(t, "codes", codes, []int{0, 0, 100, 190, -1})
	equal(t, "stats", c.Stats(), Stats{
		Requests: 1, Calls: 5, LargestBatch: 5, MostInFlight: 1, Faults: 1,
		ByEdge: map[Edge]int{EdgeBatch: 1, EdgeNode: 1, EdgeAssignedUsers: 3, EdgeClientPages: 1},
	})
	for size, want := range map[int]int{50: 0, 51: 100} {
		whole, _ := c.batchOf(slices.Repeat([]string{"me"}, size)...)
		equal(t, "code of a large batch", whole.code(), want)
	}
}

func TestQuota(t *testing.T) {
	c := start(t, Options{Quota: Quota{Calls: 4, Window: time.Hour}})
	contains(t, c.get("me", testToken).header.Get("X-App-Usage"), `"call_count":25`)
	_, codes := c.batchOf("me", "me", "me", "me")
	equal(t, "codes", codes, []int{0, 0, 0, 4})
	equal(t, "throttled", c.Stats().Throttled, 1)
	c.Configure(func(o *Options) { o.Quota.Window = time.Nanosecond })
	equal(t, "past the window", c.get("me", testToken).code(), 0)
}

func TestExpiredVersionIsUpgraded(t *testing.T) {
	a := start(t, Options{}).send(http.MethodGet, signed("/v19.0/me", testToken), testToken, "")
	equal(t, "version", a.header.Get("Facebook-Api-Version"), "v21.0")
}

func TestWrites(t *testing.T) {
	const trim = `user=1000&tasks=["ANALYZE"]`
	held := []Task{analyze, manage}
	for name, test := range map[string]struct {
		options            Options
		method, form, body string
		after              []Task
	}{
		"replaces":       {Options{}, "POST", trim, `"success":true`, []Task{analyze}},
		"adds":           {Options{PostAdds: true}, "POST", trim, `"success":true`, held},
		"stores more":    {Options{PostAlsoStores: []Task{moderate}}, "POST", trim, `"success":true`, []Task{analyze, moderate}},
		"other names":    {Options{Vocabulary: Both}, "POST", `user=1000&tasks=["PROFILE_PLUS_ANALYZE"]`, "true", []Task{analyze}},
		"success false":  {Options{SuccessFalse: true}, "POST", trim, `"success":false`, held},
		"needs business": {Options{WritesNeedBusiness: true}, "POST", trim, `"code":100`, held},
		"empty list":     {Options{}, "POST", "user=1000&tasks=[]", `"code":100`, held},
		"unknown task":   {Options{}, "POST", `user=1000&tasks=["ANALYSE"]`, `"code":100`, held},
		"foreign user":   {Options{}, "DELETE", "user=2000&business=10", `"code":100`, held},
		"deletes":        {Options{}, "DELETE", "user=1000&business=10", `"success":true`, nil},
		"refused":        {Options{DeleteRefused: true}, "DELETE", "user=1000", `"code":200`, held},
		"survives":       {Options{DeleteIneffective: true}, "DELETE", "user=1000", `"success":true`, held},
	} {
		t.Run(name, func(t *testing.T) {
			c := start(t, test.options)
			contains(t, c.change(test.method, test.form).raw, test.body)
			equal(t, "held", c.Tasks("10", "20", "1000"), test.after)
			equal(t, "in the other business", c.Tasks("11", "20", "2000"), []Task{moderate})
		})
	}
}

func TestWriteIsLoggedHookedAndShownLate(t *testing.T) {
	c := start(t, Options{StaleReads: 2})
	seen := make(chan int, 2)
	c.OnCall(func(call Call) {
		if call.IsWrite() {
			seen <- len(c.Tasks("10", "20", "1000"))
		}
	})
	c.change(http.MethodDelete, "user=1000")
	equal(t, "tasks before and after", []int{<-seen, <-seen}, []int{2, 0})
	equal(t, "log", c.Writes(), []Write{{Method: "DELETE", Business: "10", Page: "20", User: "1000", Before: []Task{analyze, manage}}})
	for _, want := range []int{130, 130, 129} {
		equal(t, "total", c.get(holders, pageToken).Summary.TotalCount, want)
	}
}

func TestPagesComeAndGo(t *testing.T) {
	c := start(t, Options{})
	c.AddPage("10", Page{ID: "22"})
	c.AddPage("10", Page{ID: "23"})
	after := c.get("10/owned_pages?limit=2", testToken).Paging.Cursors.After
	c.RemovePage("10", "20")
	equal(t, "rest", c.get("10/owned_pages?after="+url.QueryEscape(after), testToken).Data, []node{{ID: "23"}})
	contains(t, c.get(holders, pageToken).raw, `"error_subcode":33`)
	equal(t, "snapshot", c.Snapshot(), Snapshot{{"11", "20", "2000"}: {moderate}})
}

func TestEnvAndSecrets(t *testing.T) {
	c := start(t, Options{})
	equal(t, "env", c.Env(), map[string]string{
		"AUDIT_GRAPH_URL": c.GraphURL(), "AUDIT_SLACK_WEBHOOK_URL": c.WebhookURL(),
		"AUDIT_META_TOKEN": testToken, "AUDIT_META_APP_SECRET": testSecret, "AUDIT_META_TOKEN_EU": "eu-token",
	})
	for _, secret := range []string{testToken, testSecret, pageToken, sign(pageToken, testSecret), webhookPath, SlackToken} {
		equal(t, secret, slices.Contains(c.Secrets(), secret), true)
	}
	// RFC 4231, test case 2.
	equal(t, "proof", sign("what do ya want for nothing?", "Jefe"), "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843")
}
