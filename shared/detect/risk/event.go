package risk

import (
	"cmp"
	"time"

	"sessionguard/shared/core/place"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/useragent"
	"sessionguard/shared/detect/strike"
)

// Kind is the sort of an event.
type Kind int

// The kinds.
const (
	Login        Kind = iota
	Change            // something new in a heartbeat
	Confirmation      // a challenged login went live
)

// Agent is a user agent as the rules need it.
type Agent struct {
	// Software is what the rules compare. It ignores client hints, which a client can set freely.
	session.Software
	// Brand is the maker that the user agent names. ShownOS is the OS for display, which uses
	// hints.
	Brand, ShownOS string
	Emulator       bool
}

// AgentOf reads a client's user agent.
func AgentOf(c session.Client) Agent {
	plain, hinted := useragent.Parse(c.UserAgent), c.Describe()
	return Agent{session.SoftwareOfAgent(plain), cmp.Or(plain.Brand, hinted.Brand), hinted.OS, plain.Emulator || hinted.Emulator}
}

// Setup is the network and software of a login.
type Setup = strike.Setup

// SetupOf returns the setup of a login.
func SetupOf(c session.Client) Setup {
	return Setup{Network: session.NetworkHash(c.Address), Software: session.SoftwareOf(c.UserAgent)}
}

// Event is something that a session did.
type Event struct {
	Kind    Kind
	At      time.Time
	Session string
	// Started is the time of the session's login.
	Started time.Time
	// Device is the hash of the device id.
	Device string
	// Client is what the event showed, with its place completed from the geo data.
	Client session.Client
	Agent  Agent
	Past   session.PriorState
	// Previous is the setup of Past.LastSession. Only [strike.Earned] needs it.
	Previous Setup
	// LastPresence is the network and time of the user's last activity before this event.
	LastPresence session.NetworkSeen
	// Untrusted is set for a login that was not admitted, and for a session judged to be fraud.
	// Such an event earns no strike and is not added to the profile.
	Untrusted bool
	// Impostor is set for a login whose token or device id is known to have been in other hands.
	Impostor bool

	// Prior is the session's assessment so far. It and the fields below are empty for a login.
	Prior    session.Assessment
	Context  string
	Moved    bool
	Expected session.Software
	// Script says that the token of a browser or an app came from something else, and from another network.
	Script bool
}

// Setup returns the setup that the event showed.
func (e *Event) Setup() Setup {
	return Setup{Network: session.NetworkHash(e.Client.Address), Software: e.Agent.Software}
}

// unknownDevice reports a device that is new to a user who had others.
func (e *Event) unknownDevice() bool { return e.Past.NewDevice() && !e.Past.FirstLogin.IsZero() }

// unproven reports a device that the user has had for a few days at most. An intruder's second login
// is on a device that is known, but not proven.
func (e *Event) unproven() bool { return e.Past.Unproven(e.At) }

// LoginEvent returns the event of a login that came from a place.
func LoginEvent(r session.Record, where place.Place) Event {
	r.Place = where
	return Event{
		Kind: Login, At: r.CreatedAt(), Session: r.ID, Started: r.CreatedAt(), Device: r.Device, Client: r.Client,
		Agent: AgentOf(r.Client), Past: r.Prior, LastPresence: r.Prior.LastNetwork, Untrusted: r.Decision != "" || r.Fraud(),
		Impostor: r.Assessment.Impostor(),
	}
}

// SightingEvent returns the event of a sighting, from a place, of a session
// that has been assessed.
func SightingEvent(r session.Record, s session.Sighting, where place.Place) Event {
	e := Event{
		Kind: Change, At: s.At, Session: r.ID, Started: r.CreatedAt(), Device: r.Device, Past: r.Prior, LastPresence: s.Left, Untrusted: r.Fraud(),
		Client: session.Client{Address: s.Address, UserAgent: s.UserAgent, Place: where, Signals: s.Signals},
		Prior:  *r.Assessment, Context: s.Context, Moved: s.Moved, Expected: s.Expected, Script: s.Script,
	}
	if s.Confirmed != nil {
		e.Kind, e.Client, e.Past = Confirmation, r.Client, *s.Confirmed
		e.Client.Place = r.Where()
	}
	e.Agent = AgentOf(e.Client)
	return e
}
