package period

// The words of this file are in the JSON and the workbook, and so are released.

// How far a day's audit got. Each of the first five is also the status of a run.
const (
	Complete      = "complete"
	Partial       = "partial"
	Failed        = "failed"
	Interrupted   = "interrupted"
	Running       = "running"
	Scoped        = "scoped"
	NoAudit       = "none"
	BeforeHistory = "before the history"
	NotYet        = "not yet"
	ToCome        = "to come"
)

// How a finding stands, and how it ends.
const (
	Open      = "open"
	Unchecked = "unchecked"
	Accepted  = "accepted"
	Dropped   = "dropped"

	Corrected   = "corrected"
	Allowed     = "now allowed"
	Cleared     = "cleared"
	Resolved    = "resolved"
	Fixed       = "fixed by a write"
	Replaced    = "replaced"
	GoneAndBack = "gone and back"
	Unraised    = "not raised again"
)

// How a leaver stands.
const (
	HasAccess     = "has access"
	Unproven      = "unproven"
	Unflagged     = "no longer flagged"
	GoneWhereRead = "gone where read"
	Gone          = "gone"
)
