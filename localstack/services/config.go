package services

import (
	"io"
	"net/http"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/credentials"
)

const callTimeout = 15 * time.Second

// Config returns the SDK configuration for an emulator. It reads nothing from
// the environment, so no real credential, proxy or metadata service is used.
func Config(endpoint string) aws.Config {
	return aws.Config{
		Region:       region,
		BaseEndpoint: &endpoint,
		Credentials:  credentials.NewStaticCredentialsProvider("test", "test", ""),
		HTTPClient: plainBodies{awshttp.NewBuildableClient().WithTimeout(callTimeout).WithTransportOptions(func(t *http.Transport) {
			t.Proxy = nil
			t.MaxIdleConns, t.MaxIdleConnsPerHost = 128, 128
		}).Freeze()},
	}
}

// plainBodies hides the WriteTo method of the SDK's request bodies. The SDK closes
// a body as soon as the answer begins, and WriteTo then fails with io.EOF. On
// loopback net/http may still be looking for the body's end, takes that for a
// broken connection and cuts the answer off, so the SDK repeats a call that worked.
type plainBodies struct{ next aws.HTTPClient }

func (c plainBodies) Do(r *http.Request) (*http.Response, error) {
	if r.Body != nil && r.Body != http.NoBody {
		plain := *r
		plain.Body, r = struct{ io.ReadCloser }{r.Body}, &plain
	}
	return c.next.Do(r)
}
