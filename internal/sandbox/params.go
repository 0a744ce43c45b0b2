package sandbox

import (
	"encoding/json"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
)

func readCall(r *http.Request) (*call, *graphError) {
	form, refusal := readBody(r)
	if refusal != nil {
		return nil, refusal
	}
	params, refusal := joinParams(r.URL.RawQuery, form)
	if refusal != nil {
		return nil, refusal
	}
	return newCall(r.Method, r.URL.Path, params, call{credentials: credentials{token: bearer(r)}}), nil
}

// readBody gives the body as a form.
func readBody(r *http.Request) (string, *graphError) {
	body, err := io.ReadAll(io.LimitReader(r.Body, 1<<20))
	kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // Empty if malformed.
	switch {
	case err != nil:
	case len(body) == 0, kind == "application/x-www-form-urlencoded":
		return string(body), nil
	case kind == "application/json":
		return formOfJSON(body)
	}
	return "", refuse(codeParameter, "The body must be a URL-encoded form or JSON")
}

// formOfJSON reads what Meta's Node SDK sends. A value that is no string keeps its JSON, as it would in a form.
func formOfJSON(body []byte) (string, *graphError) {
	var members map[string]json.RawMessage
	if json.Unmarshal(body, &members) != nil {
		return "", refuse(codeParameter, "The body is not a JSON object")
	}
	form := url.Values{}
	for name, raw := range members {
		var value string
		if json.Unmarshal(raw, &value) != nil {
			value = string(raw)
		}
		form.Set(name, value)
	}
	return form.Encode(), nil
}

// joinParams does what http.Request.ParseForm does, but for DELETE and batch items too.
func joinParams(query, form string) (url.Values, *graphError) {
	params, err := url.ParseQuery(query + "&" + form)
	if err != nil {
		return nil, refuse(codeParameter, "The parameters are not URL-encoded")
	}
	return params, nil
}

func bearer(r *http.Request) string {
	if token, ok := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer "); ok {
		return token
	}
	return ""
}
