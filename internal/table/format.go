package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// builtInFormat returns the code of a format that a file names only by its
// number. Those of dates vary by country, and stand here for their kind.
func builtInFormat(id int) string {
	switch {
	case id >= 1 && id <= 4:
		return [...]string{"0", "0.00", "#,##0", "#,##0.00"}[id-1]
	case id >= 9 && id <= 13:
		return [...]string{"0%", "0.00%", "0.00E+00", "# ?/?", "# ??/??"}[id-9]
	case id >= 18 && id <= 21, id == 32, id == 33, id == 45, id == 47:
		return "h:mm"
	case id == 17:
		return "y-m"
	case id == 22:
		return "y-m-d h:mm"
	case id >= 14 && id <= 16, id >= 27 && id <= 36, id >= 50 && id <= 58, id >= 71 && id <= 74, id == 81:
		return "y-m-d"
	case id == 46:
		return "[h]:mm"
	}
	return "General"
}

// A format is a number format, which can hide a cell's value or show another.
type format struct {
	// numbers are for positive numbers, negative ones and zero; the last two are optional.
	numbers []section
	// altersText is set where text is hidden, or shown with other words.
	altersText bool
	// conditional is set where the format chooses its section by rules of its own.
	conditional bool
}

// A section of a format is a pattern between fixed texts.
type section struct{ before, pattern, after string }

var (
	// A piece is quoted text, brackets, an escaped character, padding or a sign.
	formatPiece = regexp.MustCompile(`(?s)"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)|.`)
	patternSign = regexp.MustCompile(`^(?i)([0#?.,%@/a-z]|general|\[(h+|m+|s+)\])$`)
)

func parseFormat(code string) *format {
	f := &format{}
	sections := []section{{}}
	for _, piece := range formatPiece.FindAllString(code, -1) {
		s, fixed := &sections[len(sections)-1], ""
		switch {
		case piece == ";":
			sections = append(sections, section{})
			continue
		case patternSign.MatchString(piece):
			if s.after != "" {
				s.pattern += " " // keeps text in between from passing for a plain number
			}
			s.pattern, s.after = s.pattern+strings.ToLower(piece), ""
		case len(piece) == 1:
			fixed = piece
		case strings.HasPrefix(piece, "[$"): // a currency, a language or both
			fixed, _, _ = strings.Cut(piece[2:len(piece)-1], "-")
		case piece[0] == '[': // a colour or a condition
			f.conditional = f.conditional || strings.ContainsAny(piece, "<=>")
		case piece[0] == '"':
			fixed = piece[1 : len(piece)-1]
		case piece[0] != '_' && piece[0] != '*':
			fixed = strings.TrimPrefix(piece, `\`)
		}
		if s.pattern == "" {
			s.before += fixed
		} else {
			s.after += fixed
		}
	}
	// Text goes by the fourth section, or by the last if that has a place for it.
	if last := sections[len(sections)-1]; len(sections) > 3 || strings.Contains(last.pattern, "@") {
		f.altersText = last.pattern != "@" && last.pattern != "general" || !Blank(last.before+last.after)
		sections = sections[:min(3, len(sections)-1)]
	}
	f.numbers = slices.Clone(sections)
	if code == "" || len(sections) == 0 {
		f.numbers = []section{{pattern: "general"}}
	}
	return f
}

// show returns a number as its cell shows it, but a date as 2006-01-02 whatever
// the country. It fails for a rare format, such as a fraction.
func (f *format) show(n float64, from1904 bool) (text string, ok bool) {
	s, sign := f.numbers[0], ""
	switch {
	case f.conditional:
		return "", false
	case n < 0 && len(f.numbers) > 1:
		s = f.numbers[1]
	case n == 0 && len(f.numbers) > 2:
		s = f.numbers[2]
	case n < 0:
		sign = "-"
	}
	if layout := s.timeLayout(); layout != "" {
		when, err := excelize.ExcelDateToTime(min(n, tooLate), from1904)
		return when.Round(time.Second).Format(layout), err == nil && n < tooLate
	}
	digits, ok := s.digits(math.Abs(n))
	return strings.TrimSpace(sign + s.before + digits + s.after), ok
}

const tooLate = 2_958_466 // the first day after the year 9999

// timeLayout returns "" for a section that shows neither a date nor a time.
func (s section) timeLayout() string {
	date, clock := strings.ContainsAny(s.pattern, "yd"), strings.ContainsAny(s.pattern, "hs")
	switch {
	case strings.Contains(s.pattern, "["): // a duration
		return ""
	case date && clock:
		return time.DateTime
	case clock:
		return time.TimeOnly
	case date && !strings.Contains(s.pattern, "d"): // typed as "Dec 2026", and stored as its first day
		return "2006-01"
	case date, strings.Contains(s.pattern, "m"):
		return time.DateOnly
	}
	return ""
}

var plainPattern = regexp.MustCompile(`^([#?0,]*[#?0])(?:\.(0*)([#?]*))?( ?%)?$`)

func (s section) digits(n float64) (text string, ok bool) {
	switch s.pattern {
	case "":
		return "", true
	case "general":
		return strconv.FormatFloat(significant(n), 'f', -1, 64), true
	}
	m := plainPattern.FindStringSubmatch(s.pattern)
	if m == nil {
		return "", false
	}
	integer, least, most, percent := m[1], len(m[2]), len(m[2])+len(m[3]), m[4]
	if percent != "" {
		n *= 100
	}
	scale := math.Pow10(most) // spreadsheets round a half up, and strconv to even
	rounded := math.Round(significant(n*scale)) / scale
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(rounded, 'f', most, 64), ".")
	whole = strings.TrimLeft(whole, "0")
	whole = strings.Repeat("0", max(0, strings.Count(integer, "0")-len(whole))) + whole
	for i := len(whole) - 3; i > 0 && strings.Contains(integer, ","); i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	if fraction = fraction[:min(len(fraction), max(least, len(strings.TrimRight(fraction, "0"))))]; fraction != "" {
		whole += "." + fraction
	}
	return whole + percent, !math.IsInf(rounded, 0) && !math.IsNaN(rounded)
}

// significant drops the noise of binary fractions, past the 15 digits that a
// spreadsheet shows.
func significant(n float64) float64 {
	n, _ = strconv.ParseFloat(strconv.FormatFloat(n, 'e', 14, 64), 64)
	return n
}
