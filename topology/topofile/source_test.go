package topofile

import "testing"

func TestCommentsAboveJSON(t *testing.T) {
	const (
		native   = `{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"from": "A", "to": "B", "km": 3}]}`
		nodeLink = `{"directed": false, "nodes": [{"id": "A"}, {"id": "B"}], "links": [{"source": "A", "target": "B", "km": 3}]}`
	)
	for _, comment := range []string{"# metro\n\n", "// metro, 2026\n// {draft}\n", "/* metro\n*/\n"} {
		checkReadings(t, "json", []reading{{"native", comment + native, "A,B: A=B 3", nil}})
		checkReadings(t, "node-link", []reading{{"node-link", comment + nodeLink, "A,B: A=B 3", nil}})
		checkRefusals(t, []refusal{
			{"broken", comment + "{\"nodes\": [\n}", []string{"f:4: not valid JSON"}},
			{"mistake", comment + "{\"nodes\": [\n{\"name\": \"A\", \"colour\": 1}]}", []string{"f:4: "}},
		})
	}
	checkReadings(t, "yaml", []reading{{"quoted keys", "# metro\n" + native + " # the end", "A,B: A=B 3", nil}})
}
