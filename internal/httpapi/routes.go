package httpapi

import (
	_ "embed"
	"fmt"
	"net/http"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/rwad/rwad/internal/grpcapi"
)

//go:embed routes.yaml
var routesFile []byte

// A route is an HTTP method and a path as routes.yaml has it, such as "/v1/lightpaths/{id}".
type route struct{ verb, path string }

// routeOf returns the route that the gateway has matched. It writes {id} as {id=*}.
func routeOf(verb string, pattern runtime.Pattern) route {
	return route{verb: verb, path: strings.ReplaceAll(pattern.String(), "=*}", "}")}
}

// readRoutes returns the RPC of each route. The generated code knows that too, but does
// not tell before it has read the body.
func readRoutes() (map[route]grpcapi.Method, error) {
	var file struct {
		HTTP struct {
			Rules []struct{ Selector, Get, Post, Put, Delete string }
		}
	}
	if err := yaml.Unmarshal(routesFile, &file); err != nil {
		return nil, fmt.Errorf("routes.yaml: %w", err)
	}
	methods := map[route]grpcapi.Method{}
	for _, rule := range file.HTTP.Rules {
		method, ok := grpcapi.FindMethod(protoreflect.FullName(rule.Selector))
		if !ok {
			return nil, fmt.Errorf("routes.yaml: %q is no RPC", rule.Selector)
		}
		paths := map[string]string{http.MethodGet: rule.Get, http.MethodPost: rule.Post, http.MethodPut: rule.Put, http.MethodDelete: rule.Delete}
		for verb, path := range paths {
			if path != "" {
				methods[route{verb: verb, path: path}] = method
			}
		}
	}
	return methods, nil
}
