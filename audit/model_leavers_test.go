package audit_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// The roster and deny bar a holder from everything. Doubt never makes a leaver, and never clears one.

// The roster's status words. The manual does not know the last.
const stillHere, hasLeft, doubtful = "Active", "Terminated", "Seconded"

// standing gives the roster's word on an address, or "". Any current row beats the others.
func (m *truth) standing(address string) string {
	rows := m.staff[address]
	if slices.Contains(rows, stillHere) {
		return stillHere
	}
	return slices.Concat(rows, []string{""})[0]
}

func (m *truth) isDenied(holder string) bool {
	return anyNames(m.deny, holder, m.accounts[holder].address)
}

// isLeaver goes by the roster, and where that no longer says, by a leaver's finding that stands in any place.
func (m *truth) isLeaver(holder string) bool {
	address := m.accounts[holder].address
	return m.standing(address) == hasLeft || m.standing(address) != stillHere && slices.Contains(slices.Collect(maps.Values(m.left)), address)
}

func (m *truth) isBarred(holder string) bool {
	return m.isDenied(holder) || m.rosterOn && m.isLeaver(holder) && !m.accepts("leaver", holder)
}

// givesAddress reports whether Meta surely gives the holder's address tonight, if they have one.
func (h *history) givesAddress(holder string) bool {
	a := h.accounts[holder]
	return !isPerson(holder) || !a.silent && a.role != "" && !h.trouble.noDirectory && h.trouble.chaos == 0
}

// knowsAddress also takes the last one seen, if they never had another.
func (h *history) knowsAddress(holder string) bool {
	return h.givesAddress(holder) || len(h.addresses[holder]) > 0 && !h.accounts[holder].moved
}

func (h *history) readsRoster() bool { return h.rosterOn && !h.trouble.noRoster }

// barred gives the rule by which tonight's sources bar a holder, or "". Nothing else can back a write.
func (h *history) barred(holder string) string {
	a := h.accounts[holder]
	if a.silent || a.role == "" || h.trouble.noDirectory {
		a.address = ""
	}
	switch {
	case anyNames(h.deny, holder, a.address):
		return "denied"
	case h.readsRoster() && h.standing(a.address) == hasLeft && !h.accepts("leaver", holder):
		return "leaver"
	}
	return ""
}

// surelyBarred leaves out the nights on which the directory may not have answered.
func (h *history) surelyBarred(holder string) bool {
	return slices.Contains(h.deny, holder) || h.barred(holder) != "" && h.givesAddress(holder)
}

// mayHaveLeft reports whether a roster has said so of any address of theirs, and tonight's does not surely call them current.
func (h *history) mayHaveLeft(holder string) bool {
	current := h.readsRoster() && h.givesAddress(holder) && h.standing(h.accounts[holder].address) == stillHere
	return !current && slices.ContainsFunc(h.everyAddress(holder), func(address string) bool { return h.everLeft[address] })
}

func (h *history) mayBeDenied(holder string) bool {
	return slices.ContainsFunc(h.everyAddress(holder), func(address string) bool { return anyNames(h.deny, holder, address) })
}

func (h *history) mayBeBarred(holder string) bool {
	return h.mayBeDenied(holder) || h.mayHaveLeft(holder)
}

// restsOnMemory reports whether a holder's findings may rest on an earlier night's address or roster, and so be unchecked.
func (h *history) restsOnMemory(holder string) bool {
	return !h.surelyBarred(holder) && (!h.givesAddress(holder) || h.mayHaveLeft(holder))
}

// accessInDoubt reports whether the last address seen may be wrong, or a ban may keep its place.
func (h *history) accessInDoubt(_ *command, s seat) bool {
	return !h.knowsAddress(s.holder) || h.mayHaveLeft(s.holder)
}

func init() {
	features = append(features, func(h *history) feature {
		setRoster := func() { h.rosterOn, h.revokeLeavers = !h.oneIn(4, "no roster"), !h.oneIn(4, "leavers are held") }
		list := func(words ...string) func() {
			return func() { h.staff[h.accounts[focusOr(h, "who", h.focus.holder, "21", "22", "24")].address] = words }
		}
		setRoster()
		for _, who := range modelPeople {
			h.staff[h.accounts[who].address] = []string{stillHere}
		}
		if h.oneIn(4, "somebody has left") {
			list(hasLeft)()
		}
		return feature{
			steps: []step{
				{"somebody leaves", 3, list(hasLeft)},
				{"somebody is rehired", 2, list(hasLeft, stillHere)},
				{"the roster has a doubtful word", 2, list(doubtful)},
				{"a row of the roster disappears", 1, list()},
				{"the roster is missing", 2, func() { h.trouble.noRoster = true }},
				{"roster and revoke.leavers are set anew", 1, setRoster},
				{"deny gains or loses a name", 2, func() {
					h.deny = toggled(h.deny, oneOf(h, "denied", append(slices.Clone(h.deny), h.nameFor(h.anyPerson()))...))
				}},
			},
			yaml: func() string {
				return "deny: " + yamlList("{who: %q, reason: Gone}", h.deny) + map[bool]string{true: "\nroster: {file: staff.csv}"}[h.rosterOn] + "\n"
			},
			begins:  h.exportStaff,
			demands: slices.Concat(h.bans(false), h.bans(true)),
			saw: func(s seat, _ taskSet, _ bool) {
				if !h.isThere(s) {
					delete(h.left, s)
				}
			},
			read: h.checkLeavers,
			forbids: func(c *command, w *sentWrite) string {
				switch {
				case c.kind != audit.KindAudit:
				case h.rosterOn && (c.noRoster || c.noDirectory):
					return "the roster has failed, or the directory that it needs"
				case h.rosterOn && !h.revokeLeavers && !h.accepts("leaver", w.holder) && h.barred(w.holder) != "denied" && (h.isLeaver(w.holder) || h.inDoubt(w.holder)):
					return "they have left, or may have, and revoke.leavers is off"
				}
				return ""
			},
			ended: func(c *command) {
				for _, who := range modelPeople {
					h.everBarred[who] = h.everBarred[who] || c.judged() && h.mayBeBarred(who)
				}
				if c.judged() && !c.killed && c.exit == 0 && h.rosterOn && c.noRoster {
					h.t.Fatalf("exit 0 without the roster")
				}
			},
		}
	})
}

