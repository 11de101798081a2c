package server

import (
	"crypto/tls"
	"os"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func TestAlertRulesNameRealSeries(t *testing.T) {
	var file struct {
		Groups []struct {
			Rules []struct{ Alert, Expr string }
		}
	}
	if err := yaml.Unmarshal(must(os.ReadFile("../../contrib/rwad.rules.yaml")), &file); err != nil || len(file.Groups) == 0 {
		t.Fatalf("no rules: %v", err)
	}
	site := newSite(t)
	s := launch(t, must(site.load(head+"access: {"+serverTLS+"}", Flags{Listen: anyPorts})).Config)
	trust := &tls.Config{RootCAs: site.ca.Pool}
	client := rwav1.NewRWAServiceClient(s.dial(trust))
	must(add(t.Context(), client, coastToCoast))
	must(client.SetNodeState(t.Context(), &rwav1.SetNodeStateRequest{Node: "Seattle", Down: proto.Bool(true)}))
	_, scrape := s.get(trust, "/metrics", "")
	if want := `rwad_lightpaths_by_condition{condition="down"} 1`; !strings.Contains(scrape, want+"\n") {
		t.Errorf("the metrics lack %s", want)
	}

	selector := regexp.MustCompile(`(rwad_\w+)(?:\{(.*?)\})?`) // a name, and at most one label
	for _, group := range file.Groups {
		for _, rule := range group.Rules {
			selectors := selector.FindAllStringSubmatch(rule.Expr, -1)
			if len(selectors) == 0 && !strings.HasPrefix(rule.Expr, "up{") { // which Prometheus itself makes
				t.Errorf("%s names no metric", rule.Alert)
			}
			for _, parts := range selectors {
				if series := regexp.MustCompile(`(?m)^` + parts[1] + `[{ ].*` + regexp.QuoteMeta(parts[2])); !series.MatchString(scrape) {
					t.Errorf("%s: there is no %s", rule.Alert, parts[0])
				}
			}
		}
	}
}
