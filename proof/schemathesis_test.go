package proof

import (
	"flag"
	"os"
	"os/exec"
	"testing"

	"sessionguard/localstack"
	"sessionguard/localstack/localtest"
)

var (
	schemathesis = flag.String("schemathesis", "", "the program for TestSchemathesis")
	examples     = flag.String("examples", "25", "how many requests it makes up for each route")
)

func TestSchemathesis(t *testing.T) {
	if *schemathesis == "" {
		t.Skip("make schemathesis runs it")
	}
	const (
		bySession = `^/v1/(notifications|preferences|sessions/(active|heartbeat|terminate-others|\{id\}/terminate))`
		// These can end the credential that calls them.
		logout, revoke = `^/v1/logout`, `/revoke$`
	)
	server := localtest.Start(t, localstack.Options{})
	run := func(name string, session bool, filter ...string) {
		t.Run(name, func(t *testing.T) {
			tn := server.NewTenant()
			tn.Policy(J{"max_sessions": 5})
			// The only webhook leads to the server under test.
			tn.Call("POST /v1/admin/webhooks", J{"url": server.URL + "/healthz", "event_types": []string{"ALERT_RAISED"}}).Want(201)
			tn.Call("PUT /v1/admin/staff/0/pin", J{"pin": rightPIN}).Want(200)
			bearer := tn.Key
			for _, device := range []string{"a", "b", "c"} {
				if s := tn.Open("0", device, J{"email": "user-1@example.com"}); session {
					bearer = s.Token
				}
			}
			tn.Drain()
			cmd := exec.CommandContext(t.Context(), *schemathesis, append([]string{
				"run", server.URL + "/openapi.json", "--header", "Authorization: Bearer " + bearer, "--max-redirects", "0",
				"--checks", "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,response_schema_conformance",
				"--phases", "examples,coverage,fuzzing", "--max-examples", *examples, "--suppress-health-check", "all", "--no-color",
			}, filter...)...)
			cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = t.TempDir(), []string{"NO_PROXY=*", "LANG=C.UTF-8"}, os.Stdout, os.Stderr
			must(t, cmd.Run())
		})
	}
	// A made-up webhook address would be called, so the two routes that take one are left out.
	run("API key", false, "--exclude-path-regex", bySession+"|"+logout+"|"+revoke,
		"--exclude-name", "POST /v1/admin/webhooks", "--exclude-name", "PUT /v1/admin/webhooks/{id}")
	run("session", true, "--include-path-regex", bySession)
	run("logout", true, "--include-path-regex", logout)
	run("revoke", false, "--include-path-regex", revoke)
}
