package audit_test

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
)

// Every write and new finding reaches Slack. That it was kept shows at the next audit that Slack can hear.

// A debt is a line that Slack is owed, under one of the headings.
type debt struct{ headings, line string }

const findingHeadings = "New findings|Findings that got worse|Resolved|Now allowed by the policy, not removed"

func init() {
	features = append(features, func(h *history) feature {
		var debts []debt
		messages := 0
		// told holds the tasks of each finding that is no news any more.
		told := map[breach]taskSet{}
		return feature{
			saw: func(s seat, held taskSet, sure bool) {
				for _, b := range []breach{{s, "access"}, {s, "barred"}} {
					if sure && told[b] != 0 {
						told[b] &= held
					}
				}
			},
			read: func(c *command) {
				if !c.judged() {
					return
				}
				for _, f := range c.res.Resolved {
					delete(told, breachOf(f))
				}
				for _, f := range c.res.Unchecked { // Slack never heard that it had ended
					if f.State == audit.New { // its acceptance has ended
						debts = append(debts, debt{findingHeadings, about(seatOf(f.Subject))})
					}
					if _, known := told[breachOf(f)]; known || f.State == audit.New {
						told[breachOf(f)] |= setOf(f.Tasks)
					}
				}
				for _, f := range c.res.Findings {
					b, offending := breachOf(f), setOf(f.Tasks)
					if b.page == thePortfolio {
						offending &= fullControl // only an admin's role is worse than another
					}
					if before, known := told[b]; !known || f.State == audit.New || offending&^before != 0 {
						debts = append(debts, debt{findingHeadings, about(b.seat)})
						// Slack must hear the worst state of a finding, even if it has eased since.
						if b.page != thePortfolio && offending&^before&fullControl != 0 {
							debts = append(debts, debt{findingHeadings, `\(` + b.holder + `\) .*([Ff]ull control|Managing the Page)`})
						}
					}
					if !c.readWhole(b.page) {
						offending |= told[b]
					}
					told[b] = offending
				}
				for _, d := range c.res.Dropped {
					debts = append(debts, debt{"No longer audited", fmt.Sprintf(`: .*\b%s\b`, cmp.Or(string(d.Page), "portfolio"))})
				}
			},
			ended: func(c *command) {
				debts = append(debts, c.news...)
				for _, w := range c.writes {
					debts = append(debts, debt{"Writes to Meta", fmt.Sprintf(`%[1]s.*\(run %[2]d\)|\(%[3]s\) .*\(run %[2]d\).*\b(Page)?%[4]s\b`, about(w.seat), c.run, w.holder, w.page)})
					if c.kind == audit.KindRestore {
						told[breach{w.seat, "access"}] |= w.meant
						told[breach{w.seat, "barred"}] |= w.meant
					} else {
						debts = append(debts, debt{"Writes to Meta", fmt.Sprintf("audit restore %d --yes --mark", c.run)})
					}
				}
				all := h.box.Messages()
				if fresh := len(all) - messages; fresh > 1 || fresh > 0 && (c.dry || c.noAlert && c.kind == audit.KindAudit) {
					h.t.Fatalf("Slack got %d messages", fresh)
				}
				for _, m := range all[messages:] {
					h.t.Logf("Slack:\n%s", m.Text)
					debts = slices.DeleteFunc(debts, func(d debt) bool { return d.paidBy(m.Text) })
				}
				if messages = len(all); len(debts) > 0 && c.res != nil && !c.killed && !c.slackDown && !c.noAlert {
					h.t.Fatalf("Slack has not heard of %s", debts[0].line)
				}
			},
		}
	})
}

// about matches the line of a holder, or of Pages as a whole, that names the seat's Page.
func about(s seat) string {
	who, where := `\(`+s.holder+`\) `, `\b(Page)?`+s.page+`\b`
	if s.page == thePortfolio {
		where = "portfolio 1"
	}
	if s.holder == "" {
		who = "· "
	}
	return who + ".*" + where
}

// paidBy also takes a section that was too long to name everything.
func (d debt) paidBy(message string) bool {
	heading, line := regexp.MustCompile(`^(`+d.headings+`)\*`), regexp.MustCompile(d.line+`|\nand \d+ more`)
	return slices.ContainsFunc(strings.Split(message, "\n*"), func(section string) bool {
		return heading.MatchString(section) && line.MatchString(section)
	})
}
