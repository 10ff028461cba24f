package main

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/cloudformation"
	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"sessionguard/infra/plan"
	"sessionguard/localstack"
	"sessionguard/localstack/localtest"
	"sessionguard/localstack/ministack"
	"sessionguard/localstack/services"
	"sessionguard/shared/table"
)

// guideLines returns the shell lines of the guide before its providers, and from there on.
func guideLines(t *testing.T) (walkthrough, providers []string) {
	page, err := os.ReadFile("../../docs/integrate.md")
	if err != nil {
		t.Fatal(err)
	}
	lines := func(text string) (all []string) {
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)\n```").FindAllStringSubmatch(text, -1) {
			all = append(all, strings.Split(strings.ReplaceAll(block[1], "\\\n", ""), "\n")...)
		}
		return all
	}
	before, after, _ := strings.Cut(string(page), "\n## Identity providers")
	return lines(before), lines(after)
}

func shell(t *testing.T, env []string, script string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "sh", "-c", `sessionguard() { "$0" "$@"; }`+"\n"+script, os.Args[0])
	cmd.Env = append(append(os.Environ(), asCommand+"=1", "no_proxy=*"), env...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	return string(out)
}

func TestTheGuidesCommandsAnswerAsItSays(t *testing.T) {
	tn, _, _ := startDev(t, localstack.Options{Data: t.TempDir()})
	env := []string{"SESSIONGUARD_URL=" + tn.URL, envAPIKey + "=" + tn.Key}
	lines, _ := guideLines(t)
	var helper, last, out string
	checked := 0
	for _, line := range lines {
		said := regexp.MustCompile(`^# (\d+) ?(\w*)`).FindStringSubmatch(line)
		switch {
		case strings.HasPrefix(line, "api()"):
			helper = line
		case said != nil:
			head, body, _ := strings.Cut(out, "\r\n\r\n")
			status, _ := strconv.Atoi(strings.Fields(head)[1])
			answer := localtest.AnswerOf(t, last, status, body)
			if strconv.Itoa(status) != said[1] || answer.Text("code")+answer.Text("decision") != said[2] {
				t.Fatalf("%s\n%s\ngot %d %s", last, line, status, body)
			}
			for _, keep := range regexp.MustCompile(`(\w+) as (\w+)`).FindAllStringSubmatch(line, -1) {
				env = append(env, keep[2]+"="+answer.Text(keep[1]))
			}
			checked++
		case line != "":
			last, out = line, shell(t, env, helper+"\n"+line)
		}
	}
	if checked < 10 {
		t.Errorf("only %d answers were checked", checked)
	}
}

// standIn is a provider on loopback, with RS256 keys and OIDC discovery below path.
func standIn(t *testing.T, path string) (issuer string, sign func(claims string) string) {
	key, _ := rsa.GenerateKey(rand.Reader, 2048)
	private, mux := jose.JSONWebKey{Key: key, KeyID: "1", Algorithm: "RS256", Use: "sig"}, http.NewServeMux()
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	issuer = server.URL + path
	serve := func(at string, body any) {
		mux.HandleFunc(at, func(w http.ResponseWriter, _ *http.Request) { _ = json.NewEncoder(w).Encode(body) })
	}
	serve("/keys", jose.JSONWebKeySet{Keys: []jose.JSONWebKey{private.Public()}})
	serve(strings.TrimSuffix(path, "/")+"/.well-known/openid-configuration", localtest.J{"issuer": issuer, "jwks_uri": server.URL + "/keys"})
	signer, _ := jose.NewSigner(jose.SigningKey{Algorithm: jose.RS256, Key: private}, nil)
	return issuer, func(claims string) string {
		all := map[string]any{"iss": issuer, "iat": time.Now().Unix(), "exp": time.Now().Add(time.Hour).Unix()}
		err := json.Unmarshal([]byte(claims), &all)
		token, signing := jwt.Signed(signer).Claims(all).Serialize()
		if err != nil || signing != nil {
			t.Fatal(err, signing)
		}
		return token
	}
}

