package sandbox

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
)

const (
	codeUnknown    = 1
	codeService    = 2
	codeAppLimit   = 4
	codeDenied     = 10
	codePageLimit  = 32
	codeParameter  = 100
	codeToken      = 190
	codePermission = 200
	codeScope      = 283
	codePath       = 2500

	redirectPath = "/redirected"
)

type graphError struct {
	Message     string `json:"message"`
	Type        string `json:"type"`
	Code        int    `json:"code"`
	Subcode     int    `json:"error_subcode,omitempty"`
	Transient   bool   `json:"is_transient,omitempty"`
	UserTitle   string `json:"error_user_title,omitempty"`
	UserMessage string `json:"error_user_msg,omitempty"`
	Trace       string `json:"fbtrace_id"`
}

func refuse(code int, format string, args ...any) *graphError {
	message := fmt.Sprintf("(#%d) ", code) + fmt.Sprintf(format, args...)
	return &graphError{Message: message, Type: "OAuthException", Code: code, Trace: "Asandbox"}
}

func (e *graphError) sub(subcode int) *graphError {
	e.Subcode = subcode
	return e
}

func (e *graphError) reply() reply {
	status := http.StatusBadRequest
	switch e.Code {
	case codeUnknown, codeService:
		status = http.StatusInternalServerError
	case codeAppLimit, codePermission:
		status = http.StatusForbidden
	}
	return reply{status: status, body: map[string]*graphError{"error": e}}
}

type header struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// reply is an answer before it is encoded, alone or as an item of a batch.
type reply struct {
	status  int // 200 if zero
	headers []header
	body    any
	mishap  Kind // what happens to it on the way
}

func (r reply) code() int { return cmp.Or(r.status, http.StatusOK) }

func (r reply) encode() []byte {
	body, err := json.Marshal(r.body)
	if err != nil {
		panic(err) // Bodies hold only strings, numbers and lists of them.
	}
	if r.mishap == BrokenJSON {
		return body[:len(body)/2]
	}
	return body
}

// send ignores write errors: they only mean that the client has left.
func (r reply) send(ctx context.Context, w http.ResponseWriter) {
	w.Header().Set("Content-Type", "application/json; charset=UTF-8")
	for _, h := range r.headers {
		w.Header().Set(h.Name, h.Value)
	}
	switch r.mishap {
	case Hang:
		<-ctx.Done()
	case Cut, LostAnswer:
		cut(w)
	case Redirect:
		redirect(w)
	case HugeBody:
		flood(w)
	default:
		body := r.encode()
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
		w.WriteHeader(r.code())
		_, _ = w.Write(body)
	}
}

// cut breaks off inside the body, because Go's client silently repeats a GET that got no byte at all.
func cut(w http.ResponseWriter) {
	w.Header().Set("Content-Length", "1000")
	_, _ = io.WriteString(w, "{")
	_ = http.NewResponseController(w).Flush()
	panic(http.ErrAbortHandler)
}

func redirect(w http.ResponseWriter) {
	w.Header().Set("Location", redirectPath)
	w.WriteHeader(http.StatusFound)
}

// flood sends a gigabyte, or as much as the client takes.
func flood(w io.Writer) {
	chunk := bytes.Repeat([]byte("x"), 1<<16)
	_, err := io.WriteString(w, `{"data":[],"padding":"`)
	for sent := 0; err == nil && sent < 1<<30; sent += len(chunk) {
		_, err = w.Write(chunk)
	}
	_, _ = io.WriteString(w, `"}`)
}

// serveRedirected looks like success to any client that follows a redirect.
func (s *Server) serveRedirected(w http.ResponseWriter, _ *http.Request) {
	s.mu.Lock()
	s.stats.Redirected++
	s.mu.Unlock()
	_, _ = io.WriteString(w, `{"ok":true,"success":true,"data":[],"summary":{"total_count":0}}`)
}
