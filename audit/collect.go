package audit

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// An identity is who a configured token is.
type identity struct {
	me          graph.User
	fault       *graph.Fault
	info        graph.TokenInfo
	infoFault   *graph.Fault
	memberships map[graph.ID]graph.ID
}

func identify(ctx context.Context, c *graph.Client, needSelf bool) *identity {
	id := &identity{}
	var wg graph.Group
	wg.Go(func() { id.me, id.fault = c.Me(ctx) })
	wg.Go(func() { id.info, id.infoFault = c.Inspect(ctx) })
	if needSelf {
		wg.Go(func() { id.memberships = c.Memberships(ctx) })
	}
	wg.Wait()
	return id
}

const tokenWarning = 14 * 24 * time.Hour

// expiry returns a warning if the token ends soon, or "".
func (id *identity) expiry(variable string, now time.Time) string {
	if id.info.Expires.IsZero() || id.info.Expires.Sub(now) > tokenWarning {
		return ""
	}
	return fmt.Sprintf("The token in %s expires on %s. Replace it before then", variable, id.info.Expires.Format(time.DateOnly))
}

// collect reads what job asks for into the Result, and returns what it learnt
// about each business. Listings, directories and Pages are all read at once.
func (s *session) collect(ctx context.Context, job survey) map[policy.ID]*sight {
	sights := map[policy.ID]*sight{}
	byToken := map[string][]*sight{}
	progress := &meter{tell: s.Progress}
	for _, b := range job.businesses {
		sights[b.ID] = newSight(b, s.clients[b.TokenEnv], &job, progress)
		byToken[b.TokenEnv] = append(byToken[b.TokenEnv], sights[b.ID])
	}
	var wg graph.Group
	for variable, group := range byToken {
		wg.Go(func() {
			id := identify(ctx, s.clients[variable], job.needSelf)
			for _, b := range group {
				b.identity = id
			}
		})
		wg.Go(func() { readPages(ctx, newTokenPool(s.clients[variable]), group) })
		for _, b := range group {
			wg.Go(func() { b.directory = readDirectory(ctx, b.client, b.ID) })
		}
	}
	wg.Wait()

	job.describe(&s.res.Evidence)
	for _, b := range job.businesses {
		s.res.Pages = append(s.res.Pages, sights[b.ID].finish()...)
		s.noteBusiness(sights[b.ID])
	}
	slices.SortFunc(s.res.Pages, func(a, b Page) int { return a.key().compare(b.key()) })
	var faults []unread
	for i := range s.res.Pages {
		p := &s.res.Pages[i]
		if f := sights[p.Business].faults[p.ID]; f != nil {
			faults = append(faults, unread{p, f})
		}
	}
	s.problems.addPages(faults)
	for _, tag := range job.idleTags {
		s.problems.add("tag "+tag, fmt.Sprintf("No Page in this run's scope has the tag %q. Check --tag against the policy", tag))
	}
	return sights
}

// readPages finds and reads the Pages of businesses that share a token.
func readPages(ctx context.Context, pool *tokenPool, group []*sight) {
	each := func(do func(*sight)) {
		var wg graph.Group
		for _, b := range group {
			wg.Go(func() { do(b) })
		}
		wg.Wait()
	}
	each(func(b *sight) { b.find(ctx, pool) })
	pool.close()
	each(func(b *sight) {
		b.flush(ctx)
		b.reads.Wait()
		b.confirmSought(ctx)
	})
}

func (s *session) noteBusiness(b *sight) {
	id := b.identity
	s.res.Evidence.Businesses = append(s.res.Evidence.Businesses, Business{
		ID: b.ID, Name: b.Name, TokenEnv: b.TokenEnv,
		TokenID: policy.ID(id.me.ID), TokenName: id.me.Name, TokenExpires: id.info.Expires,
	})
	if warning := id.expiry(b.TokenEnv, s.Now()); warning != "" && !slices.Contains(s.res.Run.Warnings, warning) {
		s.warn(warning)
	}
	name := text.Named(b.Name, b.ID)
	if f := b.listingFault; f != nil {
		s.problems.add(fmt.Sprint("listing", b.ID, f.Cause), fmt.Sprintf("The Pages of business %s could not be listed whole: %v", name, f))
	}
	if f := b.directory.fault; f != nil {
		line := fmt.Sprintf("The directory of business %s could not be read whole: %v", name, f)
		if b.job.needDirectory {
			s.problems.add(fmt.Sprint("directory", b.ID, f.Cause), line)
		} else if f.Cause != graph.Stopped && id.fault == nil {
			s.warn(line)
		}
	}
}

// A meter adds up the progress of all businesses.
type meter struct {
	mu          sync.Mutex
	read, found int
	tell        func(read, found int)
}

func (m *meter) add(read, found int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.read, m.found = m.read+read, m.found+found
	m.tell(m.read, m.found)
}
