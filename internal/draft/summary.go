package draft

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/notes"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
	"github.com/pageaudit/pageaudit/policy"
)

// firstFindings judges r by the drafted text, as the first audit will. That also proves that it loads and finds its roster.
func (s *Staff) firstFindings(drafted []byte, r *audit.Result, now time.Time) ([]audit.Finding, error) {
	pol, err := policy.Parse(cmp.Or(s.policyPath, "draft"), drafted)
	if err != nil {
		return nil, err
	}
	list, err := roster.Of(pol, "", roster.Shape{}, now)
	if err != nil {
		return nil, err
	}
	return r.Preview(notes.Notes{}.Inform(pol, list, &timeline.Timeline{}), now).Added, nil
}

// other is the standing of a finding that the staff list does not explain, such as an invitation.
const other = unmatched + 1

// causes are in the order in which they are told.
var causes = []struct {
	standing
	title string
}{
	{left, "Have left"},
	{mayHaveLeft, "May have left"},
	{notListed, "Not on the staff list"},
	{current, "Unusual in their department"},
	{unconfirmed, "On the staff list only by name, until linked"},
	{unmatched, "Unknown, since Meta gives no address"},
	{other, "Other"},
}

// sumUp returns a note for each cause of findings, with whom they are about.
func (c *company) sumUp(findings []audit.Finding) (summary []note) {
	counts, names, named := map[standing]int{}, map[standing][]string{}, map[identity.Key]bool{}
	for _, f := range findings {
		k, cause := timeline.PersonOf(f.Business, f.Holder, f.Kind), other
		if p := c.known[k]; p != nil && (p.standing != current || f.Rule == policy.Unlisted || f.Rule == policy.ExcessTasks) {
			cause = p.standing
		}
		if counts[cause]++; !named[k] {
			name := describe(&audit.Access{Name: cmp.Or(f.HolderName, f.Email, string(f.Holder)), Kind: f.Kind})
			named[k], names[cause] = true, append(names[cause], name)
		}
	}
	for _, cause := range causes {
		if n := counts[cause.standing]; n > 0 {
			slices.Sort(names[cause.standing])
			summary = append(summary, note{fmt.Sprintf("%s (%s)", cause.title, text.Count(n, "finding")), names[cause.standing]})
		}
	}
	return summary
}

// widened returns the departments that a rule lets onto a Page where not all of them are today.
func (c *company) widened() (values []string) {
	for _, r := range c.rules {
		if r.department != nil && slices.Min(r.present) < r.department.Size {
			values = text.AppendNew(values, r.department.value)
		}
	}
	return values
}

// ungrouped returns the departments without a roster group of which rules name several people who are no admins.
func (c *company) ungrouped() (values []string) {
	first, grouped := map[*department]*holder{}, map[*department]bool{}
	for _, r := range c.rules { // departments come before people
		grouped[r.department] = true
		for _, h := range r.holders {
			if h.own || h.person == nil || r.tasks.admin {
				continue
			}
			d := c.staff.departments[h.person.row]
			if first[d] = cmp.Or(first[d], h); d != nil && !grouped[d] && first[d] != h {
				values = text.AppendNew(values, d.value)
			}
		}
	}
	return values
}

// summary is for the terminal.
func (c *company) summary() string {
	pages := text.Count(len(c.pages), "Page")
	if c.staff == nil {
		return "the policy allows today's access to " + pages + ", right or wrong"
	}
	allows := "today's access to " + pages + ", right or wrong, but for those who have left"
	if c.byDepartment() {
		allows = fmt.Sprintf("what is usual for each %s on %s", text.Quote(c.staff.DepartmentColumn), pages)
	}
	return fmt.Sprintf("the policy allows %s. Its first audit will have %s", allows, text.Count(len(c.findings), "finding"))
}
