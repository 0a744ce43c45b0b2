package audit

import "time"

// SetSecond shortens every wait for retries, throttling and read-backs.
func (a *Auditor) SetSecond(d time.Duration) { a.second = d }
