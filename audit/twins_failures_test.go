package audit_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

// A sourceFailure is one way in which one source fails, such that a careful reader can notice.
type sourceFailure struct {
	name string
	// needs names the parts of the policy without which the source is not read.
	needs string
	play  func(*messyCompany)
	// withoutFault is set where the sandbox counts no fault to show that the failure was met.
	withoutFault bool
}

func sourceFailures() []sourceFailure { return append(metaFailures(), rosterFailures()...) }

func metaFailures() (all []sourceFailure) {
	// These stand for the Page and the person in focus.
	const page, one = "page", "one"
	type fault = sandbox.Fault
	var (
		source, needs string
		object        sandbox.ID
		edge          sandbox.Edge
	)
	add := func(way string, f fault) {
		f.Method, f.Object, f.Edge = http.MethodGet, object, edge
		all = append(all, sourceFailure{name: source + ": " + way, needs: needs, play: func(c *messyCompany) {
			f := f
			if f.Object == page {
				f.Object = c.focusPage
			}
			if f.Row == one {
				f.Row = c.focus.id("1")
				if c.box.Tasks("1", c.focusPage, f.Row) == nil { // Only a Page's list shows that someone is missing.
					f.Row = c.staff[0].id("1")
				}
			}
			c.box.Inject(f)
		}})
	}
	refused, empty := fault{Code: 200}, fault{Kind: sandbox.RowsUncounted}
	short := func(row sandbox.ID) fault { return fault{Kind: sandbox.RowsMissing, Row: row} }
	without := func(field string, row sandbox.ID) fault {
		return fault{Kind: sandbox.FieldMissing, Field: field, Row: row}
	}

	source, needs, object, edge = "Page", "", page, sandbox.EdgeAssignedUsers
	add("refused", refused)
	add("miscounted", fault{Kind: sandbox.WrongTotal})
	add("short", short(one))
	add("a row without tasks", without("tasks", one))
	add("no total", fault{Kind: sandbox.NoTotal})
	add("tasks under unknown words", fault{Kind: sandbox.TasksRenamed, Row: one})
	source, needs, edge = "partners", "partners", sandbox.EdgeAgencies
	add("refused", refused)
	add("a row without tasks", fault{Kind: sandbox.RowWithoutTasks})
	source, needs, edge = "direct roles", "direct", sandbox.EdgeRoles
	add("refused", refused)
	add("a row without tasks", fault{Kind: sandbox.RowWithoutTasks})

	source, needs, object, edge = "groups", "asset_groups", "1", sandbox.EdgeAssetGroups
	add("refused", refused)
	object, edge = "40", sandbox.EdgeContainedPages
	add("Pages refused", refused)
	edge = sandbox.EdgeAssignedUsers
	add("members refused", refused)
	all = append(all, sourceFailure{"groups: members without a task key", needs, func(c *messyCompany) {
		c.box.Configure(func(o *sandbox.Options) { o.GroupsOmitTasks = true })
	}, true})

	needs, object = "portfolio", "1"
	for _, list := range []struct {
		edge  sandbox.Edge
		row   sandbox.ID
		empty fault
	}{
		{sandbox.EdgeBusinessUsers, one, empty},
		{sandbox.EdgeSystemUsers, "190", empty},
		{sandbox.EdgePendingUsers, "600", short("")}, // Only the total can tell that invitations are missing.
	} {
		source, edge = "portfolio, "+string(list.edge), list.edge
		add("refused", refused)
		add("short", short(list.row))
		add("empty", list.empty)
		add("no role", without("role", ""))
	}

	source, needs, edge = "listings", "discover", sandbox.EdgeOwnedPages
	add("owned refused", refused)
	edge = sandbox.EdgeClientPages
	add("clients refused", refused)
	add("clients without data", fault{Kind: sandbox.NoData})
	source, needs, object, edge = "me", "", "me", sandbox.EdgeNode
	add("refused", refused)
	add("without an ID", fault{Kind: sandbox.NoData})

	source, needs, object, edge = "directory", "addresses", "1", sandbox.EdgeBusinessUsers
	add("refused", refused)
	add("empty", empty)
	add("short", short(one))
	add("short, and so is the total", fault{Kind: sandbox.RowsUncounted, Row: one})
	add("addresses refused", fault{Code: 100, Field: "email"})
	add("no addresses", without("email", ""))
	add("no address for one", without("email", one))
	needs = "roster"
	add("no addresses for the roster", without("email", ""))
	add("no address of one for the roster", without("email", one))
	needs = "roster departments"
	add("no addresses for the groups", without("email", ""))
	needs = "roster addresses links"
	add("empty, with links", empty)
	add("refused, with links", refused)
	needs = "two_factor"
	add("two-factor states refused", fault{Code: 100, Field: "two_fac_status"})
	add("no two-factor states", without("two_fac_status", ""))
	add("no two-factor state for one", without("two_fac_status", one))
	return all
}

func rosterFailures() (all []sourceFailure) {
	add := func(way, needs string, play func(*messyCompany)) {
		all = append(all, sourceFailure{"roster: " + way, "roster " + needs, play, true})
	}
	reads := func(way, needs string, text func(*messyCompany) string) {
		add(way, needs, func(c *messyCompany) { c.write("staff.csv", text(c), c.now) })
	}
	spoils := func(way, needs string, spoil func(*employee)) {
		reads(way+" for all", needs, func(c *messyCompany) string { return c.rosterText(spoil) })
		reads(way+" for one", needs, func(c *messyCompany) string {
			return c.rosterText(func(row *employee) {
				if row.number == c.focus.number {
					spoil(row)
				}
			})
		})
	}
	add("missing", "", func(c *messyCompany) { must(c.t, os.Remove(filepath.Join(c.dir, "staff.csv"))) })
	add("stale", "max_age", func(c *messyCompany) { c.write("staff.csv", c.auditedRoster, c.now.AddDate(0, 0, -8)) })
	reads("empty", "", func(*messyCompany) string { return "" })
	reads("only a header", "", func(c *messyCompany) string { return c.rosterText(func(row *employee) { row.offRoster = true }) })
	reads("cut in mid-row", "", func(c *messyCompany) string {
		rows := strings.Split(strings.TrimSpace(c.rosterText(nil)), "\n")
		text := strings.Join(rows[:min(len(rows), c.focus.number+2)], "\n")
		return text[:strings.LastIndex(text, "@")]
	})
	reads("no status column", "status", func(c *messyCompany) string { return c.rosterText(nil, "status") })
	reads("no last-day column", "last_day", func(c *messyCompany) string { return c.rosterText(nil, "last_day") })
	add("missing, with groups", "departments", func(c *messyCompany) { must(c.t, os.Remove(filepath.Join(c.dir, "staff.csv"))) })
	reads("no department column", "departments", func(c *messyCompany) string { return c.rosterText(nil, "department") })
	reads("a renamed department", "departments", func(c *messyCompany) string { return strings.ReplaceAll(c.rosterText(nil), "Care", "Support") })
	spoils("blank department", "departments", func(row *employee) { row.department = "" })
	spoils("unknown status", "status", func(row *employee) { row.status = "Category 7" })
	spoils("blank status", "status", func(row *employee) {
		// Beside a last day, no status says more than Active does: by the roster's table, that row has left.
		if row.status != "Active" || row.lastDay == "" {
			row.status = ""
		}
	})
	spoils("unreadable date", "last_day", func(row *employee) { row.lastDay = "TBD" })
	return all
}
