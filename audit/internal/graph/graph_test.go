package graph

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
)

// Most behaviour is tested from package audit, against the sandbox. Here are
// the answers that no sandbox would think of, and the waits in simulated time.

const testToken = "made-up|token"

type transport http.HandlerFunc

func (serve transport) RoundTrip(r *http.Request) (*http.Response, error) {
	w := httptest.NewRecorder()
	serve(w, r)
	return w.Result(), r.Context().Err()
}

func clientOf(second time.Duration, serve transport) *Client {
	api := New(Config{URL: "http://127.0.0.1", Version: "v26.0", Concurrency: 2, Second: second})
	api.http.Transport = serve
	return api.Client("", testToken, "made-up-secret")
}

func answering(body string) *Client {
	return clientOf(time.Nanosecond, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) })
}

func readOne(t *testing.T, c *Client) Holders {
	return c.Read(t.Context(), "1", []Page{{ID: "11", Token: "page-token"}}, Edges{})[0].Assigned
}

const emptyPage = `{"data":[],"summary":{"total_count":0}}`

func TestOddAnswers(t *testing.T) {
	const one = `,"summary":{"total_count":1}}`
	for body, want := range map[string]string{
		emptyPage: "[] ",
		`{"data":[{"id":123456789012345678,"tasks":["B","A","B"]}]` + one:               "[123456789012345678 [A B]] ",
		`{"data":[{"id":"2","tasks":["A"],"permitted_tasks":["MANAGE"]}]` + one:         "[2 [A]] ",
		`{"data":[{"id":"2","tasks":["A"]},{"id":"2","tasks":["A"]}]` + one:             "[2 [A]] ",
		`{"data":[{"id":"2","name":"error","tasks":[]}],"summary":{"total_count":"1"}}`: "[2 []] ",
		`{"data":[{"id":"2","tasks":["A"]},{"id":"2","tasks":["B"]}]` + one:             "[2 [A B]] mismatch",
		`{"data":[{"id":"2","tasks":["A",null]}]` + one:                                 "[2 [A]] malformed",
		`{"data":[{"id":"2","tasks":null}]` + one:                                       "[2 []] malformed",
		`{"data":[null]` + one: "[] malformed",
		`{"data":[{"id":"2","tasks":["A"]}],"paging":{"next":"x"}` + one: "[2 [A]] malformed",
		`{"data":[],"summary":[]}`:                                       "[] mismatch",
		`{"data":[],"summary":{"total_count":null}}`:                     "[] mismatch",
		`{"data":[{"id":1.2e17,"tasks":[]}]` + one:                       "[] unavailable",
		`{"data":null,"summary":{"total_count":0}}`:                      "[] unavailable",
		`{"data":[],"summary":{"total_count":0},"error":{"code":200}}`:   "[] permission",
		`{"data":[],"summary":{"total_count":0},"error":{"code":"200"}}`: "[] unavailable",
		`{"data":[],"summary":{"total_count":0},"error":"no"}`:           "[] unavailable",
		`<html>Log in to the proxy</html>`:                               "[] unavailable",
		``:                                                               "[] unavailable",
	} {
		got := readOne(t, answering(body))
		rows, cause := []string{}, Cause("")
		for _, h := range got.Rows {
			rows = append(rows, fmt.Sprint(h.ID, " ", h.Tasks))
		}
		if got.Fault != nil {
			cause = got.Fault.Cause
		}
		if text := fmt.Sprint(rows, " ", cause); text != want {
			t.Errorf("%s gave %q, want %q", body, text, want)
		}
	}
}

func TestAnswersJustUnderAndOverTheSizeLimit(t *testing.T) {
	for extra, whole := range map[int]bool{0: true, 1: false} {
		body := emptyPage + strings.Repeat(" ", maxResponse-len(emptyPage)+extra)
		if got := readOne(t, answering(body)); (got.Fault == nil) != whole {
			t.Errorf("%d bytes: %v", len(body), got.Fault)
		}
	}
}

func TestNewRowsForEverComeToAnEnd(t *testing.T) {
	n := 0
	got := readOne(t, clientOf(time.Nanosecond, func(w http.ResponseWriter, _ *http.Request) {
		n++
		fmt.Fprintf(w, `{"data":[{"id":"%d","tasks":[]}],"paging":{"next":"x","cursors":{"after":"c%[1]d"}}}`, n)
	}))
	if !got.Fault.is(Endless) || n != maxPageEdge {
		t.Errorf("after %d requests: %v", n, got.Fault)
	}
}

