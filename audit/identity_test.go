package audit_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// cyByAddress allows Cy by address, on Page 11 alone.
const cyByAddress = `
businesses: [{id: "1"}]
pages: [{id: "11"}]
allow:
  - {who: ["90", "21", "22"], tasks: MANAGE}
  - {who: [cy@example.com, "71"], tasks: ANALYZE}
`

// namedStaff is as staff, but each row is "address,name,private address,status".
func (w *world) namedStaff(rows ...string) {
	if w.auditor.Roster == "" {
		w.auditor.Roster = filepath.Join(w.t.TempDir(), "staff.csv")
	}
	all := append(list("Email,Name,Personal email,Status", "ada@example.com,Ada,,Active", "ben@example.com,Ben,,Active"), rows...)
	must(w.t, os.WriteFile(w.auditor.Roster, []byte(strings.Join(all, "\n")+"\n"), 0o600))
}

func (w *world) call(id sandbox.ID, name, address string) {
	w.SetUser("1", sandbox.User{ID: id, Name: name, Email: address, TwoFactor: sandbox.TwoFactorOn})
}

func TestLinksAloneFindAndRemoveALeaver(t *testing.T) {
	w := newWorld(t, cyByAddress+removeLeavers)
	w.Configure(func(o *sandbox.Options) { o.HidePeople = true })
	w.staff("cy@example.com,Active")
	r := w.revoke()
	equal(t, "hidden people do not make it partial", r.Run.Status, audit.RunComplete)
	equal(t, "unlinked", severities(r.Findings), list("11 23 identity_unknown high", "11 21 undecided medium", "11 22 undecided medium"))
	contains(t, r.Findings[1].Remedy, "under people in the policy, or get Advanced Access")

	w.policy += "people: {21: ada@example.com, 22: Ben <BEN@example.com>, 23: cy@example.com}\n"
	r = w.revoke()
	contains(t, r.Verdict(), "All clear")
	equal(t, "by the policy", endings(r), list("11 23 identity_unknown allowed", "11 21 undecided allowed", "11 22 undecided allowed"))
	equal(t, "the row", fmt.Sprint(r.Pages[0].Access[1].Email, "|", r.Pages[0].Access[1].LinkedEmail()), "|ben@example.com")

	w.staff("cy@example.com,Terminated")
	r = w.revoke()
	equal(t, "the leaver", fmt.Sprint(severities(r.Findings), actions(r)), "[11 23 leaver high] [11 23 done]")
	contains(t, r.Findings[0].Remedy, "still names them on line 6.")
}

func TestALinkAnswersNeitherDomainsNorTwoFactor(t *testing.T) {
	w := newWorld(t, cyByAddress+"people: {23: cy@example.com}\nrequire: {two_factor: everyone, email_domains: example.com}\n")
	w.SetUnlisted("1", true, cy)
	r := w.run()
	equal(t, "findings", fmt.Sprint(findings(r.Findings), r.Findings[0].Checks), "[11 23 undecided new] [no_two_factor outside_email]")
	equal(t, "the cure is a link", strings.Contains(r.Findings[0].Remedy, "people"), false)
}

func TestALinkCountsBesidesMetasAddress(t *testing.T) {
	const linked = cyByAddress + "people: {23: cy.lund@example.com, 71: dee@example.com, 90: left@example.com}\nalso_audit: direct\n"
	for name, c := range map[string]struct {
		policy            string
		rows              []string
		findings, actions []string
	}{
		"both current":        {"", list("cy@example.com,Active", "cy.lund@example.com,Active", "left@example.com,Left"), nil, nil},
		"the link has left":   {"", list("cy.lund@example.com,Left"), list("11 23 leaver high"), list("11 23 done")},
		"Meta's has left":     {"", list("cy@example.com,Left"), list("11 23 leaver high"), list("11 23 done")},
		"they disagree":       {"", list("cy@example.com,Left", "cy.lund@example.com,Active"), list("11 23 undecided medium"), nil},
		"the other way round": {"", list("cy@example.com,Active", "cy.lund@example.com,Left"), list("11 23 undecided medium"), nil},
		"one is in doubt":     {"", list("cy@example.com,Left", "cy.lund@example.com,Odd"), list("11 23 undecided medium"), nil},
		"denied":              {"deny: [{who: cy.lund@example.com}]\n", nil, list("11 23 denied high"), list("11 23 done")},
		"a direct role":       {"", list("dee@example.com,Left"), list("11 71 leaver high"), nil},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, linked+c.policy+removeLeavers)
			w.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: "Dee", Tasks: tasks("ANALYZE")}})
			w.staff(c.rows...)
			r := w.revoke()
			equal(t, "findings", severities(r.Findings), c.findings)
			equal(t, "actions", actions(r), c.actions)
		})
	}
}

