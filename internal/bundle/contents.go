package bundle

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
	"github.com/pageaudit/pageaudit/report"
)

// A section is a group of files, as the index lists them.
type section struct {
	Title, Note string
	Entries     []entry
	// unfinished is set for a review that leaves anything open or unproven.
	unfinished bool
	// unproven counts the people whose last offboarding was not complete.
	unproven int
}

// An entry is a file and what it shows. One that is missing has no Name, and its hash.
type entry struct{ Name, Shows, SHA256 string }

// contents chooses the files, and adds them to the archive.
type contents struct {
	st      *store.Store
	period  *audit.Period
	archive *archive
}

func (c contents) add() ([]section, error) {
	reviewed, err := c.reviewedRuns()
	if err != nil {
		return nil, err
	}
	steps := []func() (section, error){c.addPeriod, func() (section, error) { return c.addPolicies(reviewed) }}
	for _, id := range reviewed {
		steps = append(steps, func() (section, error) { return c.addReview(id) })
	}
	if len(reviewed) == 0 {
		steps = append(steps, func() (section, error) {
			return section{Title: "Reviews", Note: "No run of this period was reviewed, and no review was handed in during it."}, nil
		})
	}
	var sections []section
	for _, step := range append(steps, c.addOffboardings) {
		s, err := step()
		if err != nil {
			return nil, err
		}
		sections = append(sections, s)
	}
	return sections, nil
}

func (c contents) addPeriod() (section, error) {
	name := fmt.Sprintf("period-%s-to-%s.xlsx", c.period.From, c.period.To)
	const shows = "Start here. Each day and how far its audit got, each finding and how it ended, " +
		"each leaver and when their access went, and each change that the audit made."
	err := c.archive.addWorkbook(name, func(path string) (string, error) { return report.PeriodWorkbook(path, c.period) })
	return section{Title: "The period", Entries: []entry{{Name: name, Shows: shows}}}, err
}

// reviewedRuns returns those whose review touches the period: by the run itself, a returned file or a removal.
func (c contents) reviewedRuns() ([]audit.RunID, error) {
	reviewed := map[audit.RunID]bool{}
	for _, file := range c.period.Reviews {
		reviewed[file.Run] = true
	}
	for _, r := range c.period.Runs {
		if files, err := c.st.Submissions(r.ID); err != nil {
			return nil, err
		} else if len(files) > 0 {
			reviewed[r.ID] = true
		} else if r.Kind == audit.KindReview {
			reviewed[r.Of] = true
		}
	}
	delete(reviewed, 0) // a file without a known Ref is about no run
	return slices.Sorted(maps.Keys(reviewed)), nil
}

// addPolicies adds each text once: those of the period, of runs before it that were reviewed in it, and of their sign-offs.
func (c contents) addPolicies(reviewed []audit.RunID) (section, error) {
	s := section{Title: "The policy", Note: "It says who may have which access. Each version is here byte for byte, as the runs used it."}
	index := map[string]int{}
	add := func(load func(audit.RunID) ([]byte, error), run audit.RunID, use string) error {
		source, err := load(run)
		if err != nil {
			return err
		}
		sum := fmt.Sprintf("%x", sha256.Sum256(source))
		if i, added := index[sum]; added {
			s.Entries[i].Shows += " " + use
			return nil
		}
		index[sum] = len(s.Entries)
		name := fmt.Sprintf("policies/policy-%d-%.8s.yaml", len(s.Entries)+1, sum)
		s.Entries = append(s.Entries, entry{Name: name, Shows: use})
		return c.archive.addBytes(name, source)
	}
	for _, id := range reviewed {
		e, err := c.st.Evidence(id)
		if err == nil && !slices.ContainsFunc(c.period.Policies, func(v audit.PeriodPolicy) bool { return v.SHA256 == e.PolicySHA256 }) {
			err = add(c.st.Policy, id, fmt.Sprintf("Used before the period, by the reviewed run %d.", id))
		}
		if err != nil {
			return s, err
		}
	}
	for _, v := range c.period.Policies {
		use := fmt.Sprintf("Used from run %d (%s) to run %d (%s).", v.First.Run, utc(v.First.Time), v.Last.Run, utc(v.Last.Time))
		if v.First.Run == v.Last.Run {
			use = fmt.Sprintf("Used by run %d (%s).", v.First.Run, utc(v.First.Time))
		}
		if err := add(c.st.Policy, v.Last.Run, use); err != nil {
			return s, err
		}
	}
	for _, id := range reviewed {
		if err := add(c.st.SignOffPolicy, id, fmt.Sprintf("The last sign-off of run %d is judged by it.", id)); err != nil {
			return s, err
		}
	}
	if len(s.Entries) == 0 {
		s.Note = "No run of this period recorded one."
	}
	return s, nil
}

