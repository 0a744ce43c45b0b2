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
		pace(0)
	}
}

// pace runs after each collection.
func pace(int) {
	const headroom, share = 40 << 20, 20 // garbage may take this much, and this percentage of what is live
	live := []gc.Sample{{Name: "/gc/heap/live:bytes"}}
	gc.Read(live)
	debug.SetGCPercent(int(min(100, share+100*headroom/(live[0].Value.Uint64()+1)))) //nolint:gosec // at most 100
	runtime.AddCleanup(new(*int), pace, 0)
}
