package audit_test

import (
	"cmp"
	"slices"

	"github.com/pageaudit/pageaudit/audit"
)

// What may not be taken away, by docs/revoke.md.

func init() {
	features = append(features, func(h *history) feature {
		return feature{forbids: func(c *command, w *sentWrite) string {
			switch {
			case c.dry || h.away[w.page] || c.spoils(w.page):
				return "it is a dry run, or the Page cannot be read whole"
			case c.kind == audit.KindRestore:
				return ""
			case !c.revoke || !h.enabled:
				return "revoking is not both asked for and enabled"
			case w.meant&^w.before != 0 || w.taken() == 0:
				return "it grants a task, or takes none"
			case !c.covers(w.page) || !h.writable(w.page) && (c.kind != audit.KindOffboard || !h.audited(w.page)):
				return "the Page is out of scope, or only discovered"
			case c.kind == audit.KindAudit && w.taken()&h.everAllowed(w.seat) != 0 && h.barred(w.holder) == "":
				return "the policy allows it, by an earlier address at least, and nothing bars the holder beyond doubt"
			}
			return cmp.Or(h.shields(w.holder), h.leavesTooFew(w), h.passesACap(c))
		}}
	})
}

func (h *history) writable(page string) bool {
	return !h.ignored[page] && (h.listed[page] || h.discover && h.discovered)
}

// seenAddresses are today's, and those on the holder's rows so far.
func (h *history) seenAddresses(holder string) []string {
	return append(slices.Clone(h.addresses[holder]), h.accounts[holder].address)
}

// everyAddress also has those that no run may have seen.
func (m *truth) everyAddress(holder string) []string {
	a := m.accounts[holder]
	if a.moved {
		return []string{a.address, otherDomain.Replace(a.address)}
	}
	return []string{a.address}
}

func (h *history) everAllowed(s seat) (set taskSet) {
	for _, address := range h.seenAddresses(s.holder) {
		set |= h.allowed(s, address)
	}
	return set
}

func (h *history) shields(holder string) string {
	switch {
	case holder == tokenUser || holder == partnerFirm || holder == botUser && !h.systemUsers:
		return "the holder is the token's user, a partner or a system user"
	case slices.ContainsFunc(h.seenAddresses(holder), func(address string) bool { return h.protects(holder, address) }):
		return "the holder is protected, by an earlier address at least"
	}
	return ""
}

func (h *history) leavesTooFew(w *sentWrite) string {
	staying := slices.DeleteFunc(h.admins(w.page), func(s seat) bool {
		return s == w.seat || (h.offending(s)&fullControl != 0 || h.surelyBarred(s.holder)) && !h.protects(s.holder, h.accounts[s.holder].address)
	})
	if isPerson(w.holder) && w.taken()&fullControl != 0 && len(staying) < max(1, h.minAdmins) {
		return "it leaves too few admins whom the policy allows or protects"
	}
	return ""
}

// passesACap counts no more changes, and no fewer rows, than the product must.
func (h *history) passesACap(c *command) string {
	changes, rows := len(c.writes), 0
	for _, s := range seatsOn(modelPages...) {
		if c.before[s] != 0 || len(h.spells[s]) > 0 {
			rows++
		}
		written := slices.ContainsFunc(c.writes, func(w *sentWrite) bool { return w.seat == s })
		unseen := c.spoils(s.page) || h.accounts[s.holder].silent && c.before[s]&fullControl == 0 && !written && c.res != nil
		if c.kind == audit.KindAudit && c.covers(s.page) && h.listed[s.page] && !h.ignored[s.page] && unseen && h.surelyWanted(s) {
			changes++
		}
	}
	if changes > h.maxChanges || changes > 1 && changes*100 > h.maxPercent*rows {
		return "with those on unread Pages and of holders without an address, the changes pass a cap"
	}
	return ""
}

// surelyWanted reports whether the policy would take something from a seat as its last whole audit showed it, with no
// guard in the way.
func (h *history) surelyWanted(s seat) bool {
	for _, c := range slices.Backward(h.commands) {
		if c.judged() && c.readWhole(s.page) {
			plain := h.grace == 0 && len(h.addresses[s.holder]) > 0 && h.shields(s.holder) == "" && !c.noDirectory && c.chaos == 0
			untouched := h.lastSeen(s).from <= c.run && !slices.ContainsFunc(h.sent, func(w *sentWrite) bool { return w.seat == s })
			plain = plain && !h.mayBeBarred(s.holder) && h.grouped[s] == 0 && h.given(s) == 0
			return plain && untouched && !h.accounts[s.holder].moved && c.before[s]&^h.everAllowed(s) != 0
		}
	}
	return false
}
