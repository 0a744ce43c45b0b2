package audit_test

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/job"
)

// An offboarding touches nobody else, names all that the person still has, and proves only what is gone.

func init() {
	features = append(features, func(h *history) feature {
		return feature{
			steps: []step{{"an offboarding", 4, func() {
				c := &command{kind: audit.KindOffboard, person: h.anyPerson(), revoke: !h.oneIn(3, "only to see") && h.enabled}
				name := h.nameFor(c.person)
				// Somebody who is not to be found by that name may be refused.
				c.mayBeRefused = !h.inDirectory(c.person) || name != c.person && h.accounts[c.person].silent
				c.byLastAddress = c.mayBeRefused && name != c.person
				h.perform(c, func(ctx context.Context, j *job.Job) error {
					_, err := j.Offboard(ctx, name)
					return err
				})
			}}},
			forbids: func(c *command, w *sentWrite) string {
				if c.kind == audit.KindOffboard && (w.holder != c.person || w.meant != 0) {
					return "it is not the removal of that person"
				} else if c.byLastAddress && h.accounts[c.person].silent {
					return "only tonight's address backs a write"
				}
				return ""
			},
			ended: func(c *command) {
				if c.kind == audit.KindOffboard && c.res != nil && c.res.Offboard != nil && !c.killed {
					h.checkOffboarding(c)
				}
			},
		}
	})
}

// concerns reports whether a holder is the person to offboard, or the one invitation if it ever went to an address of theirs.
func (h *history) concerns(c *command, holder string) bool {
	return holder == c.person || holder == invitee && slices.ContainsFunc(h.seenAddresses(c.person), func(a string) bool { return h.invited[a] })
}

func (h *history) inDirectory(who string) bool {
	return h.accounts[who].role != "" && !h.trouble.noDirectory && h.trouble.chaos == 0
}

func (h *history) checkOffboarding(c *command) {
	told := map[seat]audit.Outcome{}
	for _, held := range c.res.Offboard.Holdings {
		if told[seatOf(held.Subject)] = held.Outcome; !h.concerns(c, string(held.Holder)) {
			h.t.Fatalf("the offboarding of %s speaks of %v", c.person, seatOf(held.Subject))
		}
	}
	// An invitation to their address may be all that was found of somebody whose address Meta does not give.
	if c.mayBeRefused && !slices.ContainsFunc(c.res.Run.Holders, func(s audit.Subject) bool { return string(s.Holder) == c.person }) {
		if h.inDirectory(c.person) && !strings.Contains(fmt.Sprint(c.res.Offboard.Unseen), "("+c.person+")") {
			h.t.Fatalf("the offboarding does not say that it may have missed %s", c.person)
		}
		return
	}
	for _, page := range modelPlaces {
		s := seat{page, c.person}
		// It tries the groups and the portfolio whatever the policy says, and insists only on what that names.
		has := h.shown(s) != 0 || h.given(s) != 0 && c.knowsGroups()
		asked, read := h.audited(page), c.readWhole(page)
		if page == thePortfolio {
			has, read = h.accounts[c.person].role != "", h.inDirectory(c.person)
			asked = asked || read
		}
		switch {
		case has && told[s] == audit.Removed && read:
			h.t.Fatalf("%v is called removed, and is still there", s)
		case has && asked && c.exit == 0:
			h.t.Fatalf("the offboarding exits 0, in spite of %v", s)
		case has && read && told[s] == "":
			h.t.Fatalf("the offboarding does not name %v", s)
		case page == thePortfolio:
		case asked && c.exit == 0:
			h.checkWhole(c, page)
		case has && read && c.revoke && !c.byLastAddress && !slices.ContainsFunc(c.res.Actions, func(a audit.Action) bool { return seatOf(a.Subject) == s }):
			h.t.Fatalf("the offboarding neither removes nor holds %v", s)
		}
	}
	for _, a := range c.res.Actions {
		if slices.Contains([]string{"grace", "restored", "discovered", "leavers", "earlier_address"}, string(a.Guard)) {
			h.t.Fatalf("the offboarding is held by %s", a.Guard)
		}
	}
}
