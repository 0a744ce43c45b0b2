package query

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/store"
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

// ReadRoster returns pol with its roster, and nil for a policy without one.
// path, if given, is read in place of the policy's file.
func (f Folder) ReadRoster(pol *policy.Policy, path string) (*policy.Policy, *RosterReading, error) {
	addresses, before, unknown := f.lastAudit()
	r, err := roster.Of(pol, path, before, f.localNow())
	if r == nil {
		return pol, nil, exit.BadInput(err)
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
	for _, name := range pol.Mentioned() {
		address := cmp.Or(addresses[policy.ID(name)], name)
		if e := r.Lookup(address); e.State == roster.Left {
			reading.StillNamed = append(reading.StillNamed, Mention{name, address, pol.Mentions(name), e.Why})
		}
	}
	slices.SortStableFunc(reading.StillNamed, func(a, b Mention) int { return a.Lines[0] - b.Lines[0] })
	return r.Inform(pol), reading, nil
}

// lastAudit returns the last address of everyone whom an audit has seen, and the shape of the last roster.
func (f Folder) lastAudit() (map[policy.ID]string, roster.Shape, error) {
	st, err := store.Open(f.Dir)
	if err != nil {
		return nil, roster.Shape{}, err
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
		return nil, roster.Shape{}, cmp.Or(err, errors.New("no audit yet"))
	}
	addresses := map[policy.ID]string{}
	t := timeline.Remains(carried.Timeline) // without one, the Pages still have their addresses
	for k, p := range t.People() {
		if k.Edge == identity.Member {
			addresses[policy.ID(k.Holder)] = p.Address()
		}
	}
	for _, p := range last.Pages {
		for _, a := range p.Access {
			addresses[a.ID] = cmp.Or(a.Email, addresses[a.ID])
		}
	}
	return addresses, notes.Decode(carried.Notes).Roster, nil
}
