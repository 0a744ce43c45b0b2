package identity

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// A Candidate is a holder as [Suggest] needs them. Its addresses are folded, and any may be empty.
type Candidate struct {
	Key
	Name string
	// Given is Meta's address tonight, and Link the one in the policy's people.
	Given, Link, LastSeen string
	// Admin is set for an admin of any Page or portfolio.
	Admin, SystemUser bool
	// Unlisted is set if the roster lacks Given.
	Unlisted bool
}

func (c Candidate) String() string { return text.Named(c.Name, c.Holder) }

// A Suggestion is an address for one ID. Why says where it comes from, what speaks against it, or why there is none.
type Suggestion struct {
	ID                 ID
	Name, Address, Why string
	// Guess is set on a link to check where no row has the very name.
	Guess bool
}

// Suggestions has each ID that needs a link in one of its lists, in the order of their keys.
type Suggestions struct {
	Safe []Suggestion
	// Check has the links that somebody must confirm in Business Suite first.
	Check []Suggestion
	// Unmatched have no Address.
	Unmatched []Suggestion
}

// Suggest finds an address for each person and direct role who has neither one at Meta nor a link: the last one seen,
// or that of the one row with their full name, or with one like it. To those that need a check, it adds whoever has
// a row's name and an address elsewhere, such as a private one. Another in the row's domain is a namesake's.
// holders has everybody, with an address too, and may repeat them.
// privileged reports whether the policy gives an address full control or protects it.
func Suggest(holders []Candidate, rows []Row, privileged func(address string) bool) Suggestions {
	m := matcher{privileged: privileged, rows: map[string][]Row{}, alike: map[string][]Row{}}
	for _, row := range rows {
		if name := fullName(row.Name); name != "" {
			m.rows[name] = withRows(m.rows[name], row)
		}
		for _, form := range row.likenesses() {
			m.alike[form] = withRows(m.alike[form], row)
		}
	}
	asListed, private := slices.Clone(holders), map[ID]string{}
	for i, c := range holders {
		if c.Unlisted && c.Given != "" {
			asListed[i].Given, private[c.Holder] = "", c.Given
		}
	}
	found, byName := m.suggest(holders), m.suggest(asListed)
	for _, link := range slices.Concat(byName.Safe, byName.Check) {
		if given := private[link.ID]; given != "" && domainOf(given) != domainOf(link.Address) {
			link.Why = "only the name matches, and Meta gives an address that is not on the list"
			found.Check = append(found.Check, link)
		}
	}
	return found
}

func domainOf(address string) string { return address[strings.LastIndex(address, "@")+1:] }

// withRows adds those rows whose address is not there yet.
func withRows(rows []Row, more ...Row) []Row {
	for _, row := range more {
		if !slices.ContainsFunc(rows, func(r Row) bool { return r.Address == row.Address }) {
			rows = append(rows, row)
		}
	}
	return rows
}

func (m matcher) suggest(holders []Candidate) (s Suggestions) {
	m.byName, m.byAddress = map[string][]Candidate{}, map[string][]Candidate{}
	// A link goes by the ID alone, and a direct role on a shared Page is seen through several businesses.
	var ids []ID
	byID := map[ID][]Candidate{}
	for _, c := range slices.SortedStableFunc(slices.Values(holders), func(a, b Candidate) int { return a.Compare(b.Key) }) {
		same := func(o Candidate) bool { return o == c }
		if c.SystemUser || c.Edge != Member && c.Edge != Direct || slices.ContainsFunc(byID[c.Holder], same) {
			continue
		}
		if byID[c.Holder] = append(byID[c.Holder], c); len(byID[c.Holder]) == 1 {
			ids = append(ids, c.Holder)
		}
		m.add(c)
	}
	for _, id := range ids {
		seen := byID[id]
		if slices.ContainsFunc(seen, func(c Candidate) bool { return c.Given != "" || c.Link != "" }) {
			continue
		}
		address, why, safe := m.match(seen)
		suggestion := Suggestion{id, seen[0].Name, address, why, !safe && len(m.rows[fullName(seen[0].Name)]) == 0}
		switch {
		case safe:
			s.Safe = append(s.Safe, suggestion)
		case address != "":
			s.Check = append(s.Check, suggestion)
		default:
			s.Unmatched = append(s.Unmatched, suggestion)
		}
	}
	return s
}

