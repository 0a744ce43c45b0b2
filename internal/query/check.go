package query

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// A RosterReading is how audit check understood the roster.
type RosterReading struct {
	File         string   `json:"file"`
	Format       string   `json:"format"`
	SHA256       string   `json:"sha256"`
	Columns      []string `json:"columns"`
	Rows         int      `json:"rows"`
	Skipped      int      `json:"skipped"`
	Current      int      `json:"current"`
	Left         int      `json:"left"`
	Doubtful     int      `json:"doubtful"`
	UnknownWords []string `json:"unknown_words"`
	Notes        []string `json:"notes"`
	// StillNamed holds the leavers whom the policy still gives something.
	StillNamed []Mention `json:"still_named"`
}

// A Mention is an ID or address in the policy that belongs to a leaver.
type Mention struct {
	Who     string `json:"who"`
	Address string `json:"address"`
	Lines   []int  `json:"lines"`
	Left    string `json:"left"`
}

// Inform returns pol with its roster and what the last audit knew of people, as the next audit would judge by it.
// The reading is nil for a policy without a roster. path, if given, is read in place of the policy's file.
func (f Folder) Inform(pol *policy.Policy, path string) (*policy.Policy, *RosterReading, error) {
	people, last, unknown := f.lastAudit()
	r, err := roster.Of(pol, path, last.Roster, f.localNow())
	informed := last.Inform(pol, r, people)
	if r == nil {
		return informed, nil, exit.BadInput(err)
	}
	reading := &RosterReading{
		File: r.Path, Format: r.Format, SHA256: r.SHA256, Columns: r.Columns,
		Rows: r.Rows, Skipped: r.Skipped, Current: r.Current, Left: r.Left, Doubtful: r.Doubtful,
		UnknownWords: append([]string{}, r.UnknownWords...), Notes: append([]string{}, r.Notes...),
		StillNamed: []Mention{},
	}
	if unknown != nil {
		reading.Notes = append(reading.Notes, "leavers whom the policy names by ID cannot be listed until a run has read their addresses")
	}
	atMeta := map[string]string{}
	for k, p := range people.People() {
		if k.Edge == identity.Member {
			atMeta[string(k.Holder)] = p.Address()
		}
	}
	for _, name := range pol.Mentioned() {
		addresses := text.AppendNew(nil, pol.Link(policy.ID(name)), atMeta[name], name)
		left := slices.IndexFunc(addresses, func(a string) bool { return r.Lookup(a).State == roster.Left })
		if left >= 0 && !slices.ContainsFunc(addresses, func(a string) bool { return r.Lookup(a).State == roster.Current }) {
			address := addresses[left]
			reading.StillNamed = append(reading.StillNamed, Mention{name, address, pol.Mentions(name), r.Lookup(address).Why})
		}
	}
	slices.SortStableFunc(reading.StillNamed, func(a, b Mention) int { return a.Lines[0] - b.Lines[0] })
	return informed, reading, nil
}

// lastAudit returns the people whom audits have seen, and the last one's notes. With an error, both are empty.
func (f Folder) lastAudit() (*timeline.Timeline, notes.Notes, error) {
	st, err := store.Open(f.Dir)
	if err != nil {
		return &timeline.Timeline{}, notes.Notes{}, err
	}
	defer st.Close()
	last, carried, err := st.Recall()
	if err != nil {
		var damage string
		if last, carried, damage, err = st.Salvage(); damage != "" {
			f.warnf("%s Run: audit verify", damage)
		}
	}
	if last == nil {
		return &timeline.Timeline{}, notes.Notes{}, cmp.Or(err, errors.New("no audit yet"))
	}
	return peopleAfter(last, carried), notes.Decode(carried.Notes), nil
}

// peopleAfter returns whom audits had seen when one ended.
func peopleAfter(last *audit.Result, carried audit.Carried) *timeline.Timeline {
	t := timeline.Remains(carried.Timeline) // without one, the Pages still have their addresses
	for _, p := range last.Pages {
		for _, a := range p.Access {
			k := timeline.PersonOf(p.Business, a.ID, a.Kind)
			t.SetPerson(k, t.Person(k).With(a.Name, a.Email))
		}
	}
	return t
}