func TestThrottlingWaits(t *testing.T) {
	for name, c := range map[string]struct {
		code   int
		header string
		times  int
		want   []int // seconds before each further request
	}{
		"app, no stated wait":  {4, "", 10, []int{2, 4, 8, 16, 32, 64, 128, 256, 300, 300}},
		"Page, no stated wait": {32, "", 3, []int{2, 4, 8}},
		"the worst of an untidy header, in minutes": {
			80001, `{"1":[{"estimated_time_to_regain_access": 3,}],"1":[{'estimated_time_to_regain_access':1}]}`, 1, []int{180},
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			var waits []int
			var last time.Time
			got := readOne(t, clientOf(time.Second, func(w http.ResponseWriter, _ *http.Request) {
				if !last.IsZero() {
					waits = append(waits, int(time.Since(last).Seconds()))
				}
				if last = time.Now(); len(waits) == c.times {
					_, _ = io.WriteString(w, emptyPage)
					return
				}
				w.Header().Set("X-Business-Use-Case-Usage", c.header)
				w.WriteHeader(http.StatusForbidden)
				fmt.Fprintf(w, `{"error":{"code":%d}}`, c.code)
			}))
			if diff := cmp.Diff(c.want, waits); diff != "" || got.Fault != nil {
				t.Errorf("%s: %v\n%s", name, got.Fault, diff)
			}
		})
	}
}

func TestSecretsAreScrubbedInEveryEncoding(t *testing.T) {
	c := answering("")
	text := c.scrubber().message("made-up|token made-up%7Ctoken made-up%257Ctoken " + c.proof(testToken) + " made-up-secret ?access_token=other&x EAAanotherPagesToken0123456789")
	if want := strings.Repeat("[redacted] ", 5) + "?access_token=[redacted]&x [redacted]"; text != want {
		t.Errorf("got %q", text)
	}
}

// FuzzAnswers serves one body to every kind of read. Nothing may panic, hang or
// leak the token, and a Page is whole only if the body's own count agrees.
func FuzzAnswers(f *testing.F) {
	f.Add(`{"data":[{"id":"2","name":"`+testToken+`","tasks":["A"]}],"summary":{"total_count":1}}`, "")
	f.Add(`{"data":[{"id":3}],"paging":{"next":"x","cursors":{"after":"c"}}}`, `{"call_count":99}`)
	f.Add(`[{"code":200,"headers":[{"name":"X-App-Usage","value":"{}"}],"body":"{\"data\":[]}"},null]`, "")
	f.Add(`{"error":{"code":190,"error_subcode":463,"message":"`+testToken+`"}}`, "")
	f.Add(`{"id":"9","data":{"expires_at":9e18,"scopes":[]},"business_users":{"data":[{"id":1}]}}`, "")
	f.Fuzz(func(t *testing.T, body, header string) {
		var requests atomic.Int32
		c := clientOf(time.Nanosecond, func(w http.ResponseWriter, _ *http.Request) {
			if requests.Add(1) > 200 { // throttling has no end but the run's time limit
				w.WriteHeader(http.StatusNotFound)
				return
			}
			var u usage
			u.read("X-App-Usage", header)
			if u.regain < 1000 {
				w.Header().Set("X-App-Usage", header)
			}
			_, _ = io.WriteString(w, body)
		})
		readings := c.Read(t.Context(), "1", []Page{{ID: "11"}, {ID: "12"}}, Edges{})
		alone := readOne(t, c)
		people := c.People(t.Context(), "1")
		info, _ := c.Inspect(t.Context())
		c.Memberships(t.Context())
		if _, err := json.Marshal(info); err != nil {
			t.Error(err)
		}
		if out := fmt.Sprint(readings, alone, alone.Fault, people, people.Fault, people.TwoFactorFault); strings.Contains(out, testToken) {
			t.Errorf("the token is in %s", out)
		}
		var said struct {
			Data    []json.RawMessage
			Summary struct {
				Total json.Number `json:"total_count"`
			}
		}
		if alone.Fault == nil && (json.Unmarshal([]byte(body), &said) != nil && said.Data == nil || alone.Total == nil || *alone.Total != len(alone.Rows) || len(said.Data) < len(alone.Rows)) {
			t.Errorf("whole, with %d rows, from %s", len(alone.Rows), body)
		}
	})
}
