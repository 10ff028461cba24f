package gateway

import (
	"context"
	"net/http"
	"reflect"
	"strconv"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"sessionguard/shared/manifest"
)

func init() {
	huma.NewError = invalidInput
	huma.DefaultArrayNullable = false
	huma.ValidateStrictCasing = true
}

// Doc describes a route in the OpenAPI document.
type Doc struct {
	// ID is the operationId, and with it the name of generated client methods.
	ID          string
	Tag         string
	Summary     string
	Description string
	// Status is that of success; 200 if unset.
	Status int
	// Answers lists the statuses whose body is neither the output nor a plain
	// Problem. Those from 400 up are problem+json.
	Answers map[int]reflect.Type
	// AnyTenant lets a superadmin call without naming a tenant.
	AnyTenant bool
}

// Register serves a JSON route. I and O are huma's input and output structs.
func Register[I, O any](a *API, route *manifest.Route, doc Doc, handle func(context.Context, *Call, *I) (*O, error)) {
	a.routes[route.Key()] = endpoint{route: route, json: true, anyTenant: doc.AnyTenant}
	op := huma.Operation{
		OperationID: doc.ID, Method: route.Method, Path: route.Path, Tags: []string{doc.Tag},
		Summary: doc.Summary, Description: doc.Description, DefaultStatus: doc.Status,
	}
	register := func() {
		huma.Register(a.huma, op, func(ctx context.Context, in *I) (*O, error) {
			out, err := handle(ctx, callOf(ctx), in)
			if err != nil {
				return nil, answerFor(ctx, err)
			}
			return out, nil
		})
	}
	if a.unbuilt != nil {
		a.unbuilt[route.Key()] = register
		return
	}
	a.describeAnswers(&op, doc.Answers)
	describeCallers(&op, route)
	register()
}

// Reply is an output that is only a JSON body.
type Reply[T any] struct{ Body T }

// OK wraps a body.
func OK[T any](body T) (*Reply[T], error) { return &Reply[T]{body}, nil }

// OpenAPI returns the description of the routes registered so far.
func (a *API) OpenAPI() *huma.OpenAPI {
	for routeKey := range a.unbuilt {
		a.build(routeKey)
	}
	return a.huma.OpenAPI()
}

func (a *API) describeAnswers(op *huma.Operation, answers map[int]reflect.Type) {
	op.Responses = map[string]*huma.Response{"default": a.response("An error", problemType, reflect.TypeFor[Problem]())}
	for status, body := range answers {
		mediaType := "application/json"
		if status >= http.StatusBadRequest {
			mediaType = problemType
		}
		op.Responses[strconv.Itoa(status)] = a.response(http.StatusText(status), mediaType, body)
	}
}

func (a *API) response(description, mediaType string, body reflect.Type) *huma.Response {
	schema := a.OpenAPI().Components.Schemas.Schema(body, true, "")
	return &huma.Response{Description: description, Content: map[string]*huma.MediaType{mediaType: {Schema: schema}}}
}

func describeCallers(op *huma.Operation, route *manifest.Route) {
	for _, scheme := range []struct {
		kinds manifest.Callers
		name  string
	}{{manifest.Session, "sessionToken"}, {manifest.Key, "apiKey"}, {manifest.User | manifest.Admin, "providerToken"}} {
		if route.Callers&scheme.kinds != 0 {
			op.Security = append(op.Security, map[string][]string{scheme.name: {}})
		}
	}
	if route.Permission != "" {
		op.Extensions = map[string]any{"x-permission": route.Permission}
	}
}

func newHuma(a *API) huma.API {
	bearer := func(description string) *huma.SecurityScheme {
		return &huma.SecurityScheme{Type: "http", Scheme: "bearer", Description: description}
	}
	return huma.NewAPI(huma.Config{
		OpenAPI: &huma.OpenAPI{
			OpenAPI: "3.1.0",
			Info: &huma.Info{
				Title: "sessionguard", Version: "1",
				Description: "Session security beside your identity provider. An API key or an admin needs the " +
					"permission in a route's x-permission. A superadmin adds ?tenant_id= to act in a tenant.",
			},
			Components: &huma.Components{
				Schemas: huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer),
				SecuritySchemes: map[string]*huma.SecurityScheme{
					"sessionToken":  bearer("The token from a login."),
					"apiKey":        bearer("A tenant's API key, for its backend."),
					"providerToken": bearer("A JWT from an identity provider that the tenant trusts."),
				},
			},
		},
		Formats:       map[string]huma.Format{"application/json": huma.DefaultJSONFormat, "json": huma.DefaultJSONFormat},
		DefaultFormat: "application/json",
	}, adapter{a})
}

// adapter files huma's handlers under their route keys.
type adapter struct{ api *API }

func (ad adapter) Handle(op *huma.Operation, handle func(huma.Context)) {
	key := op.Method + " " + op.Path
	e := ad.api.routes[key]
	e.serve = func(w http.ResponseWriter, r *http.Request) { handle(humago.NewContext(op, r, w)) }
	ad.api.routes[key] = e
}

// ServeHTTP is required of an adapter, but API Gateway does the routing.
func (adapter) ServeHTTP(w http.ResponseWriter, r *http.Request) { http.NotFound(w, r) }
