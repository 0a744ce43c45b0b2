package audit_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// The model test plays random histories against the sandbox through job.Job. Beside it runs an account of the truth
// that shares no code with the product. It takes the product's word only for when it looked, and checks what it saw.
//
// Start at play below, then read model_truth_test.go and model_command_test.go. Most other files are a feature.

// A feature is the steps and rules of one part of the product. Its file adds it to features in init, and keeps its
// state in that closure. Every field may be left out.
type feature struct {
	steps []step
	// yaml is its keys in the policy file.
	yaml func() string
	// demands are what it can raise a finding about.
	demands []demand

	// A command's outcome is told in this order, with the truth as it was at each moment.

	// begins prepares for the command, once its trouble is set.
	begins func(c *command)
	// saw is told of each look at a holder that went on record. A look at a Page that was not read whole is not sure.
	saw func(s seat, held taskSet, sure bool)
	// read checks the command's reading, before any write.
	read func(c *command)
	// forbids says why a write was wrong, or "".
	forbids func(c *command, w *sentWrite) string
	// ended checks what holds after the writes.
	ended func(c *command)
}

var features []func(*history) feature

// A step is something that can happen next. The weights of all steps add up to about 140.
type step struct {
	name   string
	weight int
	do     func()
}

const (
	historiesPerSeed = 10
	// mainstay is the weight from which a step is in every history.
	mainstay = 7
	// mostRuns ends a history, since replaying it after each run costs ever more.
	mostRuns = 40
)

func TestModel(t *testing.T) {
	t.Parallel()
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, value := range map[string]int{"seed": 1, "checks": historiesPerSeed * *seeds, "steps": 50, "nofailfile": 1} {
		if !given["rapid."+name] {
			must(t, flag.Set("rapid."+name, fmt.Sprint(value)))
		}
	}
	played := map[string]int{}
	rapid.Check(t, func(t *rapid.T) { play(t, played) })
	t.Log(played)
	for name, n := range played {
		if n == 0 && !given["rapid.checks"] {
			t.Errorf("no history had: %s", name)
		}
	}
}

// play is one history. Only a command can break a rule, so the rules are checked after each of those.
func play(t *rapid.T, played map[string]int) {
	h := newHistory(t, played)
	var steps []step
	for _, start := range features {
		f := start(h)
		h.features = append(h.features, f)
		for _, s := range f.steps {
			// Each history has a mix of its own, since a fault often needs a few kinds of step many times over.
			if played[s.name] += 0; s.weight < mainstay {
				s.weight *= oneOf(h, "share of: "+s.name, 0, 0, 1, 1, 3)
			}
			steps = append(steps, slices.Repeat([]step{s}, s.weight)...)
		}
	}
	t.Repeat(map[string]func(*rapid.T){"step": func(*rapid.T) {
		if len(h.commands) < mostRuns {
			s := oneOf(h, "step", steps...)
			played[s.name]++
			s.do()
		}
	}})
	// Whatever was kept for Slack, or left unsettled, must come out on a calm night.
	h.trouble = trouble{}
	h.audit(&command{})
	h.verify()
}

func (s step) GoString() string { return s.name }

// oneOf draws evenly. Rapid's own choice favours the first few, which would starve most steps.
func oneOf[T any](h *history, label string, options ...T) T {
	return rapid.Custom(func(t *rapid.T) T {
		n := 0
		for range 10 {
			if n *= 2; rapid.Bool().Draw(t, "bit") {
				n++
			}
		}
		return options[n*len(options)/1024]
	}).Draw(h.t, label)
}

// oneIn is true once in n times, and shrinks to false.
func (h *history) oneIn(n int, label string) bool {
	return oneOf(h, label, append(make([]bool, n-1), true)...)
}