func TestTheRowThatOutweighsALeaversCannotJustVanish(t *testing.T) {
	w := newWorld(t, cyByAddress+"people: {23: cy.lund@example.com}\n"+removeLeavers)
	w.staff("cy@example.com,Left", "cy.lund@example.com,Active")
	w.revoke()
	w.staff("cy@example.com,Left")
	r := w.revoke()
	equal(t, "outcome", fmt.Sprint(findings(r.Findings), actions(r)), "[11 23 undecided open] []")
}

func TestALinkProtects(t *testing.T) {
	w := newWorld(t, cyByAddress+"people: {24: mal@example.com}\nrevoke: {enabled: true, max_percent: 100, protect: mal@example.com}\n")
	w.SetUser("1", sandbox.User{ID: mal, Name: "Mal", Unlisted: true})
	w.SetUser("1", sandbox.User{ID: "25", Name: "Eve", Unlisted: true})
	w.policy += "deny: [{who: [24, 25]}]\n"
	w.grant("11", mal, "ANALYZE")
	w.grant("11", "25", "MANAGE")
	r := w.revoke()
	equal(t, "actions", actions(r), list("11 25 done", "11 24 held protect"))
	equal(t, "warnings", r.Run.Warnings, nil)
}

func TestAResemblanceToALeaverIsUndecided(t *testing.T) {
	const left = "ines@example.com,Inés Roca-Vidal,ines.r@mail.example,Terminated"
	for name, c := range map[string]struct {
		name, address string
		more          []string
		why           string
	}{
		"a private address":            {"I R", "Ines.R@mail.example", nil, "ines.r@mail.example is on that row too"},
		"a tag":                        {"I R", "ines+meta@example.com", nil, "ines+meta@example.com"},
		"the name":                     {"ROCA VIDAL, Ines", "someone@mail.example", nil, "the same name"},
		"the name, without an address": {"Ines Roca-Vidal", "", nil, "the same name"},
		"half the name":                {"Ines", "someone@mail.example", nil, ""},
		"a namesake who is current":    {"Ines Roca-Vidal", "irv@example.com", list("irv@example.com,Ines Roca-Vidal,,Active"), ""},
		"by her private address":       {"Ines Roca-Vidal", "irv@mail.example", list("irv@example.com,Ines Roca-Vidal,irv@mail.example,Active"), ""},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy+removeLeavers)
			w.scope.Pages = append(w.scope.Pages, "11")
			w.call(cy, c.name, c.address)
			w.namedStaff(append(c.more, left)...)
			r := w.revoke()
			if c.why == "" {
				equal(t, "findings", findings(r.Findings), nil)
				return
			}
			equal(t, "outcome", fmt.Sprint(severities(r.Findings), actions(r)), "[11 23 undecided medium] []")
			equal(t, "the row's address is told", strings.Contains(r.Findings[0].Message, "may be ines@example.com"), c.why != "the same name")
			contains(t, r.Findings[0].Message, c.why)
			equal(t, "worse the next night", w.run().Findings[0].Worse, false)
		})
	}
}

func TestAResemblanceLastsUntilItIsSettled(t *testing.T) {
	w := newWorld(t, cyByAddress+"also_audit: direct\n"+removeLeavers)
	w.SetRoles("1", "11", []sandbox.Role{{ID: "71", Name: "Dee Falk", Tasks: tasks("ANALYZE")}, {ID: "72", Name: "Nobody Known"}})
	w.policy = strings.Replace(w.policy, `"71"`, `"71", "72"`, 1)
	w.namedStaff("dee@example.com,Dee Falk,,Left")
	equal(t, "a direct role", findings(w.run().Findings), list("11 71 undecided new"))
	w.namedStaff()
	equal(t, "the row is purged", findings(w.run().Findings), list("11 71 undecided open"))
	must(t, os.Remove(w.auditor.Roster))
	equal(t, "the roster fails", findings(w.run().Unchecked), list("11 71 undecided open"))
	w.namedStaff("dee@example.com,Dee Falk,,Active")
	equal(t, "she is back", endings(w.run()), list("11 71 undecided cleared"))

	w.namedStaff("dee@example.com,Dee Falk,,Left", "falk@example.com,Dee Falk,,Active")
	w.run()
	unlinked := w.policy
	w.policy = unlinked + "people: {71: falk@example.com}\n"
	equal(t, "linked to her namesake", endings(w.run()), list("11 71 undecided allowed"))
	w.policy = unlinked + "people: {71: dee@example.com}\n"
	equal(t, "linked to the leaver", findings(w.run().Findings), list("11 71 leaver new"))
}

