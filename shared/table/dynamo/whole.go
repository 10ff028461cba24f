package dynamo

import (
	"bytes"
	"io"
	"net/http"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
)

// wholeRequests sends a small request's headers and body in one write. net/http does
// that only for a body that it knows to be in memory, which the SDK's wrapper
// hides, and the second write is the dearest step of a call.
type wholeRequests struct{ next dynamodb.HTTPClient }

func (c wholeRequests) Do(r *http.Request) (*http.Response, error) {
	if r.ContentLength > 0 {
		body := make([]byte, r.ContentLength)
		if _, err := io.ReadFull(r.Body, body); err != nil {
			return nil, err
		}
		whole := *r
		whole.Body, r = io.NopCloser(bytes.NewReader(body)), &whole
	}
	return c.next.Do(r)
}
