package sandbox

import (
	"net/http"
	"testing"
)

func TestACloneAnswersAlikeAndThenGoesItsOwnWay(t *testing.T) {
	c := start(t, Options{OmitUserType: true})
	c.SetUser("10", User{ID: "1001", Name: "Ben", Role: "ADMIN"})
	c.SetGroup("10", Group{ID: "40", Pages: []ID{"21"}, Members: hold([]Task{moderate}, "1001")})
	c.SetInvitations("10", Invitation{ID: "60", Email: "cy@example.com"})
	c.RemoveUser("10", "1000")
	c.MovePage("10", "21")
	token := c.AddToken("10")
	server, err := c.Clone()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	clone := client{server, t}

	for path, token := range map[string]string{
		"10/business_users?fields=name,role": token, "10/system_users": token, "10/pending_users?fields=email": token,
		"10/owned_pages?fields=access_token": token, "10/client_pages": token, "40/contained_pages": token,
		"40/assigned_users?business=10": token, holders + "&fields=tasks,user_type": pageToken, "20/agencies": pageToken,
	} {
		got, want := clone.get(path, token), c.get(path, token)
		equal(t, path+": code", got.code(), 0)
		equal(t, path, got.Data, want.Data)
	}
	equal(t, "state", clone.Snapshot(), c.Snapshot())

	clone.change(http.MethodDelete, "user=1002")
	equal(t, "tasks left", []int{len(c.Tasks("10", "20", "1002")), len(clone.Tasks("10", "20", "1002"))}, []int{2, 0})
}
