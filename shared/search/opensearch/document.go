package opensearch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"

	"sessionguard/shared/core/session"
	"sessionguard/shared/platform/fold"
	"sessionguard/shared/search"
	"sessionguard/shared/search/column"
	"sessionguard/shared/search/query"
	"sessionguard/shared/search/view"
)

type document struct {
	Tenant  string              `json:"tenant"`
	ID      string              `json:"id"`
	Expires int64               `json:"expires"`
	Address string              `json:"address,omitempty"`
	Number  map[string]int64    `json:"number"`
	Exact   map[string][]string `json:"exact"`
	Folded  map[string][]string `json:"folded"`
	Shown   map[string][]string `json:"shown"`
}

// seenAfter is the microseconds from login to last activity, which decide
// whether a lapse was idleness or age.
const seenAfter = "seen_after"

// slackUntil is the end of a session's [session.Slack]. A session without slack lacks it.
const slackUntil = "slack_until"

func documentOf(r session.Record, contact session.Contact, expires int64) *document {
	row := view.ForAdmin(r)
	row.SetContact(contact)
	d := &document{
		Tenant: r.Tenant, ID: r.ID, Expires: expires, Address: row.Address,
		Number: map[string]int64{seenAfter: (r.LastSeen.Sub(r.CreatedAt()) + r.Slack.Duration()).Microseconds()},
		Exact:  map[string][]string{}, Folded: map[string][]string{}, Shown: map[string][]string{},
	}
	if r.Slack > 0 {
		d.Number[slackUntil] = r.LastSeen.Add(r.Slack.Duration()).UnixMicro()
	}
	if expires == 0 {
		d.Expires = math.MaxInt64
	}
	for _, c := range column.All() {
		v := c.Value(&row)
		if c.ShownOnly || !v.Known {
			continue
		}
		if c.Type.Numeric() {
			d.Number[c.Name] = v.Int
		}
		for _, text := range v.Texts {
			d.Exact[c.Name] = append(d.Exact[c.Name], query.Comparable(c, text))
			if c.Type == column.ID {
				d.Folded[c.Name] = append(d.Folded[c.Name], fold.Text(text))
			}
		}
	}
	for _, c := range search.Dimensions {
		d.Shown[c.Name] = c.Value(&row).Texts
	}
	return d
}

func numberField(c *column.Column) string { return "number." + c.Name }

func exactField(c *column.Column) string { return "exact." + c.Name }

func foldedField(c *column.Column) string {
	if c.Type == column.ID {
		return "folded." + c.Name
	}
	return exactField(c)
}

// template types fields by rule, so that a new column needs no new mapping.
const template = `{
  "index_patterns": [%q],
  "template": {
    "settings": {"number_of_shards": 4, "auto_expand_replicas": "0-1"},
    "mappings": {
      "date_detection": false,
      "dynamic_templates": [
        {"numbers": {"path_match": "number.*", "mapping": {"type": "long"}}},
        {"texts": {"match_mapping_type": "string", "mapping": {"type": "keyword", "ignore_above": 8000}}}
      ],
      "properties": {
        "tenant": {"type": "keyword"},
        "id": {"type": "keyword"},
        "expires": {"type": "long"},
        "address": {"type": "ip"},
        "number": {"properties": {"created_at": {"type": "long"}}}
      }
    }
  }
}`

// prepare makes the index. Its mapping is in a template, so that an index that
// is deleted comes back right with the next write.
func (ix *Index) prepare(ctx context.Context) error {
	if ix.prepared.Load() {
		return nil
	}
	if _, err := call[struct{}](ctx, ix, http.MethodPut, "/_index_template/"+ix.name, fmt.Appendf(nil, template, ix.name)); err != nil {
		return err
	}
	_, err := call[struct{}](ctx, ix, http.MethodPut, "/"+ix.name, []byte("{}"))
	if f, ok := errors.AsType[failure](err); ok && f.Type == "resource_already_exists_exception" {
		err = nil
	}
	ix.prepared.Store(err == nil)
	return err
}
