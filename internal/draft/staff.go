package draft

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pageaudit/pageaudit/internal/draft/infer"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/internal/text"
)

// Staff is the staff list that a draft starts from.
type Staff struct {
	*roster.Roster
	// file is its path as the policy will give it, and policyPath is where that will be.
	file, policyPath string
	rows             []identity.Row
	// departments is by address, and has only current staff.
	departments map[string]*department
}

type department struct {
	infer.Department
	value string // as the list first spells it
}

// ReadStaff reads a staff list for a policy that will be saved at policyPath, which is empty if that is not known.
// by is the header of the department's column, or empty to have it recognised.
func ReadStaff(path, by, policyPath string, now time.Time) (*Staff, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("roster %s: there is no such file; export the staff list, and name it with --roster", path)
	}
	list, err := roster.Load(roster.Spec{Path: path, AllowPlain: true, Department: cmp.Or(by, roster.AnyDepartment)}, now)
	if err != nil {
		if namesKey := strings.Contains(strings.TrimPrefix(err.Error(), "roster "+path), " roster."); namesKey {
			err = fmt.Errorf("%w\nwith no policy yet, no key under roster can be set; change the file instead", err)
		}
		return nil, err
	}
	s := &Staff{Roster: list, policyPath: policyPath, departments: map[string]*department{}}
	if s.file, err = seenFrom(policyPath, path); err != nil {
		return nil, fmt.Errorf("roster %s: %w", path, err)
	}
	byValue := map[string]*department{}
	for p := range list.People() {
		s.rows = append(s.rows, p.Identity())
		if key := text.Squeeze(text.Fold(p.Department)); list.Lookup(p.Address).State == roster.Current && canName(p.Department) {
			byValue[key] = cmp.Or(byValue[key], &department{value: p.Department})
			byValue[key].Size++
			s.departments[p.Address] = byValue[key]
		}
	}
	return s, nil
}

// seenFrom returns a path that leads to a file from the policy. It is relative only for a file in or below the
// policy's folder: where ".." leads depends on the links by which the policy is reached.
func seenFrom(policyPath, path string) (string, error) {
	file, err := filepath.Abs(path)
	if err != nil || policyPath == "" {
		return file, err
	}
	folder, err := filepath.Abs(filepath.Dir(policyPath))
	if err != nil {
		return "", err
	}
	if below, err := filepath.Rel(folder, file); err == nil && filepath.IsLocal(below) && !strings.HasPrefix(below, "~") {
		return filepath.ToSlash(below), nil
	}
	return file, nil
}

// canName reports whether a cell names a department, in a way that a policy can repeat.
func canName(cell string) bool {
	return !roster.IsBlank(cell) && utf8.ValidString(cell) && text.Unquote(cell) == cell
}

// domains returns those in which an address must be on the list. A list that shows leavers needs none.
// In one that does not, to be missing is the only sign of having left.
func (s *Staff) domains(known map[identity.Key]*person) []string {
	if s.Left > 0 {
		return nil
	}
	rows, used := map[string]int{}, map[string]bool{}
	for _, row := range s.rows {
		if row.Current && isAddress(row.Address) {
			rows[domainOf(row.Address)]++
		}
	}
	for _, p := range known {
		used[domainOf(p.address)] = !publicMail.MatchString(domainOf(p.address))
	}
	all := slices.Sorted(maps.Keys(rows))
	if len(all) > 0 {
		used[slices.MaxFunc(all, func(a, b string) int { return cmp.Compare(rows[a], rows[b]) })] = true
	}
	return slices.DeleteFunc(all, func(domain string) bool { return !used[domain] })
}

// publicMail matches domains in which anybody can have an address. One on the list says nothing of the others there.
var publicMail = regexp.MustCompile(`^((gmail|googlemail|outlook|hotmail|live|msn|yahoo|ymail|aol|icloud|proton|protonmail|gmx|yandex)` +
	`(\.com?)?\.[a-z]+|(me|mac|mail|qq|163|126|naver|fastmail)\.com|(web|t-online)\.de|(orange|free)\.fr|mail\.ru|pm\.me)$`)

func domainOf(address string) string { return address[strings.LastIndexByte(address, '@')+1:] }

func (s *Staff) warnings() (lines []string) {
	for _, note := range s.Notes {
		lines = append(lines, "in the staff list, "+note)
	}
	if len(s.UnknownWords) > 0 {
		lines = append(lines, "the staff list has status words that are not known: "+text.Join(s.UnknownWords)+
			". Those people get no rule of their own. List each word under roster.active or roster.left in the policy")
	}
	if s.DepartmentColumn == "" {
		lines = append(lines, "no column of the staff list is known as the department. If there is one, name it with --by")
	}
	return lines
}
