package slack

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/internal/text"
)

// Size is the most that Slack could take s to measure: UTF-16 units, with
// the three characters that it stores as entities at their stored length.
func Size(s string) int {
	n := 0
	for _, r := range s {
		n += runeSize(r)
	}
	return n
}

func runeSize(r rune) int {
	if r == '&' || r == '<' || r == '>' {
		return len("&amp;")
	}
	return utf16.RuneLen(r)
}

// Clip makes one harmless line of at most the given size. It cuts the middle,
// because a problem ends with its cure.
func Clip(s string, limit int) string {
	s = strings.Join(strings.Fields(text.Line(s)), " ")
	if Size(s) <= limit {
		return s
	}
	runes, half := []rune(s), (limit-1)/2
	head, tail := 0, len(runes)
	for used := 0; used+runeSize(runes[head]) <= half; head++ {
		used += runeSize(runes[head])
	}
	for used := 0; used+runeSize(runes[tail-1]) <= half; tail-- {
		used += runeSize(runes[tail-1])
	}
	return string(runes[:head]) + "…" + string(runes[tail:])
}

var tameName = regexp.MustCompile(`^[\pL\pN][\pL\pN\pM ,'()-]*$`)

// IsTame reports whether a name is short, and Slack can take it for nothing but text even inside markup.
func IsTame(name string) bool {
	return tameName.MatchString(name) && utf8.RuneCountInString(name) <= 40
}

// Link is markup that opens an address. The label must be tame.
func Link(address, label string) string {
	return fmt.Sprintf("<%s|%s>", strings.ReplaceAll(address, "&", "&amp;"), label)
}
