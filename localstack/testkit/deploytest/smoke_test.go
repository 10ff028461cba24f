package deploytest

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/lambda"

	"sessionguard/infra/plan"
	"sessionguard/localstack/emulator/ministack"
	"sessionguard/localstack/testkit/localtest"
	"sessionguard/shared/platform/manifest"
	"sessionguard/shared/platform/table"
)

func smoke(t *testing.T, s stage, _ *localtest.Tenant) {
	tenants, to := s.cli(t, "tenants list").Body, "smoke."+s.Name+"@example.com"
	played := s.cli(t, "smoke --json --wait 2m --mail-to "+to).Want(0, "ok", true, "steps.#", 9, `latencies.#(route=="POST /v1/login").calls`, 5,
		`latencies.#(route=="POST /v1/sessions/heartbeat (function URL)").calls`, 10)
	if sent := ministack.Mail(t, to); len(sent) < 2 {
		t.Errorf("%d mails were sent", len(sent))
	}
	s.wantOnlyExpiring(t, played.Text("tenant_id"))

	functions := lambda.NewFromConfig(s.AWS)
	trigger := must(functions.ListEventSourceMappings(t.Context(), &lambda.ListEventSourceMappingsInput{FunctionName: new(s.Outputs[plan.OutputFunction(manifest.Anomaly)])})).EventSourceMappings[0].UUID
	must(functions.UpdateEventSourceMapping(t.Context(), &lambda.UpdateEventSourceMappingInput{UUID: trigger, Enabled: new(false)}))
	out := s.cli(t, "smoke --wait 2s").Want(1).Body
	must(functions.UpdateEventSourceMapping(t.Context(), &lambda.UpdateEventSourceMappingInput{UUID: trigger, Enabled: new(true)}))
	if !strings.Contains(out, "two strikes: it had not happened") {
		t.Error("a stream without a reader went unnoticed")
	}
	if after := s.cli(t, "tenants list").Body; after != tenants {
		t.Errorf("the tenants were %q, and are %q", tenants, after)
	}
}

// wantOnlyExpiring waits until all that names a tenant will remove itself.
func (s stage) wantOnlyExpiring(t *testing.T, tenant string) {
	eventually(t, "nothing of the tenant is kept for good", func() bool {
		clean := true
		for _, name := range plan.Tables() {
			for pages := dynamodb.NewScanPaginator(dynamodb.NewFromConfig(s.AWS), &dynamodb.ScanInput{TableName: new(s.Outputs[plan.OutputTable(name)])}); pages.HasMorePages(); {
				for _, item := range must(pages.NextPage(t.Context())).Items {
					// An erasure's second look is a job, which gets its expiry when it has run.
					text := string(must(json.Marshal(item)))
					if strings.Contains(text, tenant) && item[table.AttrExpires] == nil && !strings.Contains(text, "erasure_recheck") {
						t.Log("without an expiry:", text)
						clean = false
					}
				}
			}
		}
		return clean
	})
}
