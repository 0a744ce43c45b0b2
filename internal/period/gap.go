package period

// Why an offboarding is partial, the worst first. These words are stored, and so are released.
const (
	GapSuspect = "suspect" // what was read points to more access
	GapFault   = "fault"   // a read or a write failed
	GapHidden  = "hidden"  // Meta hides people, or a place where the person was
)
