package audit_test

import (
	"fmt"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// A record is what the product has had the chance to know. `audit history` must agree with it.
type record struct {
	spells map[seat][]spell
	// addresses are all that each person was seen with.
	addresses map[string][]string
	// everLeft has the addresses that a roster in use has called a leaver's.
	// everBarred has the holders whom an earlier audit may have found barred.
	everLeft, everBarred map[string]bool
	// grouped is what groups gave when they were last read. A look without them never shows that as gone.
	grouped map[seat]taskSet
	// sent is every write so far, in the order of the journal.
	sent []*sentWrite
}

// A spell is a row of looks that showed the same tasks, or none.
type spell struct {
	held       taskSet
	from, last audit.RunID
}

func newRecord() record {
	return record{
		spells: map[seat][]spell{}, addresses: map[string][]string{}, grouped: map[seat]taskSet{},
		everLeft: map[string]bool{}, everBarred: map[string]bool{},
	}
}

func (r *record) lastSeen(s seat) spell {
	if n := len(r.spells[s]); n > 0 {
		return r.spells[s][n-1]
	}
	return spell{}
}

func (r *record) hadRows(page string) bool {
	return slices.ContainsFunc(seatsOn(page), func(s seat) bool { return s.holder != partnerFirm && len(r.spells[s]) > 0 })
}

// look notes that a run saw a seat as it is.
func (h *history) look(run audit.RunID, s seat, sure bool) {
	held := h.holds[s] | h.grouped[s]
	if held != h.holds[s] && (h.holds[s] == 0 || held == h.lastSeen(s).held) {
		return // it lacks what a group gave, and shows nothing else or nothing new
	}
	h.sight(run, s, sure)
}

// sight is a look that always goes on record, as those before and after a write do.
func (h *history) sight(run audit.RunID, s seat, sure bool) {
	held := h.holds[s] | h.grouped[s]
	if held != h.lastSeen(s).held {
		h.spells[s] = append(h.spells[s], spell{held, run, run})
	} else if n := len(h.spells[s]); n > 0 {
		h.spells[s][n-1].last = run
	}
	for _, f := range h.features {
		if f.saw != nil {
			f.saw(s, held, sure)
		}
	}
}

func seatOf(s audit.Subject) seat { return seat{string(s.Page), string(s.Holder)} }

// noteSettled takes in the looks at the outcome of earlier writes.
func (h *history) noteSettled(c *command) {
	if len(c.journal) != len(h.sent)+len(c.writes) {
		h.t.Fatalf("the journal has %d writes, and Meta got %d", len(c.journal), len(h.sent)+len(c.writes))
	}
	for i, w := range h.sent {
		if w.settled || c.journal[i].Status == audit.Unverified {
			continue
		}
		withoutGroups := *c // the look that settles a write does not need them
		withoutGroups.ungrouped = nil
		h.checkWhole(&withoutGroups, w.page)
		last := h.lastSeen(w.seat)
		h.noteOutcome(c, w, c.journal[i])
		if n := len(h.spells[w.seat]); w.found == w.meant && last.last == w.run && last.held != h.lastSeen(w.seat).held {
			h.spells[w.seat][n-1].from = w.run // nothing was seen in between, so the write did it
		}
	}
}

func (h *history) noteOutcome(c *command, w *sentWrite, entry audit.Action) {
	w.settled, w.found = true, h.holds[w.seat]
	if (entry.Status == audit.Done) != (w.found == w.meant) {
		h.t.Fatalf("a write is called %s, and that is not so", entry.Status)
	}
	h.sight(c.run, w.seat, true)
}

// readAPage is false for a run in which no place listed its people. That is left out of the history, though it may have read a partner.
func (c *command) readAPage() bool {
	return slices.ContainsFunc(c.places, func(p audit.Page) bool { return p.Status == audit.Complete || p.Status == audit.Incomplete })
}

// noteReading checks each row that was read, and takes it in.
func (h *history) noteReading(c *command) {
	if c.res == nil {
		return
	}
	h.checkLists(c)
	for _, p := range c.places {
		whole, rows := p.Status == audit.Complete, map[string]taskSet{}
		for _, row := range p.Access {
			who := string(row.ID)
			// Some groups may have been read, though not all.
			if s := (seat{string(p.ID), who}); row.Sources != nil && !whole && c.readAPage() {
				h.grouped[s] |= setOf(row.Sources.AssetGroups) & h.given(s)
			}
			if rows[who] = setOf(row.Tasks); row.Email != "" && !slices.Contains(h.addresses[who], row.Email) {
				h.addresses[who] = append(h.addresses[who], h.accounts[who].address)
			}
		}
		withGroups := slices.Contains(p.AlsoRead, policy.AssetGroup)
		for _, s := range seatsOn(string(p.ID)) {
			// An invitation to an earlier address is only named as one that may be theirs.
			theirs := slices.ContainsFunc(c.res.Run.Holders, func(o audit.Subject) bool { return string(o.Holder) == s.holder })
			if c.person != "" && (!h.concerns(c, s.holder) || !theirs && (s.holder == invitee || c.mayBeRefused)) {
				continue
			}
			// History cannot tell a person who has gone from a system user, so it needs both lists.
			sure := c.proved(s) && (s.holder == partnerFirm || s.holder == invitee || c.provedMembers(s.page))
			if !sure && c.row(s) == nil {
				continue
			}
			if s.page != thePortfolio {
				h.noteGroups(s, rows[s.holder], withGroups, sure)
			}
			if rows[s.holder] != h.holds[s] {
				h.t.Fatalf("%v is read as %v, and holds %v", s, rows[s.holder], h.holds[s])
			}
			read := h.holds[s]
			if !sure { // history may keep any task that was seen before
				h.holds[s] |= h.lastSeen(s).held & c.historyOf(s)
			}
			if c.readAPage() {
				h.look(c.run, s, sure)
			}
			h.holds[s] = read
		}
	}
}

// noteGroups settles how much of the groups a row has. Where they were not all read, it may have any part.
func (h *history) noteGroups(s seat, row taskSet, withGroups, whole bool) {
	switch {
	case withGroups && whole:
		h.holds[s], h.grouped[s] = h.own[s]|h.given(s), h.given(s)
	case whole:
		h.holds[s] = h.shown(s)
	default:
		if h.holds[s] = h.shown(s) | row&h.given(s); withGroups {
			h.grouped[s] = h.given(s)
		}
	}
}

// noteWrite applies a write to the truth, and takes in the looks before and after it.
func (h *history) noteWrite(c *command, w *sentWrite) {
	entry := c.journal[len(h.sent)]
	h.sent = append(h.sent, w)
	if seatOf(entry.Subject) != w.seat || setOf(entry.Before) != w.before || setOf(entry.After) != w.meant || entry.Run != c.run {
		h.t.Fatalf("the journal has another write than Meta got")
	}
	h.sight(c.run, w.seat, true)
	if h.own[w.seat], h.holds[w.seat] = w.own, w.after; entry.Status != audit.Unverified {
		h.noteOutcome(c, w, entry)
	}
}

func init() {
	features = append(features, func(h *history) feature { return feature{ended: h.checkHistory} })
}

// historyOf returns the tasks that `audit history` says the command saw last in a seat.
func (c *command) historyOf(s seat) (held taskSet) {
	for _, told := range c.history {
		if seatOf(told.Subject) == s && told.LastSeen.Run == c.run {
			held = setOf(told.Tasks)
		}
	}
	return held
}

func (h *history) checkHistory(c *command) {
	if c.history == nil && !slices.ContainsFunc(h.commands, func(c *command) bool { return c.judged() && c.readAPage() }) {
		return
	}
	const line = "%v from run %d to %d, ended by %d"
	told := map[seat][]string{}
	for _, s := range c.history {
		if setOf(s.Tasks) == 0 {
			continue // an employee
		}
		told[seatOf(s.Subject)] = append(told[seatOf(s.Subject)], fmt.Sprintf(line, setOf(s.Tasks), s.From.Run, s.LastSeen.Run, s.Until.Run))
	}
	for _, s := range seatsOn(modelPlaces...) {
		var seen []string
		spells := append(slices.Clone(h.spells[s]), spell{})
		for i, sp := range spells {
			if sp.held != 0 {
				seen = append(seen, fmt.Sprintf(line, sp.held, sp.from, sp.last, spells[i+1].from))
			}
		}
		if !slices.Equal(told[s], seen) {
			h.t.Logf("history of %v: %q\nobserved: %q", s, told[s], seen)
			h.t.Fatalf("history differs from what was observed")
		}
	}
}