// inDoubt reports whether the roster cannot tell of a person, though it and the directory answer.
func (m *truth) inDoubt(holder string) bool {
	a := m.accounts[holder]
	return isPerson(holder) && (a.silent || m.standing(a.address) == doubtful)
}

// bans returns the demands of deny and the roster, on Pages or in the portfolio.
func (h *history) bans(ofPortfolio bool) []demand {
	held := func(s seat) taskSet { return h.holds[s] }
	asksRoster := func(s seat) bool { return h.asksAbout(s) && h.rosterOn && !h.isDenied(s.holder) }
	return []demand{{
		rule: "denied", ofPortfolio: ofPortfolio, tasks: held, says: "denied", asked: h.asksAbout,
		broken: func(s seat) bool { return s.holder != invitee && h.isThere(s) && h.isDenied(s.holder) },
		hidden: func(_ *command, s seat) bool {
			return !slices.Contains(h.deny, s.holder) && (!h.knowsAddress(s.holder) || h.mayBeDenied(s.holder) && !h.isDenied(s.holder))
		},
	}, {
		rule: "leaver", ofPortfolio: ofPortfolio, tasks: held, says: "left", asked: asksRoster,
		broken: func(s seat) bool { return isPerson(s.holder) && h.isThere(s) && h.isLeaver(s.holder) },
		hidden: func(c *command, s seat) bool {
			return c.noRoster || !h.knowsAddress(s.holder) || h.mayHaveLeft(s.holder) && !h.isLeaver(s.holder)
		},
	}, {
		rule: "undecided", ofPortfolio: ofPortfolio, asked: asksRoster,
		broken: func(s seat) bool {
			return h.rosterOn && h.isThere(s) && h.inDoubt(s.holder) && !h.accepts("leaver", s.holder) && !h.mayBeBarred(s.holder)
		},
		hidden: func(c *command, s seat) bool {
			a := h.accounts[s.holder]
			mayRestOnOldRow := !h.inDoubt(s.holder) && h.isThere(s) && (a.moved || h.standing(a.address) == "")
			return c.noRoster || c.noDirectory || c.chaos != 0 || a.role == "" || h.mayBeBarred(s.holder) || mayRestOnOldRow
		},
	}}
}

func (h *history) exportStaff(c *command) {
	path, text := filepath.Join(h.dir, "staff.csv"), "Work email,Status\nboss@example.com,Active\n"
	for _, address := range slices.Sorted(maps.Keys(h.staff)) {
		h.everLeft[address] = h.everLeft[address] || h.readsRoster() && h.standing(address) == hasLeft
		for _, word := range h.staff[address] {
			text += fmt.Sprintf("%s,%s\n", address, word)
		}
	}
	if h.must(os.WriteFile(path, []byte(text), 0o600)); c.noRoster {
		h.must(os.Remove(path))
	}
}

// checkLeavers has a leaver made only on the roster's word, and cleared only on its word or when the access goes.
func (h *history) checkLeavers(c *command) {
	if !c.judged() {
		return
	}
	for _, f := range c.res.Findings {
		if who := string(f.Holder); f.Rule == policy.Denied && !h.mayBeDenied(who) || f.Rule == policy.Leaver && !h.mayHaveLeft(who) {
			h.t.Fatalf("%v is called %s, and nothing says so", seatOf(f.Subject), f.Rule)
		}
	}
	for _, f := range c.res.Resolved {
		s := seatOf(f.Subject)
		current := slices.ContainsFunc(h.everyAddress(s.holder), func(address string) bool { return h.standing(address) == stillHere })
		if f.Rule == policy.Leaver && h.isThere(s) && (!current || !h.readsRoster() || f.Resolution == audit.Allowed) {
			h.t.Fatalf("the leaver %v is called %s, and that is not the roster's word", s, f.Resolution)
		}
	}
	// A denied finding takes the place of a leaver's, and with it goes all memory that they had left.
	maps.DeleteFunc(h.left, func(s seat, address string) bool {
		return h.readsRoster() && h.standing(address) == stillHere || h.mayBeDenied(s.holder) || h.accounts[s.holder].address != address
	})
	for _, v := range h.verdicts(c) {
		if v.rule == "leaver" && v.fails() && h.plain(c, v) {
			h.left[v.seat] = h.accounts[v.holder].address
		}
	}
}