func utc(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

func (c contents) addReview(id audit.RunID) (s section, err error) {
	res, err := c.st.Result(id)
	if err != nil {
		return s, err
	}
	source, err := c.st.SignOffPolicy(id)
	if err != nil {
		return s, err
	}
	pol, err := policy.Parse("the policy of the last sign-off", source)
	if err != nil {
		return s, err
	}
	off, err := audit.SignOffOf(c.st, res, pol, c.period.Created)
	if err != nil {
		return s, err
	}
	dir := fmt.Sprintf("reviews/run-%d/", id)
	list, signOff := fmt.Sprintf("%srun-%d.xlsx", dir, id), fmt.Sprintf("%srun-%d-sign-off.xlsx", dir, id)
	s = section{Title: fmt.Sprintf("The review of run %d (%s)", id, utc(res.Run.Started)), Note: outcomes(off), Entries: []entry{
		{Name: list, Shows: "The access that was reviewed, reconciled with Meta's counts, and how it was read."},
		{Name: signOff, Shows: "Each row's decision and outcome, with the proof of each removal, as known when this bundle was made."},
	}}
	s.unfinished = !off.Run.Complete || slices.ContainsFunc(off.Rows, func(r audit.ReviewRow) bool {
		return r.Outcome != audit.Kept && r.Outcome != audit.Trimmed && r.Outcome != audit.Removed
	})
	if err := c.archive.addWorkbook(list, func(path string) (string, error) { return report.Workbook(path, res) }); err != nil {
		return s, err
	}
	if err := c.archive.addWorkbook(signOff, func(path string) (string, error) { return report.SignOffWorkbook(path, off) }); err != nil {
		return s, err
	}
	returned, err := c.addReturned(dir+"returned/", off.Files)
	s.Entries = append(s.Entries, returned...)
	return s, err
}

func outcomes(off *audit.SignOff) string {
	counts := map[audit.Outcome]int{}
	for i := range off.Rows {
		counts[off.Rows[i].Outcome]++
	}
	var parts []string
	for _, o := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprint(counts[o], " ", o))
	}
	s := strings.TrimSuffix(text.Count(len(off.Rows), "row")+" of access: "+text.Join(parts), ": ") + "."
	if !off.Run.Scope.IsZero() {
		s += " That run read only a part of the policy."
	}
	if !off.Run.Complete {
		s += " That run was not complete, so rows may be missing."
	}
	return s
}

// addReturned adds each file once, however often it was recorded. Its number is the one on the sign-off's Evidence sheet.
func (c contents) addReturned(dir string, files []audit.Submission) (entries []entry, err error) {
	for i, file := range files {
		if slices.ContainsFunc(files[:i], func(f audit.Submission) bool { return f.SHA256 == file.SHA256 }) {
			continue
		}
		e := entry{Shows: fmt.Sprintf("Handed in as %s, and recorded %s.", file.File, utc(file.Recorded))}
		if content, err := c.st.Returned(file.SHA256); err != nil {
			e.Shows, e.SHA256 = fmt.Sprintf("%s The sign-off has its decisions, but %v.", e.Shows, err), file.SHA256
			c.archive.Missing = append(c.archive.Missing, File{file.File, file.SHA256, err.Error()})
		} else {
			e.Name = fmt.Sprintf("%s%d-%s", dir, i+1, safeName(file.File, content))
			if err := c.archive.addBytes(e.Name, content); err != nil {
				return nil, err
			}
		}
		entries = append(entries, e)
	}
	return entries, nil
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9@._+-]+`)

// safeName returns one that every system takes after a number, and that opens in a spreadsheet program whatever the file was called.
func safeName(name string, content []byte) string {
	endings := []string{".csv", ".tsv", ".txt"}
	if bytes.HasPrefix(content, []byte("PK\x03\x04")) {
		endings = []string{".xlsx", ".xlsm"}
	}
	ending := strings.ToLower(path.Ext(name))
	if slices.Contains(endings, ending) {
		name = strings.TrimSuffix(name, path.Ext(name))
	} else {
		ending = endings[0]
	}
	return fmt.Sprintf("%.60s%s", unsafeInName.ReplaceAllString(name, "_"), ending)
}

func (c contents) addOffboardings() (section, error) {
	s := section{Title: "Offboardings", Note: "None is on record for this period."}
	for i, r := range c.period.Runs {
		if r.Kind != audit.KindOffboard {
			continue
		}
		res, err := c.st.Result(r.ID)
		if err != nil {
			return s, err
		}
		if !r.Complete && !slices.ContainsFunc(c.period.Runs[i+1:], func(later audit.Run) bool { return repeats(later, res) }) {
			s.unproven++
		}
		name := fmt.Sprintf("offboardings/run-%d.xlsx", r.ID)
		if err := c.archive.addWorkbook(name, func(path string) (string, error) { return report.Workbook(path, res) }); err != nil {
			return s, err
		}
		s.Note = "Each shows all that one person held at that moment. " +
			"If they were to lose it, the period's Leavers sheet says what came of it."
		s.Entries = append(s.Entries, entry{Name: name, Shows: utc(r.Started) + ": " + res.Verdict()})
	}
	return s, nil
}

// repeats reports whether a run is an offboarding of the same person. Of a killed one, only the writes say who that was.
func repeats(later audit.Run, earlier *audit.Result) bool {
	return slices.ContainsFunc(later.Holders, func(h audit.Subject) bool {
		same := func(s audit.Subject) bool { return s.Business == h.Business && s.Holder == h.Holder }
		return slices.ContainsFunc(earlier.Run.Holders, same) ||
			slices.ContainsFunc(earlier.Actions, func(a audit.Action) bool { return same(a.Subject) })
	})
}
