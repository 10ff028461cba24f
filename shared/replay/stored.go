package replay

import (
	"context"
	"math"
	"slices"
	"time"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/replay/inmem"
)

// deliberate are the endings that a person or the provider chose. The policy decides the others afresh.
var deliberate = []session.Reason{session.LoggedOut, session.ByUser, session.ByAdmin, session.ByProvider, session.Disabled}

// Stored replays a tenant's own sessions, under the assumptions of [Run]. Logins before
// since build up the users' history, and are not counted.
func Stored(ctx context.Context, p policy.Policy, history []session.Record, since time.Time) (Counts, error) {
	type step struct {
		at     time.Time
		record int
		ends   bool
	}
	var steps []step
	for i, r := range history {
		steps = append(steps, step{r.CreatedAt(), i, false})
		if r.End != nil && slices.Contains(deliberate, r.End.Reason) {
			steps = append(steps, step{r.End.At, i, true})
		}
	}
	slices.SortStableFunc(steps, func(a, b step) int { return a.at.Compare(b.at) })

	var total Counts
	tenant, replayedIDs := inmem.New(p), make([]string, len(history))
	for _, s := range steps {
		if err := ctx.Err(); err != nil {
			return Counts{}, err
		}
		r := &history[s.record]
		if s.ends {
			tenant.Logout(r.UserID, replayedIDs[s.record], s.at)
			continue
		}
		login := inmem.Login{UserID: r.UserID, DeviceID: r.Device, At: s.at, Client: r.Client, TakeOver: true, PassesChallenge: true}
		login.Client.Place = r.Where()
		result := tenant.Login(login)
		if replayedIDs[s.record] = result.SessionID; !s.at.Before(since) {
			total.add(effects(&p, result), math.MaxInt)
		}
	}
	return total, nil
}