type matcher struct {
	privileged        func(address string) bool
	rows, alike       map[string][]Row // by full name, and by each likeness
	byName, byAddress map[string][]Candidate
}

func (m matcher) add(c Candidate) {
	m.byName[fullName(c.Name)] = append(m.byName[fullName(c.Name)], c)
	for _, address := range c.addresses() {
		m.byAddress[address] = append(m.byAddress[address], c)
	}
}

func (c Candidate) addresses() []string {
	return text.AppendNew(nil, c.Link, cmp.Or(c.Given, c.LastSeen))
}

// match takes every sighting of one ID.
func (m matcher) match(seen []Candidate) (address, why string, safe bool) {
	if i := slices.IndexFunc(seen, func(c Candidate) bool { return c.LastSeen != "" }); i >= 0 {
		last := seen[i].LastSeen
		if other, found := rival(seen, m.byAddress[last], sameList); found {
			return "", fmt.Sprintf("their last address, %s, is also that of %s", last, other), false
		}
		return last, "Meta last gave that address", true
	}
	rows, alike := m.rows[fullName(seen[0].Name)], []Row(nil)
	for _, form := range likenesses(seen[0].Name) {
		alike = withRows(alike, m.alike[form]...)
	}
	switch {
	case len(rows) > 1:
		return "", fmt.Sprintf("%d rows of the roster have their name: %s", len(rows), addressesOf(rows)), false
	case len(rows) == 1:
		return m.matchRow(seen, rows[0], alike)
	case len(alike) > 1:
		return "", fmt.Sprintf("%d rows of the roster have a name like theirs: %s", len(alike), addressesOf(alike)), false
	case len(alike) == 1:
		return m.matchRow(seen, alike[0], alike)
	case len(m.rows) == 0:
		return "", "no roster gives names to go by", false
	}
	return "", "no row of the roster has their name", false
}

func addressesOf(rows []Row) string {
	addresses := make([]string, len(rows))
	for i, row := range rows {
		addresses[i] = row.Address
	}
	return text.Some(addresses, 5)
}

// matchRow judges the row that fits the holder's name best, of those that are alike.
// Anyone can take a name, so it is enough only where little rests on it.
func (m matcher) matchRow(seen []Candidate, row Row, alike []Row) (address, why string, safe bool) {
	addresses := append([]string{row.Address}, row.Others...)
	namesakes := slices.Concat(m.byName[fullName(row.Name)], m.byName[fullName(seen[0].Name)])
	var owners []Candidate
	for _, address := range addresses {
		owners = append(owners, m.byAddress[address]...)
	}
	if other, found := rival(seen, namesakes, sameList); found {
		return "", fmt.Sprintf("%s has the same name", other), false
	}
	if other, found := rival(seen, owners, sameList); found {
		return "", fmt.Sprintf("the row with their name has the address of %s", other), false
	}
	// One person has an ID in each business, so a namesake in another is taken for them, unless their address says otherwise.
	mayBeAnother := func(c, other Candidate) bool {
		return c.Business == other.Business || len(other.addresses()) > 0 && !overlap(other.addresses(), addresses)
	}
	other, hasRival := rival(seen, slices.Concat(namesakes, owners), mayBeAnother)
	switch {
	case fullName(row.Name) != fullName(seen[0].Name):
		return row.Address, "the names are only alike", false
	case slices.ContainsFunc(seen, func(c Candidate) bool { return c.Admin }):
		why = "they are an admin"
	case !row.Current:
		why = "that person has left, or may have"
	case m.privileged(row.Address):
		why = "the policy gives that address full control or protects it"
	case hasRival:
		why = fmt.Sprintf("%s may be that person too", other)
	case len(alike) > 1:
		why = "several rows have one like it: " + addressesOf(alike)
	default:
		return row.Address, "the roster has their name", true
	}
	return row.Address, "only the name matches, and " + why, false
}

// rival returns the first of the others who has another ID, and conflicts with any sighting of the holder.
func rival(seen, others []Candidate, conflict func(c, other Candidate) bool) (Candidate, bool) {
	for _, other := range others {
		if slices.ContainsFunc(seen, func(c Candidate) bool { return c.Holder != other.Holder && conflict(c, other) }) {
			return other, true
		}
	}
	return Candidate{}, false
}

// sameList reports whether two IDs are in a list that has each person once.
func sameList(a, b Candidate) bool { return a.Business == b.Business && a.Edge == b.Edge }
