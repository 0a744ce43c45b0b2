package query

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/store"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// PagesNamed returns the IDs of the Pages that are typed as an ID, or as a name that an audit has seen. A whole name beats a part of one.
func (f Folder) PagesNamed(typed []string) (ids []policy.ID, err error) {
	known := sync.OnceValues(f.knownPages)
	for _, s := range typed {
		if id, err := policy.ParseID(s); err == nil {
			ids = append(ids, id)
			continue
		}
		names, err := known()
		if err != nil {
			return nil, fmt.Errorf("--page %s is not an ID, and names are known only from the history: %w", text.Quote(s), err)
		}
		id, err := pageCalled(names, s)
		if err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	return ids, nil
}

func pageCalled(names map[policy.ID]string, typed string) (policy.ID, error) {
	var whole, partly []policy.ID
	for _, id := range slices.SortedFunc(maps.Keys(names), place.CompareIDs) {
		if text.Fold(names[id]) == text.Fold(typed) || text.Named(names[id], id) == typed {
			whole = append(whole, id)
		} else if identity.Called(names[id], typed) {
			partly = append(partly, id)
		}
	}
	if len(whole) == 0 {
		whole = partly
	}
	if len(whole) == 1 {
		return whole[0], nil
	}
	fitting := make([]string, len(whole))
	for i, id := range whole {
		fitting[i] = text.Named(names[id], id)
	}
	if len(fitting) == 0 {
		return "", exit.BadInputf("--page %s is not an ID, nor the name of a Page that an audit has seen", text.Quote(typed))
	}
	return "", exit.BadInputf("--page %s fits several Pages. Give the ID or the whole name of one of: %s",
		text.Quote(typed), text.Some(fitting, 10))
}

// knownPages returns the last name of each Page that any audit has had.
func (f Folder) knownPages() (map[policy.ID]string, error) {
	names := map[policy.ID]string{}
	return names, f.Read(func(st *store.Store, _ []audit.Run) error {
		last, carried, err := st.Recall()
		if last == nil {
			return err
		}
		for _, p := range slices.Concat(carried.Pages, last.Pages) {
			if !place.Of(p.Business, p.ID).IsPortfolio() {
				names[p.ID] = p.Name
			}
		}
		return nil
	})
}
