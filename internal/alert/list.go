package alert

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/policy"
)

// These bound the lines of each list in the state, however long Slack stays away.
const (
	maxKept     = 40
	maxCritical = 400 // as many names as a message has room for
)

// A list counts all its news. It keeps that of the lines which matter most, with
// every Page, so that a later run can correct it.
type list struct {
	Count int    `json:"count"`
	Items []item `json:"items,omitempty"`
}

// An item is one piece of news, or the same piece about many Pages.
type item struct {
	// Key lets a later run correct or withdraw the item. With Pages, it lacks the Page.
	Key      string          `json:"key,omitempty"`
	Run      audit.RunID     `json:"run,omitempty"`
	Severity policy.Severity `json:"severity,omitempty"`
	// Tasks are all that offended since Slack last heard, and Severity is the worst since.
	Tasks []policy.Task `json:"tasks,omitempty"`
	// Granted is set if a partner had access at any time since, and not only a request for it.
	Granted bool `json:"granted,omitempty"`
	// Missed is set on an ended finding of which Slack never heard.
	Missed bool `json:"missed,omitempty"`
	// Text is the whole line or, if there is a Line, what follows it.
	Text string      `json:"text"`
	Line *brief.Line `json:"line,omitempty"`
	// Pages holds all that a kept Line is about, with their names.
	Pages map[policy.ID]string `json:"pages,omitempty"`

	// cameAndWent is Missed for an item without a Line. It is not stored, and does not move the item up.
	cameAndWent bool
}

// weight is how much of a list's Count the item stands for.
func (it item) weight() int {
	if it.Line == nil {
		return 1
	}
	return len(it.Pages)
}

// line is the item's Line about all its Pages.
func (it item) line() brief.Line {
	ids := slices.SortedFunc(maps.Keys(it.Pages), func(a, b policy.ID) int {
		return cmp.Or(first(it.Pages[a] != "", it.Pages[b] != ""), place.CompareIDs(a, b))
	})
	l := *it.Line
	l.Severity, l.Count, l.Pages, l.Notes = it.Severity, len(ids), nil, nil
	if l.Label != "" {
		l.Label = it.Severity.String()
	}
	for _, id := range ids[:min(len(ids), brief.Named)] {
		page := it.Line.Pages[0]
		page.Page, page.PageName = id, it.Pages[id]
		l.Pages = append(l.Pages, page)
	}
	for _, n := range it.Line.Notes {
		l = l.Noting(n.Text)
	}
	for sentence := range strings.SplitAfterSeq(it.Text, ". ") {
		l = l.Noting(sentence)
	}
	return l
}

// first orders what is true before what is not.
func first(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// push adds to a list that keeps its newest items.
func (l *list) push(it item) {
	l.Count++
	l.Items = slices.Insert(l.Items, 0, it)
	l.Items = l.Items[:min(len(l.Items), maxKept)]
}

// retract takes back the newest item that was pushed with a key.
func (l *list) retract(key string) {
	if i := slices.IndexFunc(l.Items, func(it item) bool { return it.Key == key }); i >= 0 {
		l.Count--
		l.Items = slices.Delete(l.Items, i, i+1)
	}
}

// section has a line for each holder and kind: what Slack missed altogether, and then the worst, first.
func (l *list) section(heading string, most int) section {
	var missed, others brief.Folder
	s := section{Section: slack.Section{Heading: heading, Count: l.Count}}
	for _, it := range l.Items {
		switch {
		case it.Line != nil && it.Missed:
			missed.Add(it.line())
		case it.Line != nil:
			others.Add(it.line())
		}
	}
	s.tell(missed.Lines(), most)
	s.missed = slices.Clone(s.critical)
	for _, it := range l.Items {
		if it.Line == nil && len(s.Lines) < most {
			s.Add(it.Text, 1)
		}
	}
	s.tell(others.Lines(), most)
	return s
}
