package sandbox

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestJSONBodiesAreParameters(t *testing.T) {
	c := start(t, Options{})
	for _, step := range []struct {
		method, query, body string
		status              int
		held                []Task
	}{
		{http.MethodGet, "", `{}`, http.StatusOK, []Task{analyze, manage}},
		{http.MethodPost, "", `["user"]`, http.StatusBadRequest, []Task{analyze, manage}},
		{http.MethodPost, "", `{"user":1000,"tasks":["ANALYZE"]}`, http.StatusOK, []Task{analyze}},
		{http.MethodPost, "", `{"user":"1000","tasks":"[\"MANAGE\"]"}`, http.StatusOK, []Task{manage}},
		{http.MethodDelete, "&user=1000", `{}`, http.StatusOK, nil},
	} {
		r := httptest.NewRequestWithContext(t.Context(), step.method, "/v26.0/"+signed(holders, pageToken)+step.query, strings.NewReader(step.body))
		r.Header.Set("Authorization", "Bearer "+pageToken)
		r.Header.Set("Content-Type", "application/json; charset=utf-8")
		w := httptest.NewRecorder()
		c.http.Handler.ServeHTTP(w, r)
		equal(t, step.body+": status", w.Code, step.status)
		equal(t, step.body+": held", c.Tasks("10", "20", "1000"), step.held)
	}
}
