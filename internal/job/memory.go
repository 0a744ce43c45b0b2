package job

import (
	"os"
	"runtime"
	"runtime/debug"
	gc "runtime/metrics"
)

// LimitGarbage keeps a large run from taking twice the memory that it needs.
// Go lets the heap double between collections, which would get the night with
// the most findings killed before it alerts. GOGC, if set, has the last word.
func LimitGarbage() {
	if os.Getenv("GOGC") == "" {
		paceGC(0)
	}
}

// paceGC sets when the next collection starts, and has itself called again after that.
func paceGC(int) {
	// Garbage may take the headroom and a share of what is live, but never more than most.
	const (
		headroom    = 40 << 20 // bytes
		share, most = 10, 65   // percent of what is live
	)
	live := []gc.Sample{{Name: "/gc/heap/live:bytes"}}
	gc.Read(live)
	debug.SetGCPercent(int(min(most, share+100*headroom/(live[0].Value.Uint64()+1))))
	runtime.AddCleanup(new(*int), paceGC, 0) // nothing refers to it, so the next collection frees it
}
