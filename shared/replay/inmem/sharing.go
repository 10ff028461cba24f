package inmem

import (
	"cmp"
	"time"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/sharing"
	"sessionguard/shared/platform/clock"
)

// sharingState is what the tracker keeps of a user.
type sharingState struct {
	sharing.Summary
	allowance int
	// judged is the time of the last judgement, and changed says that there have been uses since.
	judged  clock.Micros
	changed bool
	// strongest is nil until the account is found shared.
	strongest *SharedAccount
}

// SharedAccount is an account that has been found shared, as it was when its score was highest.
type SharedAccount struct {
	sharing.Finding
	DetectedAt time.Time `json:"detected_at"`
	// Lapsed says that the evidence had gone by the end.
	Lapsed bool `json:"lapsed"`
}

// judgeIfDue reports whether an account has just been found shared for the first time.
func (t *Tenant) judgeIfDue(s *sharingState, at time.Time) (detected bool) {
	s.judged = cmp.Or(s.judged, clock.At(at))
	return at.Sub(s.judged.Time()) >= t.JudgeEvery && s.judge(t.policy.Sharing, at)
}

func (s *sharingState) judge(p policy.Sharing, at time.Time) (detected bool) {
	if p.SharingScore == 0 || !s.changed {
		return false
	}
	since := s.judged.Time()
	s.judged, s.changed = clock.At(at), false
	score := s.Score(p, s.allowance, at)
	if score < p.SharingScore {
		return false
	}
	if detected = s.strongest == nil; detected {
		s.strongest = &SharedAccount{DetectedAt: cmp.Or(s.FirstShared(p, s.allowance, since), at)}
	}
	if score >= s.strongest.Score {
		s.strongest.Finding = s.Judge(p, s.allowance, at)
	}
	return detected
}

// sighting takes in a heartbeat that showed a change.
func (s *sharingState) sighting(p policy.Sharing, device string, seen session.Sighting) {
	if !seen.Moved {
		s.Extend(p, device, seen.At)
		return
	}
	client := session.Client{Address: seen.Address, UserAgent: seen.UserAgent, Place: seen.Place}
	s.changed = s.Add(p, sharing.Activity{At: seen.At, Device: device, Client: client}) || s.changed
}

// Shared returns the finding on a user whose account was shared at any time up to the end, or nil.
// Several users can be asked about at once.
func (t *Tenant) Shared(userID string, end time.Time) *SharedAccount {
	u, p := t.users[userID], t.policy.Sharing
	if u == nil {
		return nil
	}
	s := &u.followed.sharing
	if s.judge(p, u.active.Time()); s.strongest != nil {
		s.strongest.Lapsed = s.Score(p, s.allowance, end) < p.SharingScore
	}
	return s.strongest
}