func TestAnEarlierAddressShieldsNobodyAndHauntsNobody(t *testing.T) {
	t.Run("a denied admin", func(t *testing.T) {
		w := newWorld(t, cyByAddress+"deny: [{who: mal@example.com}]\n"+revokeOn)
		w.grant("11", mal, "MANAGE")
		w.run()
		w.call(mal, "Mal", "mal@mail.example")
		equal(t, "actions", actions(w.revoke()), list("11 24 done"))
	})
	t.Run("a contractor who becomes staff", func(t *testing.T) {
		w := newWorld(t, cyByAddress+removeLeavers)
		w.call(cy, "Cy", "cy.ext@example.com")
		w.namedStaff("cy.ext@example.com,Cy,,Left")
		equal(t, "at first", findings(w.run().Findings), list("11 23 leaver new"))
		w.call(cy, "Cy", "cy@example.com")
		w.namedStaff("cy.ext@example.com,Cy,,Left", "cy@example.com,Cy,,Active")
		for range 2 {
			contains(t, w.revoke().Verdict(), "All clear")
		}
	})
}

func TestRostersThatSayTwoThings(t *testing.T) {
	const named = "roster: {columns: {status: Status}}\n"
	for name, c := range map[string]struct{ policy, header, row, want string }{
		"an unknown second word":   {named, "Status,Employment status", "cy@example.com,Inactive,Employed", "undecided"},
		"a second word for left":   {named, "Status,Employment status", "cy@example.com,Active,Dismissed", "undecided"},
		"a kind of contract":       {named, "Status,Employment status", "cy@example.com,Inactive,Full-time", "leaver"},
		"long-term leave":          {"", "Status,Reason", "cy@example.com,Inactive,Long-term leave", "undecided"},
		"FMLA":                     {"", "Status,Reason", "cy@example.com,Inactive,FMLA", "undecided"},
		"chose to leave":           {"", "Status,Reason", "cy@example.com,Inactive,Chose to leave", "leaver"},
		"a contract that ended":    {"", "Status,Contract end date", "cy@example.com,Active,2026-01-31", "undecided"},
		"disabled":                 {"", "Status,Disabled", "cy@example.com,Active,True", "undecided"},
		"a second name":            {"", "Status,Name,Display name", "cl@example.com,Left,clund,Cy (Leaver)", "undecided"},
		"a row without an address": {"", "Status,Name", ",Terminated,Cy", "undecided"},
		"a link that has left, and Meta's address on a current row": {
			"roster: {}\npeople: {23: ext@example.com}\n", "Status,Personal email", "ext@example.com,Left,\nlund@example.com,Active,cy@example.com", "undecided",
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, cyByAddress+cmp.Or(c.policy, "roster: {}\n"))
			w.staff()
			rows := "Email," + c.header + "\nada@example.com,Active" + strings.Repeat(",", strings.Count(c.header, ",")) + "\n" + c.row + "\n"
			must(t, os.WriteFile(w.auditor.Roster, []byte(rows), 0o600))
			equal(t, "findings", findings(w.run().Findings), list("11 23 "+c.want+" new"))
		})
	}
}

func TestALinkDoesNotShowThatAHiddenHolderIsUnprotected(t *testing.T) {
	w := newWorld(t, cyByAddress+"people: {25: eve@mail.example}\nrevoke: {enabled: true, max_percent: 100, protect: eve@example.com}\n")
	w.SetUser("1", sandbox.User{ID: "25", Name: "Eve", Unlisted: true})
	w.grant("11", "25", "ANALYZE")
	equal(t, "actions", actions(w.revoke()), list("11 25 held protect"))
}
