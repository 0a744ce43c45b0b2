package roster

import (
	"errors"
	"fmt"
)

// A Shape is what a roster tells of leaving, for the next one to be held against. Its JSON is a released format.
type Shape struct {
	// These are set if it has such a column. A login that stands in for the address is none.
	Email   bool `json:"email,omitempty"`
	Status  bool `json:"status,omitempty"`
	LastDay bool `json:"last_day,omitempty"`
	Start   bool `json:"start,omitempty"`
	// Dated counts the rows with a last day. Leavers is set if somebody in it has left.
	Dated   int  `json:"dated,omitempty"`
	Leavers bool `json:"leavers,omitempty"`
}

func shapeOf(lists []*list, leavers int) Shape {
	s := Shape{Leavers: leavers > 0}
	for _, l := range lists {
		s.Email, s.Status = s.Email || l.email.number > 0, s.Status || l.status.number > 0
		s.LastDay, s.Start = s.LastDay || l.lastDay.number > 0, s.Start || len(l.starts) > 0
		for _, r := range l.rows {
			if !r.lastDay.none {
				s.Dated++
			}
		}
	}
	return s
}

// lost refuses a roster without a column that the one before had. A leaver would pass for current, or a rehire for a leaver.
func (s Shape) lost(spec Spec) error {
	const gone = "the %s column that it had when it was last read is gone; export it again with that column, or set roster.columns.%s to %s"
	const newHeader = "its new header or to none"
	switch before := spec.Before; {
	case before.Email && !s.Email:
		return fmt.Errorf(gone, "address", "email", "the header to go by")
	case before.Status && !s.Status && spec.Status == "":
		return fmt.Errorf(gone, "status", "status", newHeader)
	case before.LastDay && !s.LastDay && spec.LastDay == "":
		return fmt.Errorf(gone, "last day", "last_day", newHeader)
	case before.Start && !s.Start && spec.Start == "" && (s.Status || s.LastDay):
		return fmt.Errorf(gone, "start", "start", newHeader)
	// One last day goes with any rehire, and all go with the leavers' rows.
	case before.Dated > 1 && s.Dated == 0 && s.Leavers && spec.LastDay == "":
		return errors.New("it had last days when it was last read, and now has none, even for those who have left; " +
			"export it again with them, or set roster.columns.last_day to that column's header or to none")
	}
	return nil
}
