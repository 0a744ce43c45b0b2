package graph

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// A Group is a sync.WaitGroup that hands a panic on to whoever waits. On its
// own goroutine, a panic over one odd answer would end `audit serve` for good.
type Group struct {
	wg    sync.WaitGroup
	first atomic.Pointer[string]
}

// Go calls f on a new goroutine.
func (g *Group) Go(f func()) {
	g.wg.Go(func() {
		defer func() {
			if cause := recover(); cause != nil {
				g.first.CompareAndSwap(nil, new(fmt.Sprintf("%v\n\n%s", cause, debug.Stack())))
			}
		}()
		f()
	})
}

// Wait returns when all calls have, or panics if one did.
func (g *Group) Wait() {
	g.wg.Wait()
	if cause := g.first.Load(); cause != nil {
		panic(*cause)
	}
}
