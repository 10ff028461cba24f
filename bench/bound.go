package main

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"sessionguard/localstack/testkit/dpoptest"
	"sessionguard/shared/platform/manifest"
)

// floorSignature returns the setting that has the floor check a signature, as a bound heartbeat must.
func floorSignature() (string, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return "", err
	}
	public, keyErr := key.PublicKey.Bytes()
	signature, err := ecdsa.SignASN1(rand.Reader, key, make([]byte, sha256.Size))
	return fmt.Sprintf("FLOOR_SIGNED=%x%x", public, signature), errors.Join(keyErr, err)
}

// boundHeartbeat is [product.recentHeartbeat] for a session that is bound to a P-256 key. The
// function keeps nothing between requests, so one proof can serve a whole turn.
func (p product) boundHeartbeat(ctx context.Context) func() ([]byte, error) {
	var grant struct{ Token string }
	var opened time.Time
	v, key := visitor{user: 1000}, dpoptest.NewKey()
	return func() ([]byte, error) {
		if time.Since(opened) > 20*time.Second {
			const url = "https://app.example.com/login"
			v.user++
			opened = time.Now()
			proof := fmt.Sprintf(`{"dpop":{"proof":%q,"method":"POST","url":%q},`, key.Proof("POST", url, ""), url)
			answer, err := p.call(ctx, manifest.PostLogin, v, p.key, strings.Replace(v.loginBody(), "{", proof, 1))
			if err != nil {
				return nil, err
			}
			if err := json.Unmarshal(answer, &grant); err != nil {
				return nil, err
			}
		}
		var event events.APIGatewayV2HTTPRequest
		unbound, err := eventOf(manifest.PostHeartbeat, v, grant.Token, "")
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(unbound, &event); err != nil {
			return nil, err
		}
		event.Headers["authorization"] = "DPoP " + grant.Token
		event.Headers["dpop"] = key.Proof("POST", "https://"+event.Headers["host"]+event.RawPath, grant.Token)
		return json.Marshal(event)
	}
}
