package alert

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/brief"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// add appends a line that stands for so many of the section's count.
func (s *section) add(line string, weight int) {
	s.lines, s.weights = append(s.lines, line), append(s.weights, weight)
}

// tell adds the first lines, and notes the holder of each critical one.
func (s *section) tell(lines []brief.Line, most int) {
	for _, l := range lines {
		if l.Severity == policy.Critical && l.Who != "" {
			s.critical = append(s.critical, l.Who)
		}
		if len(s.lines) == most {
			continue
		}
		line := l.String()
		if l.Label != "" {
			line = capital(l.Label) + " · " + line
		}
		s.add(clip(line, maxLine), l.Count)
		s.pages = append(s.pages, l.Pages...)
	}
}

// rollCall names each holder once, where they are too many to be sure of a line each.
func rollCall(heading string, lists ...[]string) section {
	const perLine = 5
	var holders []string
	for _, who := range slices.Concat(lists...) {
		if !slices.Contains(holders, who) {
			holders = append(holders, who)
		}
	}
	call := section{heading: heading, first: true}
	if len(holders) > fewLines {
		for some := range slices.Chunk(holders, perLine) {
			call.add(strings.Join(some, ", "), len(some))
		}
		call.count = len(holders)
	}
	return call
}

// tame is a name that Slack can take for nothing but text, even inside markup.
var tame = regexp.MustCompile(`^[\pL\pN][\pL\pN\pM ,'()-]*$`)

// links is markup that opens the settings of the first few of the section's Pages.
func (s section) links(most int) string {
	var links []string
	for _, p := range s.pages {
		if link := linkTo(p); len(links) < most && !slices.Contains(links, link) && len(p.Business+p.Page) <= maxName {
			links = append(links, link)
		}
	}
	if links == nil {
		return ""
	}
	return "Settings: " + strings.Join(links, " · ")
}

func linkTo(p audit.Subject) string {
	label := p.PageName
	if !tame.MatchString(label) || utf8.RuneCountInString(label) > 40 {
		label = "Page " + strings.Map(func(r rune) rune { return min(max(r, '0'), '9') }, string(p.Page)) // only digits get into the markup
	}
	at := place.Of(p.Business, p.Page)
	if at.IsPortfolio() && p.Kind == policy.SystemUser {
		label = "system users"
	} else if at.IsPortfolio() {
		label = "people"
	}
	return fmt.Sprintf("<%s|%s>", strings.ReplaceAll(at.SettingsURL(p.Kind), "&", "&amp;"), label)
}
