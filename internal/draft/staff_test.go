package draft

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// Of judges its own text, so it fails if that does not load or the roster fails for it.
func TestOtherPeoplesTextStaysText(t *testing.T) {
	departments := slices.Concat(hostileNames, []string{"n/a", "-", "no", "Sales 'EU'", "R&D", "İK", "ＩＴ", "<<", "a  b"})
	departments = slices.DeleteFunc(departments, func(s string) bool { return strings.Contains(s, "\x00") }) // that is no CSV file
	mailboxes := []string{"p%d", "o'p%d", "zoë%d", "p%d$&*", "P%d+x", "p..%d", "%d"}
	groups := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 1))
		r, few := randomResult(rng), []string{pick(rng, departments), pick(rng, departments)}
		rows, given := [][]string{{"Email", "Name", "Department", "Status"}, {"a@example.com", "A", "B", "Active"}}, map[policy.ID]audit.Access{}
		for i := range 12 {
			address, name := fmt.Sprintf(pick(rng, mailboxes), i)+"@example.com", fmt.Sprint(pick(rng, departments), " ", i)
			rows = append(rows, []string{address, name, few[i%2], pick(rng, []string{"Active", "Active", "Active", "Active", "Left"})})
			given[policy.ID(fmt.Sprintf("0%d", i))] = audit.Access{Name: name, Email: pick(rng, []string{address, address, "", pick(rng, hostileNames)})}
		}
		for _, p := range r.Pages {
			for i, a := range p.Access {
				p.Access[i].Name, p.Access[i].Email = given[a.ID].Name, given[a.ID].Email
			}
		}
		var file bytes.Buffer
		path := filepath.Join(t.TempDir(), "staff.csv")
		if err := csv.NewWriter(&file).WriteAll(rows); err != nil || os.WriteFile(path, file.Bytes(), 0o600) != nil {
			t.Fatal("the staff list was not written: ", err)
		}
		staff, err := ReadStaff(path, "", "", today)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		d, err := Of(r, staff, today)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if again, _ := Of(r, staff, today); !bytes.Equal(d.Text, again.Text) {
			t.Errorf("seed %d gave two drafts", seed)
		}
		if bytes.ContainsFunc(d.Text, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
			t.Errorf("seed %d: the draft has a control character", seed)
		}
		p := parse(t, d.Text)
		groups += len(p.Roster.Groups)
		for _, g := range p.Grants {
			ofDepartment := slices.ContainsFunc(p.Roster.Groups, func(d policy.RosterGroup) bool { return slices.Contains(g.Who, d.Name) })
			if slices.Contains(g.Who, "everyone") || ofDepartment && policy.IsAdmin(g.Tasks) || p.Revoke.Enabled {
				t.Errorf("seed %d has the rule %+v, and %+v", seed, g, p.Revoke)
			}
		}
	}
	if groups < 20 {
		t.Errorf("only %d roster groups were drafted", groups)
	}
}