// stackOver makes a stack whose outputs name a runner's tables, and returns the flags that find it.
func stackOver(t *testing.T, runner *localstack.Runner, name, endpoint string) string {
	tables := runner.Services.(services.Emulated).Tables()
	template := fmt.Sprintf(`{"Resources":{"Topic":{"Type":"AWS::SNS::Topic"}},"Outputs":{%q:{"Value":%q},%q:{"Value":%q}}}`,
		plan.OutputTable(table.State), tables.State, plan.OutputTable(table.Events), tables.Events)
	stacks := cloudformation.NewFromConfig(services.Config(endpoint))
	_, err := stacks.CreateStack(t.Context(), &cloudformation.CreateStackInput{StackName: &name, TemplateBody: &template})
	if err == nil {
		created := cloudformation.NewStackCreateCompleteWaiter(stacks, func(o *cloudformation.StackCreateCompleteWaiterOptions) {
			o.MinDelay, o.MaxDelay = 100*time.Millisecond, time.Second
		})
		err = created.Wait(t.Context(), &cloudformation.DescribeStacksInput{StackName: &name}, 2*time.Minute)
	}
	if err != nil {
		t.Fatal(err)
	}
	return " --stack " + name + " --aws-endpoint " + endpoint
}

func TestTheGuidesProviderLinesLetAUserIn(t *testing.T) {
	endpoint := ministack.Endpoint(t)
	server := localtest.Start(t, localstack.Options{AWSEndpoint: endpoint})
	tn := server.NewTenant()
	target := stackOver(t, server.Runner, "guide-"+tn.ID, endpoint)
	// In each shape, the first gap is for the audience and the second for an admin's right.
	providers := []struct{ user, audience, right, shape string }{
		{"cognito-1", "APP_CLIENT_ID", "session-admins", `{"sub":"cognito-1","aud":%q,"token_use":"id","cognito:username":"user-1",
			"cognito:groups":[%q],"email":"user-1@example.com","email_verified":true}`},
		{"auth0|5f7", "https://sessions.example.com", "id.admin.session.read", `{"sub":"auth0|5f7","aud":[%q,"https://example.us.auth0.com/userinfo"],
			"azp":"client","scope":"openid","permissions":[%q],"https://example.com/email":"user-1@example.com"}`},
		{"keycloak-1", "my-app", "session-admin", `{"sub":"keycloak-1","aud":"account","azp":%q,"typ":"Bearer",
			"realm_access":{"roles":["offline_access",%q]},"email":"user-1@example.com","email_verified":true}`},
	}
	_, lines := guideLines(t)
	if len(lines) != len(providers) {
		t.Fatalf("the guide has %d lines for %d providers", len(lines), len(providers))
	}
	for i, p := range providers {
		flag := regexp.MustCompile(`--issuer https://[^/]+(\S*)`).FindStringSubmatch(lines[i])
		issuer, sign := standIn(t, flag[1])
		shell(t, nil, strings.NewReplacer(flag[0], "--issuer "+issuer, "--tenant acme", "--tenant "+tn.ID).Replace(lines[i])+target)
		tn.Advance(11 * time.Second)

		user, device := sign(fmt.Sprintf(p.shape, p.audience, "other")), localtest.J{"device_id": "browser"}
		tn.Do("POST /v1/login", sign(fmt.Sprintf(p.shape, "another-app", "other")), device).Want(401)
		tn.Opened(tn.Do("POST /v1/login", user, device)).WantLive()
		tn.User(p.user).Want(200, "email", "user-1@example.com")
		tn.Do("GET /v1/admin/sessions", user, nil).Want(403)
		tn.Do("GET /v1/admin/sessions", sign(fmt.Sprintf(p.shape, p.audience, p.right)), nil).Want(200)
	}
}
