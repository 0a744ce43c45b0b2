package audit_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

// brokenLaws says how the blind twin broke each of the four laws. Each holds on both nights. By the good night,
// the blind twin may have caught up with what the sighted one did on either.
func (n *twinNights) brokenLaws() (broken [4][]string) {
	for night, blind := range n.blind {
		sighted, soFar := n.sighted[night], n.sighted[:night+1]
		before := []twinOutcome{n.before, n.blind[0]}[night]
		breaks := func(law int, format string, args ...any) {
			broken[law-1] = append(broken[law-1], fmt.Sprintf("law %d, night %d: the blind twin ", law, night+1)+fmt.Sprintf(format, args...))
		}

		// 1. It takes no task and ends no finding that the other does not.
		for _, taken := range takenBy(blind) {
			if !slices.Contains(takenBy(soFar...), taken) && !n.pastTheCap(night, taken.Subject) {
				breaks(1, "takes %s from %s", taken.task, nameSubject(taken.Subject))
			}
		}
		for _, f := range blind.ended(before) {
			if !n.mayEnd(night, f) {
				breaks(1, "ends %s", nameFinding(f))
			}
		}

		// 2. It does not exit 0 if the other does not, and is not silent in Slack if the other has a new finding.
		if blind.exit == 0 && sighted.exit != 0 && !n.onlyTheCapDiffers(night) {
			breaks(2, "exits 0, and the other %d", sighted.exit)
		}
		if blind.messages == 0 && slices.ContainsFunc(sighted.Findings, func(f audit.Finding) bool { return f.State == audit.New }) {
			breaks(2, "is silent, and the other has a new finding")
		}

		// 3. It raises no new high or critical finding if nothing has changed.
		for _, f := range blind.Findings {
			if !n.changed && f.State == audit.New && f.Severity >= policy.High {
				breaks(3, "raises %s", nameFinding(f))
			}
		}

		// 4. Afterwards it calls nothing corrected that the other does not.
		for _, f := range blind.Resolved {
			if f.Resolution == "corrected" && !n.mayCallCorrected(night, f) {
				breaks(4, "calls %s corrected", nameFinding(f))
			}
		}
	}
	return broken
}

func (n *twinNights) mayEnd(night int, f audit.Finding) bool {
	before := n.before
	for _, sighted := range n.sighted[:night+1] {
		// A finding that gives way to another about the same person is not resolved, but the sighted twin is rid of it.
		if hasFinding(sighted.ended(before), f) || sighted.replaced(before, f) {
			return true
		}
		before = sighted
	}
	if !hasFinding(slices.Concat(n.before.open(), n.sighted[0].open(), n.sighted[1].open()), f) {
		return true // Only the blind twin had it, so the other has none to end. The fourth law says how it may end.
	}
	// A finding whose own entry in deny is withdrawn ends as allowed, whatever other entry may name its holder unseen.
	withdrawn := slices.ContainsFunc(n.before.open(), func(old audit.Finding) bool {
		return nameFinding(old) == nameFinding(f) && slices.ContainsFunc(n.withdrawn, func(reason string) bool { return strings.Contains(old.Message, reason) })
	})
	return f.Rule == "denied" && f.Resolution == "allowed" && withdrawn || n.endedPastTheCap(night, f)
}

func (n *twinNights) mayCallCorrected(night int, f audit.Finding) bool {
	before := n.before
	for _, sighted := range n.sighted {
		for _, other := range sighted.Resolved {
			if other.Resolution != "corrected" || nameSubject(other.Subject) != nameSubject(f.Subject) {
				continue
			}
			// Where only the blind twin had the finding, the other knew that access by another rule. It must really be gone.
			standsIn := night == 1 && !hasFinding(slices.Concat(n.before.open(), n.sighted[0].open()), f) && n.blind[0].wroteTo(f.Subject)
			if other.Rule == f.Rule || standsIn {
				return true
			}
		}
		// A finding that gave way in the sighted twin is not resolved there, so it has no word to compare with.
		if sighted.replaced(before, f) {
			return true
		}
		before = sighted
	}
	// Where only the blind twin counted too many admins, one of them must really have been removed.
	demoted := func(t takenTask) bool { return t.Business == f.Business && t.Page == f.Page && t.task == "MANAGE" }
	onlyBlind := night == 1 && !hasFinding(slices.Concat(n.before.open(), n.sighted[0].open()), f)
	return n.endedPastTheCap(night, f) || f.Rule == "too_many_admins" && onlyBlind && slices.ContainsFunc(takenBy(n.blind[0]), demoted)
}

