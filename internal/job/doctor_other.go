//go:build !unix

package job

// ownerOf knows no owner where files have no user IDs.
func ownerOf(string) (uid int, known bool) { return 0, false }
