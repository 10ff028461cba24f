package plan_test

import (
	"slices"
	"testing"

	"sessionguard/infra/plan"
	"sessionguard/shared/manifest"
	"sessionguard/shared/table"
)

func TestAuditEventsCannotBeChanged(t *testing.T) {
	events := plan.TableARN(table.Events, "")
	var erasers []string
	for _, f := range manifest.Functions() {
		for _, action := range []string{"dynamodb:UpdateItem", "dynamodb:BatchWriteItem", "dynamodb:*"} {
			if plan.Allows(f, action, events) {
				t.Errorf("%s may %s on audit events", f.Name, action)
			}
		}
		if plan.Allows(f, "dynamodb:DeleteItem", events) {
			erasers = append(erasers, f.Name)
			if len(f.Routes) > 0 || len(erasers) > 1 {
				t.Errorf("%v may delete audit events; only one function, without routes, should", erasers)
			}
		}
	}
}

func TestAllows(t *testing.T) {
	queue := &manifest.Queue{Name: "work"}
	f := &manifest.Function{
		Name: "f", Sends: []*manifest.Queue{queue},
		Grants: []manifest.Grant{manifest.ReadState, manifest.AppendEvents, manifest.SendSMS},
	}
	for _, c := range []struct {
		action   string
		resource plan.Expr
		want     bool
	}{
		{"dynamodb:Query", plan.TableARN(table.State, table.ByDevice), true},
		{"dynamodb:Scan", plan.TableARN(table.State, ""), false},
		{"dynamodb:PutItem", plan.TableARN(table.State, ""), false},
		{"dynamodb:PutItem", plan.TableARN(table.Events, ""), true},
		{"dynamodb:GetItem", plan.TableARN(table.Events, ""), false},
		{"sqs:SendMessage", plan.ARN(plan.QueueID(queue)), true},
		{"sqs:ReceiveMessage", plan.ARN(plan.QueueID(queue)), false},
		{"sns:Publish", "+15555550100", true},
		{"sns:Publish", plan.Ref(plan.AlarmTopic), false},
		{"ses:SendEmail", plan.MailIdentities, false},
	} {
		if got := plan.Allows(f, c.action, c.resource); got != c.want {
			t.Errorf("%s on %s: got %v", c.action, c.resource, got)
		}
	}
}

func TestFilters(t *testing.T) {
	for _, c := range []struct {
		stream manifest.Stream
		want   []string
	}{
		{manifest.Stream{}, []string{`{"eventName":["INSERT"]}`}},
		{manifest.Stream{Changes: true}, nil},
		{manifest.Stream{Kinds: []string{"a", "b"}}, []string{`{"eventName":["INSERT"],"dynamodb":{"NewImage":{"kind":{"S":["a","b"]}}}}`}},
		{manifest.Stream{Kinds: []string{"a"}, Changes: true}, []string{
			`{"dynamodb":{"NewImage":{"kind":{"S":["a"]}}}}`,
			`{"eventName":["REMOVE"],"dynamodb":{"OldImage":{"kind":{"S":["a"]}}}}`,
		}},
	} {
		if got := plan.Filters(&c.stream); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v, want %v", c.stream, got, c.want)
		}
	}
}

func TestRouteID(t *testing.T) {
	id := func(path string) string { return plan.RouteID(&manifest.Route{Method: "GET", Path: path}) }
	if id("/users/{id}") != id("/users/{user_id}") {
		t.Error("renaming a parameter replaces the route")
	}
	if id("/a-b") == id("/a/b") || id("/{a}") == id("/{a+}") {
		t.Error("different routes share an id")
	}
}
