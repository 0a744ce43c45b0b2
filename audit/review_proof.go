package audit

import (
	"fmt"
	"slices"
	"time"

	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/internal/timeline"
)

// prove sets the outcome of each refused row from the newest word on it: a
// write's read-back, or a later run that read its Page whole.
func (off *SignOff) prove(h History, book *journal) error {
	var open []*ReviewRow
	for i := range off.Rows {
		if r := &off.Rows[i]; r.Choice == Revoke {
			r.Outcome, r.Proof = Outstanding, "Not removed yet. "+nextStep(r)
			open = append(open, r)
		}
	}
	runs, err := h.Runs()
	if err != nil {
		return err
	}
	for _, run := range slices.Backward(runs) {
		open = slices.DeleteFunc(open, func(r *ReviewRow) bool { return r.proveByWrite(book.writes[r.key()], run.ID) })
		if len(open) == 0 || run.ID == off.Run.ID {
			break
		}
		later, err := h.Result(run.ID)
		if err != nil {
			return err
		}
		pages := indexPages(later.Pages)
		open = slices.DeleteFunc(open, func(r *ReviewRow) bool {
			return r.proveByReading(pages[r.key().PageKey], run, book.last(r.key()), off.Run.ID)
		})
	}
	blocked := map[timeline.Key]Action{}
	for _, a := range off.Actions {
		blocked[a.key()] = a
	}
	for i := range off.Rows {
		if a, ok := blocked[off.Rows[i].key()]; ok && off.Rows[i].Outcome == Outstanding {
			off.Rows[i].Proof = fmt.Sprintf("The removal is %s in run %d: %s", a.Status, a.Run, a.Reason)
		}
	}
	return nil
}

func nextStep(r *ReviewRow) string {
	if r.Kind.Assigned() {
		return "Hand the file in again with --revoke, or remove the holder by hand and run an audit."
	}
	return "Partners and direct roles can only be removed by hand; an audit after that proves it."
}

func readBackProof(w Action) string {
	return fmt.Sprintf("Removed by run %d; the read-back at %s no longer showed the holder.", w.Run, w.ReadBack.Format(time.RFC3339))
}

// proveByWrite reports whether the given run wrote to the holder, or may have.
func (r *ReviewRow) proveByWrite(writes []Action, run RunID) bool {
	i := slices.IndexFunc(writes, func(w Action) bool { return w.Run == run })
	if i < 0 {
		return false
	}
	switch w := writes[i]; {
	case w.revoked() && len(w.Observed) == 0:
		r.Outcome, r.Proof = Removed, readBackProof(w)
	case w.Undoes != 0 && w.mayHaveChanged():
		r.Proof = fmt.Sprintf("Run %d restored the access. Remove the holder by hand, or review a newer run.", run)
	case w.Status == Done:
		r.Proof = fmt.Sprintf("Run %d only trimmed the access to %s. Remove the holder by hand, or review a newer run.", run, text.Join(w.Observed))
	default:
		r.Proof = fmt.Sprintf("The write is %s in run %d: %s", w.Status, run, w.Reason)
	}
	return true
}

// proveByReading reports whether the run saw enough of the Page to tell.
func (r *ReviewRow) proveByReading(page *Page, run Run, last Action, reviewed RunID) bool {
	when := fmt.Sprintf("Run %d at %s", run.ID, run.Started.Format(time.RFC3339))
	switch {
	case page == nil:
		return false
	case page.find(r.key()) != nil:
		r.Proof = when + " still showed the holder. " + nextStep(r)
	case !page.covers(timeline.EdgeOf(r.Kind)):
		return false
	case last.revoked() && len(last.Observed) == 0 && last.Run >= reviewed:
		r.Outcome, r.Proof = Removed, readBackProof(last)+" "+when+" confirmed it."
	default:
		r.Outcome, r.Proof = Removed, "Removed by hand. "+when+" read the Page whole, and the holder was not on it."
	}
	return true
}
