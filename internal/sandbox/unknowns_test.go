package sandbox

import (
	"net/http"
	"testing"
)

func TestADirectoryThatHidesPeople(t *testing.T) {
	const people = "11/business_users?summary=total_count&fields=email"
	c := start(t, Options{})
	c.SetUser("11", User{ID: "2000", Email: "bo@example.com"})
	c.SetUser("11", User{ID: "2001", Email: "cy@example.com"})
	read := func(c client) []int {
		a := c.get(people, "eu-token")
		return []int{len(a.Data), a.Summary.TotalCount}
	}
	c.SetUnlisted("11", true, "2000")
	equal(t, "one hidden", read(c), []int{1, 1})
	contains(t, c.get("20/assigned_users?business=11", madeUpToken("eu-token", "20")).raw, `"id":"2000"`)
	c.Configure(func(o *Options) { o.CountHidden = true })
	equal(t, "and counted", read(c), []int{1, 2})
	c.SetUnlisted("11", false, "2000")
	contains(t, c.get(people, "eu-token").raw, "bo@example.com")

	c.Configure(func(o *Options) { o.HidePeople = true })
	equal(t, "all hidden", read(c), []int{0, 2})
	equal(t, "system users", len(c.get("11/system_users", "eu-token").Data), 1)
	c.RemoveUser("11", "2001")
	clone, err := c.Clone()
	if err != nil {
		t.Fatal(err)
	}
	defer clone.Close()
	equal(t, "one removed", append(read(c), read(client{clone, t})...), []int{0, 1, 0, 1})
}

func TestWhichTokenMayWrite(t *testing.T) {
	for name, test := range map[string]struct {
		options        Options
		page, business int
	}{
		"whichever reads": {Options{}, 0, 190},
		"either":          {Options{AcceptBusinessToken: true}, 0, 0},
		"the business's":  {Options{WritesNeed: BusinessToken}, 200, 0},
		"with code 10":    {Options{WritesNeed: BusinessToken, WriteRefusal: 10}, 10, 0},
		"the Page's":      {Options{WritesNeed: PageToken, AcceptBusinessToken: true}, 0, 200},
	} {
		c := start(t, test.options)
		byPage := c.change(http.MethodPost, `user=1000&tasks=["ANALYZE"]`)
		byBusiness := c.send(http.MethodPost, "/v26.0/"+signed("20/assigned_users", testToken), testToken, `user=1001&tasks=["ANALYZE"]`)
		equal(t, name, []int{byPage.code(), byBusiness.code()}, []int{test.page, test.business})
		trimmed := []bool{len(c.Tasks("10", "20", "1000")) == 1, len(c.Tasks("10", "20", "1001")) == 1}
		equal(t, name+": trimmed", trimmed, []bool{test.page == 0, test.business == 0})
	}
	contains(t, start(t, Options{SuccessAsText: true}).change(http.MethodPost, `user=1000&tasks=["ANALYZE"]`).raw, `"success":"true"`)
}

func TestGroupTasksByName(t *testing.T) {
	const bare, tasks, roles, refused = `"name":"Ada"}`, `"Ada","page_tasks":["MODERATE"]}`, `"Ada","page_roles":["MODERATE"]}`, `"code":100`
	for _, test := range []struct {
		options Options
		want    [3]string
	}{
		{Options{}, [3]string{tasks, tasks, refused}},
		{Options{GroupTasksByName: true}, [3]string{bare, tasks, refused}},
		{Options{GroupTasksByName: true, GroupsSayPageRoles: true}, [3]string{bare, refused, roles}},
		{Options{GroupTasksByName: true, GroupsRefuseNames: true}, [3]string{bare, refused, refused}},
		{Options{GroupsOmitTasks: true}, [3]string{bare, bare, refused}},
	} {
		c := start(t, test.options)
		c.SetGroup("10", Group{ID: "40", Members: hold([]Task{moderate}, "1000")})
		for i, fields := range []string{"", "&fields=name,page_tasks", "&fields=name,page_roles"} {
			contains(t, c.get("40/assigned_users?business=10"+fields, testToken).raw, test.want[i])
		}
		contains(t, c.get("10/business_asset_groups?summary=total_count", testToken).raw, `"total_count":1`)
	}
}

func TestListsThatShowLess(t *testing.T) {
	c := start(t, Options{RolesShowOnlyOwner: true, Me: MePerson, ListOnlyAssigned: true})
	contains(t, c.get("20/roles?include_deactivated=true&fields=id", pageToken).raw, `"data":[{"id":"7790"}]`)
	contains(t, c.get("10/owned_pages", testToken).raw, `"data":[]`)
	c.SetTasks("10", "20", "90", []Task{manage})
	contains(t, c.get("10/owned_pages", testToken).raw, `"id":"20"`)
}

func TestEachAppHasItsOwnSecret(t *testing.T) {
	company := testCompany()
	company.Businesses[1].AppSecret = "another-secret"
	c := client{serve(t, company, Options{}), t}
	equal(t, "the first one's", c.get("me", "eu-token").code(), 100)
	own := c.Env()["AUDIT_META_APP_SECRET_EU"]
	equal(t, "its own", c.send(http.MethodGet, "/v26.0/me?appsecret_proof="+sign("eu-token", own), "eu-token", "").code(), 0)
}
