package alert

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/slack"
	"github.com/pageaudit/pageaudit/policy"
)

// A section is one of a message, with what the message's other parts need to know of it.
type section struct {
	slack.Section
	// critical holds each holder with a critical line, and missed those of them whose finding Slack never heard of.
	critical, missed []string
	// pages are those that the lines name.
	pages []audit.Subject
}

// tell adds the first lines, and notes the holder of each critical one.
func (s *section) tell(lines []brief.Line, most int) {
	for _, l := range lines {
		if l.Severity == policy.Critical && l.Who != "" {
			s.critical = append(s.critical, l.Who)
		}
		if len(s.Lines) == most {
			continue
		}
		line := l.String()
		if l.Label != "" {
			line = capital(l.Label) + " · " + line
		}
		s.Add(slack.Clip(line, maxLine), l.Count)
		s.pages = append(s.pages, l.Pages...)
	}
}

// rollCall names each holder once, where they are too many to be sure of a line each.
func rollCall(heading string, lists ...[]string) slack.Section {
	const perLine = 5
	var holders []string
	for _, who := range slices.Concat(lists...) {
		if !slices.Contains(holders, who) {
			holders = append(holders, who)
		}
	}
	call := slack.Section{Heading: heading, First: true}
	if len(holders) > fewLines {
		for some := range slices.Chunk(holders, perLine) {
			call.Add(strings.Join(some, ", "), len(some))
		}
		call.Count = len(holders)
	}
	return call
}

// link adds links to the settings of the first few of the section's Pages, and returns how many.
func (s *section) link(most int) int {
	var links []string
	for _, p := range s.pages {
		link, shortIDs := linkTo(p), len(p.Business+p.Page) <= maxName
		if shortIDs && len(links) < most && !slices.Contains(links, link) {
			links = append(links, link)
		}
	}
	if len(links) > 0 {
		s.Links = "Settings: " + strings.Join(links, " · ")
	}
	return len(links)
}

func linkTo(p audit.Subject) string {
	at, label := place.Of(p.Business, p.Page), p.PageName
	switch {
	case at.IsPortfolio() && p.Kind == policy.SystemUser:
		label = "system users"
	case at.IsPortfolio():
		label = "people"
	case !slack.IsTame(label): // only digits get into the markup
		label = "Page " + strings.Map(func(r rune) rune { return min(max(r, '0'), '9') }, string(p.Page))
	}
	return slack.Link(at.SettingsURL(p.Kind), label)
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
