package sandbox

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

const (
	testToken  = "made-up-token"
	testSecret = "made-up-secret"
	holders    = "20/assigned_users?business=10&summary=total_count"
)

// testCompany has Page 20 with 130 holders in business 10, and with one in business 11.
func testCompany() Company {
	big := Page{
		ID: "20", Name: "Big",
		Agencies: []Agency{{ID: "50", Name: "Agency", Tasks: []Task{advertise}}},
		Roles:    []Role{{ID: "70", Name: "Outsider", Tasks: []Task{moderate}, Inactive: true}},
	}
	for i := range 130 {
		big.Assigned = append(big.Assigned, Assignment{ID(strconv.Itoa(1000 + i)), []Task{analyze, manage}})
	}
	return Company{Businesses: []Business{
		{
			ID: "10", Name: "Acme", Token: testToken, AppSecret: testSecret, Self: "90",
			Users: []User{{ID: "1000", Name: "Ada", Email: "ada@example.com", TwoFactor: TwoFactorOn}},
			Pages: []Page{big, {ID: "21", Name: "Client", Client: true}},
		},
		{ID: "11", Token: "eu-token", Suffix: "EU", Pages: []Page{{ID: "20", Assigned: hold([]Task{moderate}, "2000")}}},
	}}
}

var pageToken = madeUpToken(testToken, "20")

type client struct {
	*Server
	t *testing.T
}

func start(t *testing.T, options Options) client {
	t.Helper()
	return client{serve(t, testCompany(), options), t}
}

type answer struct {
	listing
	Error  *graphError
	status int
	header http.Header
	raw    string
	err    error
}

func (a answer) code() int {
	if a.Error == nil {
		return 0
	}
	return a.Error.Code
}

func (c client) send(method, path, token, form string) (a answer) {
	c.t.Helper()
	r, err := http.NewRequestWithContext(c.t.Context(), method, c.GraphURL()+path, strings.NewReader(form))
	if err != nil {
		c.t.Fatal(err)
	}
	r.Header.Set("Authorization", "Bearer "+token)
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := (&http.Client{Timeout: time.Second}).Do(r)
	if err != nil {
		return answer{err: err}
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(response.Body, 1<<20))
	_ = json.Unmarshal(body, &a) // Broken on purpose at times; raw shows it.
	a.status, a.header, a.raw, a.err = response.StatusCode, response.Header, string(body), err
	return a
}

func signed(path, token string) string {
	if !strings.Contains(path, "?") {
		path += "?"
	}
	return path + "&appsecret_proof=" + sign(token, testSecret)
}

func (c client) get(path, token string) answer {
	c.t.Helper()
	return c.send(http.MethodGet, "/v26.0/"+signed(path, token), token, "")
}

func (c client) change(method, form string) answer {
	c.t.Helper()
	return c.send(method, "/v26.0/"+signed("20/assigned_users", pageToken), pageToken, form)
}

// batchOf gives the whole answer and the Graph code of each item, or -1 for null.
func (c client) batchOf(paths ...string) (answer, []int) {
	c.t.Helper()
	requests := make([]string, len(paths))
	for i, path := range paths {
		requests[i] = fmt.Sprintf(`{"method":"GET","relative_url":%q}`, path)
	}
	form := "batch=" + url.QueryEscape("["+strings.Join(requests, ",")+"]")
	whole := c.send(http.MethodPost, signed("/v26.0/", testToken), testToken, form)
	var items []*itemReply
	_ = json.Unmarshal([]byte(whole.raw), &items) // No items if the batch failed as a whole.
	codes := make([]int, len(items))
	for i, item := range items {
		var a answer
		if codes[i] = -1; item != nil && json.Unmarshal([]byte(item.Body), &a) == nil {
			codes[i] = a.code()
		}
	}
	return whole, codes
}

// walk follows a list for at most ten pages, and counts its distinct rows.
func (c client) walk(path string) (distinct, pages int) {
	c.t.Helper()
	seen, after := map[ID]bool{}, ""
	for pages < 10 {
		a := c.get(path+"&after="+url.QueryEscape(after), pageToken)
		pages++
		for _, row := range a.Data {
			seen[row.ID] = true
		}
		if a.Paging == nil || a.Paging.Next == "" {
			break
		}
		after = a.Paging.Cursors.After
	}
	return len(seen), pages
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func contains(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Errorf("want %s in %.400s", want, got)
	}
}
