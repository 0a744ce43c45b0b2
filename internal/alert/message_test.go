package alert

import (
	"encoding/json"
	"fmt"
	"html"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/policy"
)

// The manual's example is what the product sends.
func TestExampleInTheManual(t *testing.T) {
	g := newRig(t)
	got := g.sent(appear(policy.Medium, 2, 2), appear(policy.Medium, 1, 1), worsen, g.write(2, audit.Done),
		held("grace", firstNight.Add(3*day)), exception(31, firstNight.Add(5*day)), func(r *audit.Result) {
			r.Findings[0].Fixed, r.Findings[0].HolderName, r.Findings[1].HolderName = true, "Sam Reed", "Ada Moss"
			g.journal[0].HolderName, g.journal[0].Before = "Sam Reed", r.Findings[0].Tasks
			r.Run.Counts.Actions = map[audit.ActionStatus]int{audit.Done: 1, audit.Held: 1}
			r.Run.Digest = "5f2c…"
			r.Run.Mark = "K7QH2MXA"
		})
	manual, err := os.ReadFile("../../docs/slack.md")
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(strings.ReplaceAll(string(manual), "\r", ""), got.s) {
		t.Errorf("docs/slack.md lacks:\n%s", got.s)
	}
}

// foreign marks text that came from other people.
const foreign = "§"

func awkward(rnd *rand.Rand) string {
	pieces := []string{"<!channel>", "@here", "<https://example.com|x>", "*b*", "`", ":fire:", "&", "<", "😀", "李", "\n", "\x1b[2J", "\u202e", "\xff", "a"}
	s := foreign
	for range rnd.IntN(3) {
		s += strings.Repeat(pieces[rnd.IntN(len(pieces))], []int{1, 25, 700}[rnd.IntN(3)])
	}
	return s
}

// flood fills a run with every kind of news, under awkward names.
func flood(g *rig, rnd *rand.Rand) edit {
	count := func() int { return []int{0, 1, 12, 45}[rnd.IntN(4)] }
	rename := func(s *audit.Subject) []policy.Task {
		s.HolderName, s.PageName = awkward(rnd), awkward(rnd)
		return []policy.Task{policy.Task(awkward(rnd)), policy.Task(awkward(rnd)), policy.Task(awkward(rnd))}
	}
	return func(r *audit.Result) {
		resolve(rnd.IntN(len(r.Findings) + 1))(r)
		old := len(r.Findings)
		appear(policy.Severity(1+rnd.IntN(4)), 100*len(g.results), 100*len(g.results)+count())(r)
		for i := range r.Findings {
			f := &r.Findings[i]
			f.Tasks, f.Message, f.Worse = rename(&f.Subject), awkward(rnd), i < old && rnd.IntN(2) == 0
			if i >= old && rnd.IntN(3) == 0 {
				f.Rule = policy.OutsideEmail
			}
		}
		partial(awkward(rnd))(r)
		held(audit.GuardMaxChanges, g.now)(r)
		r.Actions[0].Reason = awkward(rnd)
		for n := range count() {
			r.Run.Problems = append(r.Run.Problems, awkward(rnd))
			g.write(n, audit.Failed)(r)
			a := &g.journal[len(g.journal)-1]
			a.Before, a.After, a.Reason, a.Run = rename(&a.Subject), rename(&a.Subject), awkward(rnd), audit.RunID(rnd.Int64())
			exception(n, g.now.Add(day))(r)
			e := &r.Exceptions[n]
			e.Who, e.Reason, e.PageName = []string{awkward(rnd)}, awkward(rnd), awkward(rnd)
			r.Evidence.Businesses = append(r.Evidence.Businesses, audit.Business{Name: awkward(rnd), TokenEnv: awkward(rnd), TokenExpires: g.now.Add(day)})
		}
	}
}

func TestAlwaysInsideSlacksLimits(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g, rnd := newRig(t), rand.New(rand.NewPCG(seed, 1))
			if seed%2 == 1 {
				g.useToken()
			}
			g.rules.RemindAfter = day
			g.sent(flood(g, rnd))
			told := len(g.journal)
			for range rnd.IntN(3) {
				g.kept(flood(g, rnd))
			}
			got := g.sent(flood(g, rnd))
			last := g.results[len(g.results)-1]
			got.has(last.Verdict(), last.Run.Digest).lacks("\x1b", "\u202e")
			if unheard := g.journal[told:]; len(unheard) <= maxUndo {
				for _, a := range unheard {
					got.has(fmt.Sprintf("`audit restore %d --yes`", a.Run))
				}
			}
			for _, m := range g.server.Messages() {
				if checkPayload(t, m.Raw); m.Pings {
					t.Errorf("it pings: %s", m.Raw)
				}
			}
		})
	}
}

// checkPayload measures in the harshest way that Slack might, without using size.
func checkPayload(t *testing.T, raw string) {
	t.Helper()
	type object struct {
		Type, Text string
		Emoji      *bool
	}
	var payload struct {
		Text   string
		Unfurl *bool `json:"unfurl_links"`
		Blocks []struct {
			Type     string
			Text     *object
			Elements []object
		}
	}
	if err := json.Unmarshal([]byte(raw), &payload); err != nil {
		t.Fatal(err)
	}
	measure := func(s string) int {
		return len(utf16.Encode([]rune(html.EscapeString(strings.ReplaceAll(s, "'", "x")))))
	}
	total := measure(payload.Text)
	for _, b := range payload.Blocks {
		if b.Text != nil {
			b.Elements = append(b.Elements, *b.Text)
		}
		for _, o := range b.Elements {
			n := measure(o.Text)
			if total += n; n > 3000 || b.Type == "header" && n > 150 {
				t.Errorf("a %s measures %d", b.Type, n)
			}
			if literal := o.Type == "plain_text" && o.Emoji != nil && !*o.Emoji; !literal && strings.Contains(o.Text, foreign) {
				t.Errorf("other people's text is markup: %s", o.Text)
			}
		}
	}
	if total > 10_000 || len(payload.Blocks) > 50 || payload.Unfurl == nil || *payload.Unfurl {
		t.Errorf("%d characters in %d blocks, unfurl_links %v", total, len(payload.Blocks), payload.Unfurl)
	}
	headline, code, _ := strings.Cut(payload.Text, "\n```\n")
	code, closed := strings.CutSuffix(code, "\n```")
	if headline == "" || strings.ContainsAny(headline, foreign+"<>&*") || !closed || strings.ContainsAny(code, "<>`") {
		t.Errorf("fallback %q", payload.Text)
	}
}

func BenchmarkUnchangedNight(b *testing.B) {
	g := &rig{now: firstNight, rules: policy.Alerts{MinSeverity: policy.Low}}
	g.night(appear(policy.High, 1, 25_000))
	r := g.night()
	for b.Loop() {
		g.doc = []byte(`{"version":1,"run":1}`)
		if got, err := Notify(b.Context(), g, nil, r, g.rules, g.now); got != Quiet || err != nil {
			b.Fatal(got, err)
		}
	}
}
