package sandbox

import (
	"encoding/json"
	"strings"
)

const maxBatch = 50

type itemReply struct {
	Code    int      `json:"code"`
	Headers []header `json:"headers,omitempty"`
	Body    string   `json:"body"`
}

func readBatch(outer *call) ([]*call, *graphError) {
	outer.Edge = EdgeBatch
	var items []struct {
		Method string `json:"method"`
		URL    string `json:"relative_url"`
		Body   string `json:"body"`
	}
	if err := json.Unmarshal([]byte(outer.Params.Get("batch")), &items); err != nil || len(items) == 0 {
		return nil, refuse(codeParameter, "The batch parameter must be a JSON array of requests")
	}
	if len(items) > maxBatch {
		return nil, refuse(codeParameter, "Too many requests in batch message. Maximum batch size is %d", maxBatch)
	}
	calls := make([]*call, len(items))
	for i, item := range items {
		if item.Method == "" || item.URL == "" {
			return nil, refuse(codeParameter, "Request %d of the batch needs a method and a relative_url", i)
		}
		path, query, _ := strings.Cut(item.URL, "?")
		params, refusal := joinParams(query, item.Body)
		if refusal != nil {
			return nil, refusal
		}
		calls[i] = newCall(strings.ToUpper(item.Method), path, params, *outer)
		calls[i].Batched = true
	}
	return calls, nil
}

func (s *Server) batch(outer *call, items []*call, refusal *graphError) reply {
	if r, instead := s.openBatch(outer, len(items), refusal); instead {
		return r
	}
	whole := reply{mishap: outer.fault.Kind}
	answers := make([]*itemReply, len(items))
	for i, c := range items {
		r := s.perform(c)
		switch r.mishap {
		case Cut, LostAnswer, Hang, Redirect, HugeBody:
			return r // These befall the connection, which the items share.
		case NullItem:
			continue
		default:
			answers[i] = &itemReply{Code: r.code(), Body: string(r.encode())}
		}
		if outer.Params.Get("include_headers") != "false" {
			answers[i].Headers = r.headers
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	whole.body, whole.headers = answers, s.headers(items[0])
	return whole
}

// openBatch gives the answer to a batch that fails as a whole.
func (s *Server) openBatch(outer *call, size int, refusal *graphError) (r reply, instead bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stats.ByEdge[EdgeBatch]++
	s.stats.LargestBatch = max(s.stats.LargestBatch, size)
	if refusal == nil {
		outer.grant, refusal = s.authenticate(outer.credentials)
	}
	if refusal != nil {
		return refusal.reply(), true
	}
	return s.misbehave(outer)
}
