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

// barredAs gives the rule that bars a holder with that address, or "".
func (h *history) barredAs(holder, address string) string {
	switch {
	case anyNames(h.deny, holder, address):
		return "denied"
	case h.rosterOn && !h.trouble.noRoster && h.standing(address) == hasLeft && !h.accepts("leaver", holder):
		return "leaver"
	}
	return ""
}

// barred goes by the address that Meta gives tonight, if any.
func (h *history) barred(holder string) string {
	if a := h.accounts[holder]; !a.silent && a.role != "" && !h.trouble.noDirectory {
		return h.barredAs(holder, a.address)
	}
	return h.barredAs(holder, "")
}

// surelyBarred leaves out the nights on which the directory may not have answered.
func (h *history) surelyBarred(holder string) bool {
	return h.barredAs(holder, "") != "" || h.barred(holder) != "" && h.trouble.chaos == 0 && h.trouble.noMembers == ""
}

func (h *history) everBarred(holder string) bool {
	return slices.ContainsFunc(append(h.everyAddress(holder), h.named[holder]...), func(address string) bool { return h.barredAs(holder, address) != "" })
}

func bars(f audit.Finding) bool { return f.Rule == "leaver" || f.Rule == "denied" }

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
		unsure := func(c *command, s seat) bool {
			return !h.surelyBarred(s.holder) || s.page == thePortfolio && c.missesMember(s)
		}
		isBarred := func(s seat) bool { return h.barredAs(s.holder, h.accounts[s.holder].address) != "" }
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
			begins: h.exportStaff,
			demands: []demand{{
				rule: "barred", hidden: unsure,
				asked:  func(s seat) bool { return h.audited(s.page) },
				broken: func(s seat) bool { return h.holds[s] != 0 && isBarred(s) },
			}, {
				rule: "barred", ofPortfolio: true, hidden: unsure,
				asked:  func(seat) bool { return h.portfolioOn },
				broken: func(s seat) bool { return isPerson(s.holder) && h.accounts[s.holder].role != "" && isBarred(s) },
			}, {
				rule: "invitation", ofPortfolio: true, hidden: (*command).missesMember,
				asked:  func(seat) bool { return h.portfolioOn },
				broken: func(s seat) bool { return s.holder == invitee && h.accounts[invitee].role != "" && isBarred(s) },
			}},
			read: h.checkLeavers,
			forbids: func(c *command, w *sentWrite) string {
				if c.kind == audit.KindAudit && h.surelyBarred(w.holder) && h.barred(w.holder) == "leaver" && !h.revokeLeavers {
					return "revoke.leavers is off"
				}
				return ""
			},
			ended: func(c *command) {
				if c.judged() && !c.killed && c.exit == 0 && h.rosterOn && c.noRoster {
					h.t.Fatalf("exit 0 without the roster")
				}
			},
		}
	})
}

func (h *history) exportStaff(c *command) {
	path, text := filepath.Join(h.dir, "staff.csv"), "Work email,Status\nboss@example.com,Active\n"
	for _, address := range slices.Sorted(maps.Keys(h.staff)) {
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
		if bars(f) && !h.everBarred(string(f.Holder)) {
			h.t.Fatalf("%v is called %s, and nothing says so", seatOf(f.Subject), f.Rule)
		}
	}
	for _, f := range c.res.Resolved {
		s := seatOf(f.Subject)
		stays := h.holds[s] != 0 || s.page == thePortfolio && h.accounts[s.holder].role != ""
		current := slices.ContainsFunc(h.everyAddress(s.holder), func(address string) bool { return h.standing(address) == stillHere })
		if f.Rule == "leaver" && stays && (!current || c.noRoster || !h.rosterOn) {
			h.t.Fatalf("the leaver %v is called resolved, and the roster does not call them current", s)
		}
	}
}

// onlyDenyEnded reports whether deny has let go of a holder who is still a leaver.
func (h *history) onlyDenyEnded(b breach) bool {
	return b.rule == "barred" && h.barredBy[b.seat] == policy.Denied && h.barredAs(b.holder, h.accounts[b.holder].address) == "leaver"
}
