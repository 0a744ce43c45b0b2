package audit_test

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit"
)

// Slack hears of every write, of every breach that an audit can see, and of what the policy stops asking. That news was
// kept shows at the next audit that Slack can hear.

// A debt is a line that Slack is owed, under one of the headings.
type debt struct {
	headings, line string
	// later, if set, is the line that will do in a later message, where the finding may have become another.
	later string
}

const (
	raisedHeadings = "New findings|Findings that got worse"
	// A finding that has ended or was dropped by the time that Slack hears is told under another heading.
	findingHeadings = raisedHeadings + "|Resolved|Now allowed by the policy, not removed|No longer audited"
)

// A topic is news once each time that it comes about: a breach, one task of it, or a setting that a place has lost.
type topic struct {
	breach
	task taskSet
}

// A channel is what Slack has heard, and has yet to.
type channel struct {
	// heard has the message of each command so far, or "".
	heard []string
	debts []debt
	// since has the first command whose message can be about a topic. raised has the topics that are no news any more.
	since  map[topic]int
	raised map[topic]bool
}

// end notes that the command in hand has seen a topic not to be so.
func (ch *channel) end(t topic) { ch.since[t], ch.raised[t] = len(ch.heard)+1, false }

// raise has Slack owed a line, unless a night that knew less has already sent one under the headings.
func (ch *channel) raise(t topic, headings string, d debt) {
	if !ch.raised[t] && !slices.ContainsFunc(ch.heard[min(ch.since[t], len(ch.heard)):], debt{headings: headings, line: d.line}.paidBy) {
		ch.debts = append(ch.debts, d)
	}
	ch.raised[t] = true
}

// topicsOf returns those of a seat's access that are about any of the tasks, or about there being any.
func topicsOf(s seat, tasks taskSet, asAWhole bool) (topics []topic) {
	for _, rule := range []string{"access", "denied", "leaver"} {
		for _, task := range tasks.each() {
			topics = append(topics, topic{breach{s, rule}, task})
		}
		if asAWhole {
			topics = append(topics, topic{breach: breach{s, rule}})
		}
	}
	return topics
}

func init() {
	features = append(features, func(h *history) feature {
		ch := &channel{since: map[topic]int{}, raised: map[topic]bool{}}
		messages := 0
		return feature{
			saw: func(s seat, held taskSet, sure bool) {
				if sure && s.page != thePortfolio {
					for _, t := range topicsOf(s, ^held, held == 0) {
						ch.end(t)
					}
				}
			},
			read: func(c *command) {
				if c.judged() && !c.typo {
					h.oweBreaches(c, ch)
					h.oweDropped(c, ch)
				}
			},
			ended: func(c *command) {
				h.oweWrites(c, ch)
				fresh, text := h.box.Messages()[messages:], ""
				if messages += len(fresh); len(fresh) > 1 || len(fresh) > 0 && (c.dry || c.noAlert && c.kind == audit.KindAudit) {
					h.t.Fatalf("Slack got %d messages", len(fresh))
				} else if len(fresh) > 0 {
					text = fresh[0].Text
					h.t.Logf("Slack:\n%s", text)
				}
				ch.heard = append(ch.heard, text)
				ch.debts = slices.DeleteFunc(append(ch.debts, c.news...), func(d debt) bool { return d.paidBy(text) })
				if len(ch.debts) > 0 && c.res != nil && !c.killed && !c.slackDown && !c.noAlert {
					h.t.Fatalf("Slack has not heard of %s", ch.debts[0].line)
				}
				for i, d := range ch.debts {
					ch.debts[i].line = cmp.Or(d.later, d.line)
				}
			},
		}
	})
}

func (h *history) oweBreaches(c *command, ch *channel) {
	for _, v := range h.verdicts(c) {
		if !v.asked || !h.plain(c, v) {
			continue
		}
		var offending taskSet
		if v.demand.tasks != nil {
			offending = v.demand.tasks(v.seat)
		}
		if v.page == thePortfolio {
			offending &= fullControl // only an admin's role is worse than another
		}
		for _, task := range append(everyTask.each(), 0) {
			t := topic{v.breach, task}
			switch {
			case !v.fails() || offending&task != task:
				if c.proved(v.seat) && !h.restsOnMemory(v.holder) && (h.groupsOn || h.grouped[v.seat] == 0) {
					ch.end(t)
				}
			case task == fullControl && v.page != thePortfolio: // Slack must hear the worst state, even if it has eased since
				ch.raise(t, raisedHeadings, debt{findingHeadings, about(v.seat, "[Ff]ull control|Managing the Page"), ""})
			default:
				ch.raise(t, raisedHeadings, debt{findingHeadings, about(v.seat, v.demand.says), about(v.seat, "")})
			}
		}
	}
}

// oweDropped has a full audit tell of each place that has lost a setting since it was read.
func (h *history) oweDropped(c *command, ch *channel) {
	const heading = "No longer audited"
	for _, page := range modelPlaces {
		settings := map[string]bool{"itself": true, "roster": h.rosterOn, "two_factor": h.twoFactor}
		if page != thePortfolio {
			settings["partners"], settings["asset_groups"], settings["min_admins"] = h.partners, h.groupsOn, h.minAdmins > 0
		}
		for name, on := range settings {
			t := topic{breach: breach{seat{page: page}, name}}
			_, had := ch.since[t]
			if on = on && h.audited(page); h.away[page] {
				delete(ch.since, t) // that it is gone is the news
			} else if on && c.readWhole(page) {
				ch.end(t)
			} else if !on && had && c.pages == nil {
				ch.raise(t, heading, debt{headings: heading, line: fmt.Sprintf(`: .*\b%s\b`, cmp.Or(page, "portfolio"))})
			}
		}
	}
}

func (h *history) oweWrites(c *command, ch *channel) {
	for _, w := range c.writes {
		line := fmt.Sprintf(`%[1]s.*\(run %[2]d\)|\(%[3]s\) .*\(run %[2]d\).*\b(Page)?%[4]s\b`, about(w.seat, ""), c.run, w.holder, w.page)
		ch.debts = append(ch.debts, debt{headings: "Writes to Meta", line: line})
		if c.kind != audit.KindRestore {
			ch.debts = append(ch.debts, debt{headings: "Writes to Meta", line: fmt.Sprintf("audit restore %d --yes --mark", c.run)})
			continue
		}
		for _, t := range topicsOf(w.seat, w.meant&^w.before, true) {
			ch.raised[t] = true // the restore is the news
		}
	}
}

// about matches the line of a holder, or of Pages as a whole, that names the seat's Page and says something.
func about(s seat, says string) string {
	who, where := `\(`+s.holder+`\),? `, `\b(Page)?`+s.page+`\b`
	if s.page == thePortfolio {
		where = "portfolio 1"
	}
	if s.holder == "" {
		who = "· "
	}
	return fmt.Sprintf(`%s.*(?:(?:%s).*%s|%[3]s.*(?:%[2]s))`, who, says, where)
}

// paidBy also takes a section that was too long to name everything.
func (d debt) paidBy(message string) bool {
	if message == "" {
		return false
	}
	heading, line := regexp.MustCompile(`^(`+d.headings+`)\*`), regexp.MustCompile(d.line+`|\nand \d+ more`)
	return slices.ContainsFunc(strings.Split(message, "\n*"), func(section string) bool {
		return heading.MatchString(section) && line.MatchString(section)
	})
}
