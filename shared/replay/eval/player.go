package eval

import (
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/replay/inmem"
	"sessionguard/shared/replay/simulate"
)

// Player runs simulated events through the in-memory rules, which never see the labels.
type Player struct {
	tenant *inmem.Tenant
	// sessions maps the simulation's session numbers to session ids.
	sessions map[int64]string
}

// NewPlayer returns a player with a new tenant.
func NewPlayer(p policy.Policy) *Player {
	tenant := inmem.New(p)
	tenant.KeepFeatures = true
	return &Player{tenant, map[int64]string{}}
}

// Play processes one event. At the cap, users end their other sessions. Honest users pass challenges.
func (p *Player) Play(e simulate.Event) (r inmem.Result) {
	client := session.Client{DeviceType: e.DeviceType, Module: e.Module, Address: e.Address, UserAgent: e.UserAgent, Place: e.Place.Clean(), Signals: e.Signals}
	switch e.Kind {
	case simulate.Login:
		r = p.tenant.Login(inmem.Login{UserID: e.UserID, DeviceID: e.DeviceID, At: e.At, Client: client, TakeOver: true, AssessChanges: true, PassesChallenge: !e.Label.Attacker()})
		p.sessions[e.Session] = r.SessionID
	case simulate.Activity:
		r = p.tenant.Heartbeat(e.UserID, p.sessions[e.Session], e.At, session.Heartbeat{Address: e.Address, UserAgent: e.UserAgent, Place: client.Place, Context: e.Context, Signals: e.Signals})
	case simulate.Logout:
		p.tenant.Logout(e.UserID, p.sessions[e.Session], e.At)
		delete(p.sessions, e.Session)
	case simulate.Failure:
		if found := p.tenant.Fail(e.UserID, client, e.At); found != nil {
			r.Findings = []session.Finding{*found}
		}
	}
	return r
}
