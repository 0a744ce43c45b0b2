package sandbox

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
)

// Write is a well-formed POST or DELETE that reached a Page, whether or not it changed anything. Its lists are sorted.
type Write struct {
	Method               string
	Business, Page, User ID
	Tasks                []Task // as sent
	Before, After        []Task // as really held
}

// Writes lists the writes in order. [Stats.WriteCalls] also counts those that were malformed or failed on the way.
func (s *Server) Writes() []Write {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.writes)
}

func (s *Server) write(c *call, p *page) reply {
	w, malformed := s.readWrite(c, p)
	if refusal := cmp.Or(s.mayWrite(c.grant, p), malformed); refusal != nil {
		return refusal.reply()
	}
	if p.reducesGroup(w) {
		w.After = w.Before
		s.writes = append(s.writes, w)
		return refuse(codeParameter, "The user has this access through a business asset group").reply()
	}
	w.After = s.outcome(w)
	s.writes = append(s.writes, w)
	if !slices.Equal(w.Before, w.After) {
		p.lag(s.options.StaleReads)
		p.assign(w.User, slices.Clone(w.After))
	}
	if w.Method == http.MethodDelete && s.options.DeleteRefused {
		return refuse(codePermission, "This app may not remove users from a Page").reply()
	}
	if s.options.SuccessAsText {
		return reply{body: map[string]string{"success": strconv.FormatBool(!s.options.SuccessFalse)}}
	}
	return reply{body: map[string]bool{"success": !s.options.SuccessFalse}}
}

func (s *Server) readWrite(c *call, p *page) (Write, *graphError) {
	w := Write{Method: c.Method, Business: p.business.id, Page: p.ID, User: ID(c.Params.Get("user"))}
	w.Before = sorted(p.tasks(w.User))
	switch {
	case p.business.users[w.User] == nil:
		return w, refuse(codeParameter, "The parameter user is required, and must be a business-scoped ID")
	case c.Method == http.MethodDelete:
		return w, nil
	case c.Method != http.MethodPost:
		return w, refuse(codeParameter, "Unsupported %s request", c.Method)
	}
	if err := json.Unmarshal([]byte(c.Params.Get("tasks")), &w.Tasks); err != nil || len(w.Tasks) == 0 {
		return w, refuse(codeParameter, "The parameter tasks must be a non-empty JSON array")
	}
	w.Tasks = sorted(w.Tasks)
	for _, t := range w.Tasks {
		if !s.taskNames[t] {
			return w, refuse(codeParameter, "%q is not a task", t)
		}
	}
	return w, nil
}

// outcome gives what the user holds after a write.
func (s *Server) outcome(w Write) []Task {
	o, removal := s.options, w.Method == http.MethodDelete
	switch {
	case o.SuccessFalse, removal && (o.DeleteRefused || o.DeleteIneffective):
		return w.Before
	case removal:
		return nil
	}
	tasks := w.Tasks
	if o.Vocabulary != Classic {
		tasks = translate(tasks, toClassic)
	}
	if o.PostAdds {
		tasks = sorted(tasks, w.Before)
	}
	return sorted(tasks, o.PostAlsoStores)
}

// lag makes the next reads show what reads show now.
func (p *page) lag(reads int) {
	if !p.lagging || p.staleReads == 0 {
		p.stale = p.Assigned
	}
	p.lagging, p.staleReads = reads > 0, reads
}

// visible gives the rows that a read sees. The later pages of one read see what its first page saw.
func (p *page) visible(firstPage bool) []Assignment {
	if p.lagging && firstPage {
		p.lagging = p.staleReads > 0
		p.staleReads--
	}
	if p.lagging {
		return p.stale
	}
	return p.Assigned
}
