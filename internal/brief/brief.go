// Package brief tells a run by person, for Slack and the terminal: one line for
// each holder and kind of finding, change or write, however many Pages it is about.
//
// Start at [OfFinding] and [Folder]. A [Line] is part of Slack's kept news, so its
// JSON is a released format.
package brief

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// These stand for the tasks, the Pages and "this Page" in Line.Says. Other people's text never holds a control character.
const theTasks, thePages, thisPage = "\x01", "\x02", "\x03"

// Named is how many Pages a line names.
const Named = 3

// A Line is one thing to say of one holder, on one Page or many.
type Line struct {
	// Group is the same for the lines that fold into one.
	Group    string          `json:"group"`
	Label    string          `json:"label,omitempty"` // a severity or a status
	Severity policy.Severity `json:"severity,omitempty"`
	// Who is empty where the line is about Pages as a whole.
	Who  string `json:"who,omitempty"`
	Says string `json:"says"`
	// Common, if set, takes the place of Says once lines that say different things are folded.
	Common string `json:"common,omitempty"`
	// Tasks are those of all its Pages together, and Mixed is set if they differ.
	Tasks []policy.Task `json:"tasks,omitempty"`
	Mixed bool          `json:"mixed,omitempty"`
	// Pages has the first few of Count.
	Pages []audit.Subject `json:"pages"`
	Count int             `json:"count"`
	Notes []Note          `json:"notes,omitempty"`
}

// A Note is a sentence that holds for some of a Line's Pages.
type Note struct {
	Text  string `json:"text"`
	Count int    `json:"count"`
}

// Noting returns l with a sentence after it, if that is not empty.
func (l Line) Noting(sentence string) Line {
	if sentence = strings.TrimSpace(sentence); sentence != "" {
		l.Notes = append(slices.Clip(l.Notes), Note{sentence, l.Count})
	}
	return l
}

// fold takes another line of the same Group into l. The worse one's words and Pages come first.
func (l *Line) fold(o Line) {
	const mostNotes = 4
	if o.Severity > l.Severity {
		*l, o = o, *l
	}
	if l.Says != o.Says {
		l.Says = cmp.Or(l.Common, l.Says)
	}
	if !place.Tasks(l.Tasks).Equal(o.Tasks) {
		l.Mixed = l.Mixed || text.Tasks(l.Tasks) != text.Tasks(o.Tasks)
		l.Tasks = place.Tasks(l.Tasks).With(o.Tasks)
	}
	if room := Named - len(l.Pages); room > 0 {
		l.Pages = slices.Concat(l.Pages, o.Pages[:min(room, len(o.Pages))])
	}
	l.Count += o.Count
	l.Mixed = l.Mixed || o.Mixed
	if len(o.Notes) > 0 {
		l.Notes = slices.Clone(l.Notes)
	}
	for _, n := range o.Notes {
		if i := slices.IndexFunc(l.Notes, func(own Note) bool { return own.Text == n.Text }); i >= 0 {
			l.Notes[i].Count += n.Count
		} else if len(l.Notes) < mostNotes {
			l.Notes = append(l.Notes, n)
		}
	}
}

// A Folder folds lines as they come. Its zero value is ready.
type Folder struct {
	lines []Line
	at    map[string]int
}

// Add takes in a line.
func (f *Folder) Add(l Line) {
	if i, known := f.at[l.Group]; known {
		f.lines[i].fold(l)
		return
	}
	if f.at == nil {
		f.at = map[string]int{}
	}
	f.at[l.Group] = len(f.lines)
	f.lines = append(f.lines, l)
}

// Lines returns one for each Group: the worst first, and otherwise as they came.
func (f *Folder) Lines() []Line {
	lines := slices.Clone(f.lines)
	slices.SortStableFunc(lines, func(a, b Line) int { return cmp.Compare(b.Severity, a.Severity) })
	return lines
}

// Sentence says l without its label and its notes.
func (l Line) Sentence() string {
	tasks, link := cmp.Or(text.Shorten(text.Line(text.Tasks(l.Tasks)), 160), "no tasks"), " on "
	if text.IsFullControl(l.Tasks) {
		tasks, link = "full control", " of "
	}
	if l.Mixed {
		tasks = "up to " + tasks
	}
	where, list, these := text.Count(l.Count, "Page"), "", "these Pages"
	names := make([]string, len(l.Pages))
	for i, p := range l.Pages {
		names[i] = cmp.Or(short(p.PageName), string(p.Page))
	}
	switch {
	case l.Count == 1 && len(names) == 1:
		where, these = text.Named(short(l.Pages[0].PageName), l.Pages[0].Page), "this Page"
	case len(names) < l.Count && len(names) > 0:
		list = fmt.Sprintf(": %s and %d more", text.Join(names), l.Count-len(names))
	case len(names) > 0:
		list = ": " + text.Join(names)
	}
	says := strings.NewReplacer(theTasks+" on ", tasks+link, theTasks, tasks, thePages, where, thisPage, these).Replace(l.Says)
	switch {
	case l.Who != "" && strings.HasPrefix(says, ","):
		return l.Who + says + list + "."
	case l.Who != "":
		return l.Who + " " + says + list + "."
	case l.Count == 1:
		return where + " " + says + "."
	}
	return where + list + ". Each " + says + "."
}

// String says l without its label.
func (l Line) String() string {
	s := l.Sentence()
	for _, n := range l.Notes {
		s += " " + n.Text
		if n.Count < l.Count {
			s = fmt.Sprintf("%s (on %d of them).", strings.TrimSuffix(s, "."), n.Count)
		}
	}
	return s
}

func short(name string) string {
	if name = strings.TrimSpace(text.Line(name)); strings.Contains(name, "  ") {
		name = strings.Join(strings.Fields(name), " ")
	}
	return text.Shorten(name, 60)
}
