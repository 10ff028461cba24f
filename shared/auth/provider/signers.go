package provider

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"

	"sessionguard/shared/auth"
	"sessionguard/shared/clock"
	"sessionguard/shared/fault"
)

const (
	// keysFresh bounds how long a key that the provider withdrew is accepted.
	keysFresh = 10 * time.Minute
	// keysUsable lets logins go on through an outage of the provider's key endpoint.
	keysUsable = 6 * time.Hour
	// fetchGap stops forged tokens from making us hammer the provider.
	fetchGap = 2 * time.Second
)

// signers caches each issuer's public keys. go-oidc's own key set is not used:
// it keeps withdrawn keys for good, and refetches on every bad signature.
type signers struct {
	client *http.Client
	now    clock.Clock
	sets   sync.Map // issuer URL to *keySet; only registered issuers get here
}

type keySet struct {
	mu             sync.Mutex
	keys           []jose.JSONWebKey
	fetched, tried time.Time
	failed         bool
}

var errUnreachable = fault.New(fault.Unavailable, "provider_unavailable", "The identity provider's signing keys could not be fetched. Try again.")

func (s *signers) verify(ctx context.Context, issuer string, signed *jose.JSONWebSignature) error {
	entry, _ := s.sets.LoadOrStore(issuer, &keySet{})
	set, _ := entry.(*keySet)

	keys, _ := s.current(ctx, issuer, set, false)
	if signedBy(keys, signed) {
		return nil
	}
	// The provider may have rotated to a key that we have not seen.
	keys, failed := s.current(ctx, issuer, set, true)
	switch {
	case signedBy(keys, signed):
		return nil
	case failed:
		return errUnreachable
	default:
		return fault.InvalidToken("The token is not signed by one of its issuer's keys.")
	}
}

func signedBy(keys []jose.JSONWebKey, signed *jose.JSONWebSignature) bool {
	wanted := signed.Signatures[0].Header.KeyID
	for _, key := range keys {
		if wanted == "" || wanted == key.KeyID {
			if _, err := signed.Verify(key); err == nil {
				return true
			}
		}
	}
	return false
}

// current returns the keys that may be used, and whether the last fetch failed.
func (s *signers) current(ctx context.Context, issuer string, set *keySet, refresh bool) ([]jose.JSONWebKey, bool) {
	set.mu.Lock()
	defer set.mu.Unlock()
	now, gap := s.now(), fetchGap
	if set.failed && !refresh {
		gap = time.Minute // do not make every login wait for a provider that is down
	}
	if (refresh || now.Sub(set.fetched) > keysFresh) && now.Sub(set.tried) >= gap {
		keys, err := s.fetch(context.WithoutCancel(ctx), issuer)
		set.tried, set.failed = s.now(), err != nil
		if err != nil {
			slog.ErrorContext(ctx, "fetching signing keys", "issuer", issuer, "error", err)
		} else {
			set.keys, set.fetched = keys, now
		}
	}
	if now.Sub(set.fetched) > keysUsable {
		return nil, set.failed
	}
	return set.keys, set.failed
}

func (s *signers) fetch(ctx context.Context, issuer string) ([]jose.JSONWebKey, error) {
	discovered, err := oidc.NewProvider(oidc.ClientContext(ctx, s.client), issuer)
	if err != nil {
		return nil, err
	}
	var metadata struct {
		KeysURL string `json:"jwks_uri"`
	}
	if err := discovered.Claims(&metadata); err != nil || !auth.SafeURL(metadata.KeysURL) {
		return nil, errors.New("the discovery document has no https jwks_uri")
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, metadata.KeysURL, nil)
	if err != nil {
		return nil, err
	}
	response, err := s.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	var published struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s answered %s", metadata.KeysURL, response.Status)
	}
	if err := json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&published); err != nil {
		return nil, fmt.Errorf("reading %s: %w", metadata.KeysURL, err)
	}

	var keys []jose.JSONWebKey
	for _, raw := range published.Keys {
		// One key of an unknown type must not hide the others.
		var key jose.JSONWebKey
		if json.Unmarshal(raw, &key) == nil && key.IsPublic() && key.Use != "enc" {
			keys = append(keys, key)
		}
	}
	return keys, nil
}
