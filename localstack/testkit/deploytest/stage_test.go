package deploytest

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/cloudformation"
	"github.com/aws/aws-sdk-go-v2/service/cloudformation/types"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/tidwall/gjson"

	"sessionguard/cmd/sessionguard/operate"
	"sessionguard/infra/options"
	"sessionguard/infra/plan"
	"sessionguard/localstack/emulator/ministack"
	"sessionguard/localstack/standin/services"
	"sessionguard/localstack/testkit/lambdarun"
	"sessionguard/localstack/testkit/localtest"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/manifest"
)

type J = localtest.J

const patience = 2 * time.Minute

// stage is a deployed stack and the command line that manages it.
type stage struct {
	*operate.Stack
	endpoint, dir string
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func succeed(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
}

// synthesize does in dir what `make synth` does in the repository.
func synthesize(t *testing.T, dir, name, endpoint string) {
	linked := filepath.Join(dir, "linked")
	if err := lambdarun.Build(t.Context(), linked); err != nil {
		t.Fatal(err)
	}
	for _, f := range manifest.Functions() {
		folder := filepath.Join(dir, "build", runtime.GOARCH, f.Name)
		must(0, os.MkdirAll(folder, 0o700))
		must(0, os.Rename(filepath.Join(linked, f.Name), filepath.Join(folder, "bootstrap")))
	}
	succeed(t, exec.Command("go", "build", "-ldflags", "-s -w", "-o", dir, "sessionguard/infra", "sessionguard/cmd/sessionguard"))
	must(0, os.WriteFile(filepath.Join(dir, "stage.json"), fmt.Appendf(nil,
		`{"stage":%q,"mail_from":"security@%[1]s.example.com","alarm_email":"ops@example.com","architecture":%q,"disposable":true,"heartbeat_url":true,"emulator_endpoint":%q}`,
		name, strings.Replace(runtime.GOARCH, "amd64", "x86_64", 1), endpoint), 0o600))
	app := exec.Command(filepath.Join(dir, "infra"))
	app.Dir, app.Env = dir, append(os.Environ(), "CDK_OUTDIR=cdk.out", options.EnvFile+"=stage.json")
	succeed(t, app)
}

// asset returns a file of the cloud assembly as the CDK would upload it.
func asset(path string, zipped bool) []byte {
	if !zipped {
		return must(os.ReadFile(path))
	}
	var out bytes.Buffer
	archive, header := zip.NewWriter(&out), &zip.FileHeader{Name: "bootstrap", Method: zip.Store}
	header.SetMode(0o755)
	must(must(archive.CreateHeader(header)).Write(must(os.ReadFile(filepath.Join(path, "bootstrap")))))
	must(0, archive.Close())
	return out.Bytes()
}

func deploy(t *testing.T) stage {
	endpoint, dir, ctx, name := ministack.Endpoint(t), t.TempDir(), t.Context(), "t"+ids.Random(6)
	synthesize(t, dir, name, endpoint)
	name = options.Stack{Stage: name}.Name()

	cfg := services.Config(endpoint)
	files, fill := s3.NewFromConfig(cfg), strings.NewReplacer("${AWS::AccountId}", "000000000000", "${AWS::Region}", cfg.Region)
	var template string
	for _, file := range gjson.GetBytes(must(os.ReadFile(filepath.Join(dir, "cdk.out", name+".assets.json"))), "files").Map() {
		to, path := file.Get("destinations.*"), file.Get("source.path").Str
		bucket, key := fill.Replace(to.Get("bucketName").Str), to.Get("objectKey").Str
		_, _ = files.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: &bucket}) // it exists after the first file
		body := asset(filepath.Join(dir, "cdk.out", path), file.Get("source.packaging").Str == "zip")
		must(files.PutObject(ctx, &s3.PutObjectInput{Bucket: &bucket, Key: &key, Body: bytes.NewReader(body)}))
		if path == name+".template.json" {
			template = endpoint + "/" + bucket + "/" + key
		}
	}

	stacks := cloudformation.NewFromConfig(cfg)
	must(stacks.CreateStack(ctx, &cloudformation.CreateStackInput{StackName: &name, TemplateURL: &template, Capabilities: []types.Capability{types.CapabilityCapabilityIam}}))
	t.Cleanup(func() {
		// Its pollers would otherwise slow down the emulator for other tests.
		_, _ = stacks.DeleteStack(context.Background(), &cloudformation.DeleteStackInput{StackName: &name})
	})
	var stack types.Stack
	eventually(t, "the stack settles", func() bool {
		stack = must(stacks.DescribeStacks(ctx, &cloudformation.DescribeStacksInput{StackName: &name})).Stacks[0]
		return stack.StackStatus != types.StackStatusCreateInProgress
	})
	if stack.StackStatus != types.StackStatusCreateComplete {
		t.Fatalf("the stack is %s: %s", stack.StackStatus, *stack.StackStatusReason)
	}
	return stage{must(operate.Open(ctx, cfg, name)), endpoint, dir}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(300 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// cli runs the command line. The answer's status is its exit code.
func (s stage) cli(t *testing.T, line string) localtest.Answer {
	t.Helper()
	cmd := exec.Command(filepath.Join(s.dir, "sessionguard"), append(strings.Fields(line), "--stack", s.Name, "--aws-endpoint", s.endpoint)...)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		t.Fatal(err)
	}
	t.Logf("$ sessionguard %s\n%s", line, out)
	return localtest.AnswerOf(t, line, cmd.ProcessState.ExitCode(), string(out))
}

// tenant calls the stack's API by its own host name, which only the emulator knows.
func (s stage) tenant(t *testing.T, id, key string) *localtest.Tenant {
	api, _, _ := strings.Cut(must(url.Parse(s.Outputs[plan.OutputAPIURL])).Host, ".")
	emulator := must(url.Parse(s.endpoint))
	c := localtest.NewClient(t, "http://"+api+".execute-api.localhost:"+emulator.Port())
	c.HTTP.Transport.(*http.Transport).DialContext = func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, emulator.Host)
	}
	return &localtest.Tenant{Client: c, ID: id, Key: key}
}
