package sandbox

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
)

// passingFaults are those that a client can get past by trying again.
var passingFaults = []Fault{
	{Code: codeUnknown},
	{Code: codeService, Transient: true},
	{Code: codeAppLimit, Message: "Application request limit reached"},
	{Code: codePageLimit, Message: "Page request limit reached"},
	{Kind: NullItem},
	{Kind: Cut},
	{Kind: LostAnswer},
	{Kind: BrokenJSON},
	{Kind: EmptyPage},
	{Kind: RowsMove},
}

type chaos struct {
	seed  uint64
	rate  float64
	menu  []Fault
	tries map[string]uint64
}

// Chaos makes that share of calls fail in a passing way: errors, throttling, null items, cut connections, broken
// JSON, empty pages, moving rows and lost answers to writes. Faults given here replace that choice. Chaos never
// changes who holds what, and a rate of zero ends it.
//
// What befalls a call depends on the seed, the call and how often it was tried, not on the order of concurrent calls.
func (s *Server) Chaos(seed uint64, rate float64, only ...Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.chaos = &chaos{seed: seed, rate: rate, menu: passingFaults, tries: map[string]uint64{}}
	if len(only) > 0 {
		s.chaos.menu = only
	}
}

func (ch *chaos) pick(c *call) (Fault, bool) {
	dice := ch.dice(c)
	if dice.Float64() >= ch.share(c) {
		return Fault{}, false
	}
	for _, i := range dice.Perm(len(ch.menu)) {
		f := ch.menu[i]
		// If each of 50 items could cut the connection, hardly a batch would get through.
		spreads := c.Batched && (f.Kind == Cut || f.Kind == LostAnswer)
		if !spreads && f.suits(c) {
			return f, true
		}
	}
	return Fault{}, false
}

// share divides the rate between a batch and its items, so that together they lose that share of calls.
func (ch *chaos) share(c *call) float64 {
	whole := ch.rate / 4
	switch {
	case c.Edge == EdgeBatch:
		return whole
	case c.Batched:
		return (ch.rate - whole) / (1 - whole)
	}
	return ch.rate
}

func (ch *chaos) dice(c *call) *rand.Rand {
	key := fmt.Sprintf("%s %s %s %s %s", c.Method, c.Object, c.Edge, c.Params.Get("business"), c.Params.Get("user"))
	ch.tries[key]++
	hash := fnv.New64a()
	_, _ = fmt.Fprint(hash, ch.tries[key], key)
	return rand.New(rand.NewPCG(ch.seed, hash.Sum64()))
}
