package roster

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/internal/text"
)

// describe says how the file was understood.
func (in *reader) describe(r *Roster) {
	var formats []string
	r.Skipped, r.Notes = in.skipped, in.notes
	for _, l := range in.lists {
		r.Rows += len(l.rows)
		formats = appendNew(formats, l.format)
		r.Columns = appendNew(r.Columns, l.roles()...)
		if !l.tellsWhoLeft() {
			where := "the list"
			if l.sheet.Name != "" {
				where = "sheet " + quote(l.sheet.Name)
			}
			r.Notes = appendNew(r.Notes, where+" has no status and no last day, so it makes nobody a leaver")
		} else if unused := l.headers.where(likeLastDay); l.lastDay.number == 0 && in.spec.LastDay == "" && len(unused) > 0 {
			r.Notes = appendNew(r.Notes, fmt.Sprintf("the column %s is not read; if it is the last day, name it as roster.columns.last_day", unused[:1]))
		}
	}
	r.Format, r.UnknownWords = text.Join(formats), unknownWords(in.lists, 1)
}

func appendNew(list []string, items ...string) []string {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// unknownWords returns those that occur at least so often, the commonest first.
func unknownWords(lists []*list, least int) (found []string) {
	const most = 20
	counts, spellings := map[string]int{}, map[string]string{}
	for _, l := range lists {
		for _, r := range l.rows {
			if r.status.meaning == unknownWord && r.flaw == nil {
				key := wordKey(r.status.text)
				counts[key]++
				spellings[key] = cmp.Or(spellings[key], r.status.text)
			}
		}
	}
	keys := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	for _, key := range keys[:min(len(keys), most)] {
		if counts[key] >= least {
			found = append(found, tidy(spellings[key]))
		}
	}
	return found
}