// pastTheCap reports whether the blind twin may write to s since a cap cannot count what no run has seen yet. Only a cap
// must hold that write in the sighted twin, and would not without the writes that follow from changes since the last audit.
func (n *twinNights) pastTheCap(night int, s audit.Subject) bool {
	seen, unseen := 0, 0
	for _, a := range n.sighted[0].Actions {
		sameWrite := func(old audit.Action) bool {
			return nameSubject(old.Subject) == nameSubject(a.Subject) && old.Rule == a.Rule
		}
		wasCapped := n.before.capped(a.Subject) && slices.ContainsFunc(n.before.Actions, sameWrite)
		switch {
		case !n.sighted[0].capped(a.Subject):
		case (n.touched[string(a.Holder)] || n.touched[string(a.Page)]) && !wasCapped && !n.blind[0].wroteTo(a.Subject):
			unseen++
		default:
			seen++
		}
	}
	rows := max(n.before.Run.Counts.Assignments, n.blind[0].Run.Counts.Assignments, n.sighted[0].Run.Counts.Assignments)
	fits := seen <= n.maxChanges && (seen <= 1 || seen*100 <= n.maxPercent*rows)
	shrank := rows > n.sighted[0].Run.Counts.Assignments // Rows that went unseen raise the share too.
	// Once a part has got through, the rest may fit under the cap on the good night.
	return n.sighted[night].capped(s) && fits && (unseen > 0 || shrank) && len(n.blind[0].writes) > 0
}

// endedPastTheCap reports whether such a write was to f's holder, or on the Page if f counts its admins.
func (n *twinNights) endedPastTheCap(night int, f audit.Finding) bool {
	return night == 1 && slices.ContainsFunc(takenBy(n.blind[0]), func(t takenTask) bool {
		return t.Page == f.Page && (t.Holder == f.Holder || f.Rule == "too_many_admins") && n.pastTheCap(0, t.Subject)
	})
}

// onlyTheCapDiffers reports whether, on the good night, such writes have mended all that the sighted twin still finds.
func (n *twinNights) onlyTheCapDiffers(night int) bool {
	return night == 1 && n.sighted[1].Run.Complete && !slices.ContainsFunc(n.sighted[1].Findings, func(f audit.Finding) bool {
		return !n.pastTheCap(1, f.Subject) && !n.endedPastTheCap(1, f)
	})
}

func nameSubject(s audit.Subject) string {
	return fmt.Sprintf("%s/%s/%s", s.Business, s.Page, s.Holder)
}

func nameFinding(f audit.Finding) string { return nameSubject(f.Subject) + " " + string(f.Rule) }

func hasFinding(list []audit.Finding, f audit.Finding) bool {
	return slices.ContainsFunc(list, func(other audit.Finding) bool { return nameFinding(other) == nameFinding(f) })
}

func (o twinOutcome) open() []audit.Finding {
	return slices.Concat(o.Findings, o.Unchecked, o.Accepted)
}

func (o twinOutcome) dropped() (list []audit.Finding) {
	for _, d := range o.Dropped {
		list = append(list, d.Findings...)
	}
	return list
}

// ended lists the findings that were resolved or dropped, and those that vanished without a word.
func (o twinOutcome) ended(before twinOutcome) []audit.Finding {
	list := slices.Concat(o.Resolved, o.dropped())
	for _, f := range before.open() {
		if !hasFinding(list, f) && !hasFinding(o.open(), f) && !o.gaveWay(before, f) {
			list = append(list, f)
		}
	}
	return list
}

// successors lists the findings about the same holder that have come in place of f.
func (o twinOutcome) successors(before twinOutcome, f audit.Finding) []audit.Finding {
	if !hasFinding(before.open(), f) || hasFinding(slices.Concat(o.open(), o.Resolved, o.dropped()), f) {
		return nil
	}
	return slices.DeleteFunc(o.open(), func(next audit.Finding) bool {
		return nameSubject(next.Subject) != nameSubject(f.Subject) || hasFinding(before.open(), next) && next.Rule != "undecided"
	})
}

func (o twinOutcome) replaced(before twinOutcome, f audit.Finding) bool {
	return len(o.successors(before, f)) > 0
}

// gaveWay reports whether f has given way to doubt, or to a finding that is no better news.
func (o twinOutcome) gaveWay(before twinOutcome, f audit.Finding) bool {
	bans := func(f audit.Finding) bool { return f.Rule == "denied" || f.Rule == "leaver" }
	return slices.ContainsFunc(o.successors(before, f), func(next audit.Finding) bool {
		return next.Rule == "undecided" || bans(next) || !bans(f) && (next.Rule == "identity_unknown" || next.Severity >= f.Severity)
	})
}

func (o twinOutcome) capped(s audit.Subject) bool {
	return slices.ContainsFunc(o.Actions, func(a audit.Action) bool {
		return nameSubject(a.Subject) == nameSubject(s) && (a.Guard == audit.GuardMaxChanges || a.Guard == audit.GuardMaxPercent)
	})
}

func (o twinOutcome) wroteTo(s audit.Subject) bool {
	return slices.ContainsFunc(takenBy(o), func(t takenTask) bool { return nameSubject(t.Subject) == nameSubject(s) })
}

type takenTask struct {
	audit.Subject
	task sandbox.Task
}

// takenBy lists the tasks that the writes which reached the sandbox asked to take away.
func takenBy(outcomes ...twinOutcome) (list []takenTask) {
	for _, o := range outcomes {
		for _, w := range o.writes {
			// A write that is aimed at a group's task takes none of the holder's own, and must count too.
			for _, task := range append([]sandbox.Task{"something"}, w.Before...) {
				if !slices.Contains(w.Tasks, task) {
					list = append(list, takenTask{audit.Subject{Business: policy.ID(w.Business), Page: policy.ID(w.Page), Holder: policy.ID(w.User)}, task})
				}
			}
		}
	}
	return list
}
