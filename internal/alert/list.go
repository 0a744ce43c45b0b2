package alert

import (
	"cmp"
	"slices"
	"sort"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/policy"
)

// These bound each list in the state, however long Slack stays away.
const (
	maxKept     = 40
	maxCritical = 400 // as many names as a message has room for
)

// A list counts all its items and keeps those that matter most one by one, so
// that a later run can correct them. The others it keeps folded by holder.
type list struct {
	Count  int          `json:"count"`
	Items  []item       `json:"items,omitempty"`
	Folded []brief.Line `json:"folded,omitempty"`
}

// An item is one piece of news.
type item struct {
	// Key lets a later run correct or withdraw the item.
	Key      string          `json:"key,omitempty"`
	Run      audit.RunID     `json:"run,omitempty"`
	Severity policy.Severity `json:"severity,omitempty"`
	// Tasks are all that offended since Slack last heard, and Severity is the worst since.
	Tasks []policy.Task `json:"tasks,omitempty"`
	// Granted is set if a partner had access at any time since, and not only a request for it.
	Granted bool `json:"granted,omitempty"`
	// Text is the whole line or, if there is a Line, what follows it.
	Text string      `json:"text"`
	Line *brief.Line `json:"line,omitempty"`
}

func (it item) line() brief.Line {
	l := it.Line.Noting(it.Text)
	l.Severity = it.Severity
	return l
}

// push adds to a list that keeps its newest items.
func (l *list) push(it item) {
	l.Count++
	l.Items = slices.Insert(l.Items, 0, it)
	l.Items = l.Items[:min(len(l.Items), maxKept)]
}

// A filling adds items to a list that keeps its worst, without holding them all. Call done at the end.
type filling struct {
	*list
	fresh  []item
	folder brief.Folder
}

func (l *list) fill() *filling { return &filling{list: l} }

// add takes an item that is not counted yet.
func (f *filling) add(it item) {
	f.Count++
	f.name(it)
}

// name takes an item that is counted, but not kept.
func (f *filling) name(it item) {
	if f.fresh = append(f.fresh, it); len(f.fresh) == 10*maxKept {
		f.fresh = f.keepWorst(f.fresh)
	}
}

func (f *filling) keepWorst(items []item) []item {
	slices.SortStableFunc(items, func(a, b item) int { return cmp.Compare(b.Severity, a.Severity) })
	for _, it := range items[min(len(items), maxKept):] {
		if it.Line != nil {
			f.folder.Add(it.line())
		}
	}
	return items[:min(len(items), maxKept)]
}

func (f *filling) done() {
	f.Items = f.keepWorst(slices.Concat(f.Items, f.fresh))
	for _, l := range f.Folded {
		f.folder.Add(l)
	}
	lines := f.folder.Lines()
	critical := sort.Search(len(lines), func(i int) bool { return lines[i].Severity < policy.Critical })
	f.Count, f.Folded = max(f.Count, len(f.Items)), lines[:min(len(lines), max(maxKept, min(critical, maxCritical)))]
}

func (l *list) index(key string) int {
	return slices.IndexFunc(l.Items, func(it item) bool { return it.Key == key })
}

// withdraw removes an item, and returns it if it was among those kept.
func (l *list) withdraw(key string) (it item, kept bool) {
	i := l.index(key)
	if i >= 0 {
		it = l.Items[i]
		l.Items = slices.Delete(l.Items, i, i+1)
		l.Count--
	}
	return it, i >= 0
}

// unfold takes a finding out of its folded line. It leaves the count as it is.
func (l *list) unfold(f *audit.Finding) {
	if len(l.Folded) == 0 {
		return
	}
	group := brief.OfFinding(f, "").Group
	if i := slices.IndexFunc(l.Folded, func(line brief.Line) bool { return line.Group == group }); i >= 0 {
		if l.Folded[i].Without(f.Subject); l.Folded[i].Count == 0 {
			l.Folded = slices.Delete(l.Folded, i, i+1)
		}
	}
}

// section has a line for each holder and kind, the worst first.
func (l *list) section(heading string, most int) section {
	var folder brief.Folder
	s := section{heading: heading, count: l.Count}
	for _, it := range l.Items {
		if it.Line != nil {
			folder.Add(it.line())
		} else if len(s.lines) < most {
			s.add(it.Text, 1)
		}
	}
	for _, line := range l.Folded {
		folder.Add(line)
	}
	s.tell(folder.Lines(), most)
	return s
}
