package identity

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A Row is one person on the roster. Its addresses are folded.
type Row struct {
	Address string
	// Others are their other addresses, such as a login or a private one.
	Others []string
	// A row of somebody who has left may have nothing but a Name. OtherNames are those in its other columns.
	Name       string
	OtherNames []string
	// Current is not set for one who has left, or may have.
	Current bool
}

// Staff finds the rows of a roster that a holder resembles.
type Staff struct {
	rows iter.Seq[Row]
	// current leads from each address of a current row to its main one.
	current map[string]string
	// These lead from a mailbox or a likeness of a name to the address of a row that is not current.
	byMailbox, byName map[string]string
}

// StaffOf indexes a roster. Of several rows that look alike it keeps the first in the alphabet, so that every night tells of the same.
func StaffOf(rows iter.Seq[Row]) *Staff {
	s := &Staff{rows, map[string]string{}, map[string]string{}, map[string]string{}}
	enter := func(index map[string]string, key, address string) {
		if key != "" {
			index[key] = min(cmp.Or(index[key], address), address)
		}
	}
	for row := range rows {
		for _, address := range append([]string{row.Address}, row.Others...) {
			if row.Current && (address == row.Address || s.current[address] == "") {
				s.current[address] = row.Address
			} else if !row.Current {
				enter(s.byMailbox, mailbox(address), row.Address)
			}
		}
		if !row.Current {
			for _, form := range row.likenesses() {
				enter(s.byName, form, cmp.Or(row.Address, row.Name))
			}
		}
	}
	return s
}

// likenesses returns those of each of the row's names, and of a first and last name that its address spells.
func (r Row) likenesses() (forms []string) {
	for _, name := range text.AppendNew([]string{r.Name}, r.OtherNames...) {
		forms = text.AppendNew(forms, likenesses(name)...)
	}
	if local, _, _ := strings.Cut(mailbox(r.Address), "@"); len(wordsOf(local)) > 1 {
		forms = text.AppendNew(forms, SpelledBy(r.Address).Loose...)
	}
	return forms
}

// CurrentRow returns the main address of the current row that has an address in any of its columns, with or without a +tag.
func (s *Staff) CurrentRow(address string) string {
	if s == nil {
		return ""
	}
	return cmp.Or(s.current[address], s.current[mailbox(address)])
}

// rowsOf returns the rows with one of these main addresses.
func (s *Staff) rowsOf(addresses []string) (rows []Row) {
	if s != nil {
		for row := range s.rows {
			if slices.Contains(addresses, row.Address) {
				rows = append(rows, row)
			}
		}
	}
	return rows
}

// aside matches a remark in a name.
var aside = regexp.MustCompile(`\(.*?\)|\[.*?\]`)

// mailbox returns an address without its +tag.
func mailbox(address string) string {
	local, domain, _ := strings.Cut(address, "@")
	if untagged, _, tagged := strings.Cut(local, "+"); tagged {
		return untagged + "@" + domain
	}
	return address
}

// fullName is equal for "Zoë Müller-Lang" and "MULLER LANG, Zoe (Leaver)".
func fullName(name string) string {
	parts := partsOf(name)
	slices.Sort(parts)
	return strings.Join(parts, " ")
}

// likenesses overlap for "Jürgen K. Müller (Leaver)" and "Juergen Mueller".
func likenesses(name string) []string { return NameOf(strings.Join(partsOf(name), " ")).Loose }

func partsOf(name string) []string {
	between := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) }
	return strings.FieldsFunc(aside.ReplaceAllString(plain(name), " "), between)
}

// A Resemblance is a reason to think that a holder is somebody who has left. The zero value is none.
type Resemblance struct {
	// Address is that of the row, or else its name.
	Address string
	// Why is a clause for the finding. A namesake may be a stranger, so it tells the row's address only to one who shares another.
	Why string
}

// Mark stands for the address of a row where that is not to be told. It is empty for none.
func Mark(address string) string {
	if address == "" {
		return ""
	}
	return fmt.Sprintf("%.8x", sha256.Sum256([]byte(address)))
}

// Resemblance returns the row, left or in doubt, that p may be. name is what Meta calls them tonight.
// Once seen, a resemblance lasts until a current row has their address or that row's.
// So it does not end with a lost column, a purged row or a change of name.
func (r Registry) Resemblance(p Person, name string) Resemblance {
	s := cmp.Or(r.Staff, &Staff{})
	if s.current[p.Link] != "" || s.current[p.AtMeta()] != "" {
		return Resemblance{}
	}
	for _, address := range p.All() {
		row := s.byMailbox[mailbox(address)]
		if row != "" && (row != address || slices.Contains(p.Counted(), address)) && s.current[mailbox(address)] == "" {
			return Resemblance{row, "they may be " + row + ", who has left or may have, since " + address + " is on that row too"}
		}
	}
	if len(s.byName) > 0 {
		for _, form := range likenesses(name) {
			if row := s.byName[form]; row != "" {
				return Resemblance{row, "somebody of the same name has left, or may have"}
			}
		}
	}
	if row := r.Resembled[p.Key]; row != "" && s.current[row] == "" {
		return Resemblance{row, "on an earlier roster, somebody of the same name or address had left, or may have"}
	}
	return Resemblance{}
}

// NameKey is equal for two ways of writing the same full name.
func NameKey(name string) string { return fullName(name) }
