package identity

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A Query names people by exactly one of an ID, an address and a name.
type Query struct {
	Text    string
	ID      ID
	Address string // folded
	// label is the name before an ID in brackets, which may as well be part of a name.
	label string
}

var (
	// These are the ways in which mail programs, and our own outputs, show someone.
	withAddress = regexp.MustCompile(`<\s*([^<>\s]+@[^<>\s]+)\s*>`)
	withID      = regexp.MustCompile(`\(([0-9]+)\)$`)
)

// Parse reads one person's ID, address or name.
func Parse(s string) (Query, error) {
	q, folded := Query{Text: strings.TrimSpace(s)}, strings.Trim(text.Fold(s), `"'“”‘’ `)
	if digits, ok := text.Digits(s); ok {
		q.ID = ID(digits)
		return q, nil
	}
	address := withAddress.FindStringSubmatch(folded)
	switch id := withID.FindStringSubmatch(folded); {
	case folded == "":
		return q, errors.New("it is empty")
	case address != nil && strings.Contains(strings.ReplaceAll(folded, address[1], ""), "@"):
		return q, errors.New("it names several people; give one at a time")
	case id != nil && address != nil: // two people can share an address
		q.ID = ID(id[1])
	case address != nil:
		q.Address = address[1]
	case id != nil:
		q.ID, q.label = ID(id[1]), strings.TrimSuffix(folded, id[0])
	case strings.Index(folded, "@") > 0 && !strings.HasSuffix(folded, "@") && !strings.ContainsAny(folded, " ,"):
		q.Address = strings.TrimPrefix(folded, "mailto:")
	}
	return q, nil
}

// ParseList reads a flag's value, in which a comma may part people, or one person's last and first name.
func ParseList(s string) ([]Query, error) {
	var list []Query
	bare, bracketed := false, 0
	for part := range strings.SplitSeq(s, ",") {
		q, err := Parse(part)
		if err != nil {
			return nil, err
		}
		list = append(list, q)
		if strings.ContainsAny(part, "<(") && !q.IsName() {
			bracketed++
		} else if !q.IsName() {
			bare = true
		}
	}
	if bare || bracketed == len(list) {
		return list, nil
	}
	q, err := Parse(s)
	return []Query{q}, err
}

// IsName reports whether q is neither an ID nor an address, and so too vague to write by.
func (q Query) IsName() bool { return q.ID == "" && q.Address == "" }

// IsBareID reports whether q is an ID with no name before it, which could belong to somebody else.
func (q Query) IsBareID() bool { return q.ID != "" && !strings.Contains(q.Text, "(") }

// Is reports whether q is this ID or one of these folded addresses.
func (q Query) Is(id ID, addresses ...string) bool {
	return q.ID != "" && q.ID == id || slices.Contains(addresses, q.Address)
}

// Find returns those whom q names now, or did earlier.
func (q Query) Find(people []Person) (found []Person) {
	for _, p := range people {
		byAddress := slices.Contains(p.All(), q.Address)
		byID := q.Is(p.Holder) && (q.label == "" || p.called(q.label))
		mayBeName := q.IsName() || q.label != ""
		if byID || byAddress || mayBeName && p.called(q.Text) || q.IsName() && (p.hasMailbox(q.Text) || p.spells(q.Text)) {
			found = append(found, p)
		}
	}
	// Without a space, "ada,ben" is a list after all, if each part fits somebody.
	mayBeList := q.IsName() && strings.Contains(q.Text, ",") && !strings.Contains(q.Text, ", ")
	if found == nil && mayBeList {
		for part := range strings.SplitSeq(q.Text, ",") {
			some := Query{Text: part}.Find(people)
			found = append(found, some...)
			if some == nil {
				return nil
			}
		}
	}
	return found
}

// hasMailbox reports whether one of p's addresses is that up to its @.
func (p Person) hasMailbox(typed string) bool {
	start := strings.TrimSuffix(text.Fold(typed), "@") + "@"
	return slices.ContainsFunc(p.All(), func(address string) bool { return strings.HasPrefix(address, start) })
}

// spelt returns the names that p's addresses spell, as "ada moss" for ada.moss@.
func (p Person) spelt() (names []string) {
	for _, address := range p.All() {
		local, _, _ := strings.Cut(mailbox(address), "@")
		names = append(names, strings.NewReplacer(".", " ", "_", " ").Replace(local))
	}
	return names
}

// spells reports whether an address of p's spells a name. It takes two words, since one would fit too many.
func (p Person) spells(name string) bool {
	wanted := words(name)
	return len(wanted) > 1 && slices.ContainsFunc(p.spelt(), func(own string) bool { return has(own, name, wanted) })
}

// Called reports whether typed is a part of a name, whatever its case and accents.
func Called(name, typed string) bool { return has(name, typed, words(typed)) }

func (p Person) called(part string) bool {
	wanted := words(part)
	return slices.ContainsFunc(p.Names, func(name string) bool { return has(name, part, wanted) })
}

// has reports whether a name holds the text as it is, or has each of its words at the start of one of its own.
func has(name, whole string, wanted []string) bool {
	if !strings.ContainsFunc(whole, unicode.IsLetter) {
		return false
	}
	own := words(name)
	for _, word := range wanted {
		i := slices.IndexFunc(own, func(w string) bool { return strings.HasPrefix(w, word) })
		if i < 0 {
			return strings.Contains(plain(name), plain(whole))
		}
		own = slices.Delete(own, i, i+1)
	}
	return true
}

// plain folds a name, and takes the accents off.
func plain(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(text.Fold(s)))
}

func words(s string) []string {
	return strings.FieldsFunc(plain(s), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,"“”`, r) })
}
