package sandbox

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
)

// Upload is a file that went through all three steps.
type Upload struct {
	Name, Title, Comment string
	Channel, Thread      string
	Content              []byte
}

type pendingUpload struct {
	name    string
	length  int
	content []byte
}

type slackFile struct {
	ID    string `json:"id"`
	Title string `json:"title"`
}

// Uploads lists the finished uploads in order.
func (s *Server) Uploads() []Upload {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.slack.uploads)
}

func (s *Server) beginUpload(form url.Values) slackReply {
	length, err := strconv.Atoi(form.Get("length"))
	if err != nil || length < 1 || form.Get("filename") == "" {
		return slackReply{Error: "invalid_arguments"}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.slack.pending == nil {
		s.slack.pending = map[string]*pendingUpload{}
	}
	s.serial++
	id := fmt.Sprintf("F%08d", s.serial)
	s.slack.pending[id] = &pendingUpload{name: form.Get("filename"), length: length}
	return slackReply{OK: true, FileID: id, UploadURL: s.url + "/slack/upload/" + id}
}

func (s *Server) serveUpload(w http.ResponseWriter, r *http.Request) {
	content, err := readFile(r)
	if s.slackMisbehaves(w, r, SlackUpload) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	file := s.slack.pending[r.PathValue("file")]
	if err != nil || file == nil || len(content) != file.length {
		http.Error(w, "not the file that was announced", http.StatusBadRequest)
		return
	}
	file.content = content
}

func readFile(r *http.Request) ([]byte, error) {
	parts, err := r.MultipartReader()
	if err != nil {
		return io.ReadAll(r.Body) // Slack takes the bare bytes too.
	}
	part, err := parts.NextPart()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(part)
}

func (s *Server) completeUpload(form url.Values) slackReply {
	var files []slackFile
	if err := json.Unmarshal([]byte(form.Get("files")), &files); err != nil || len(files) != 1 {
		return slackReply{Error: "invalid_arguments"}
	}
	channel := form.Get("channel_id")
	if channel != "" && channel != SlackChannelID {
		return slackReply{Error: "channel_not_found"}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	file := s.slack.pending[files[0].ID]
	if file == nil || file.content == nil {
		return slackReply{Error: "file_not_found"}
	}
	delete(s.slack.pending, files[0].ID)
	s.slack.uploads = append(s.slack.uploads, Upload{
		Name: file.name, Title: files[0].Title, Comment: form.Get("initial_comment"),
		Channel: channel, Thread: form.Get("thread_ts"), Content: file.content,
	})
	return slackReply{OK: true, Files: files}
}
