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
	// Garbage may take the headroom and a share of what is live, but never more than most. Both are percentages.
	const headroom, share, most = 40 << 20, 17, 65
	live := []gc.Sample{{Name: "/gc/heap/live:bytes"}}
	gc.Read(live)
	debug.SetGCPercent(int(min(most, share+100*headroom/(live[0].Value.Uint64()+1)))) //nolint:gosec // it is small
	runtime.AddCleanup(new(*int), pace, 0)
}
