package topofile

import (
	"regexp"
	"strings"

	"github.com/rwad/rwad/topology"
)

var (
	sndlibStart  = regexp.MustCompile(`^(\s|#.*\n)*(?i:\?SNDlib|(META|NODES)\s*\()`)
	sndlibHeader = regexp.MustCompile(`^(?:\s|#.*\n)*\?.*`)
	sndlibType   = regexp.MustCompile(`type:\s*(model|solution)`)
	sndlibName   = regexp.MustCompile(`(?m)^# network (\S+)\s*$`)
)

const sndlibUnused = "SNDlib's link ids, capacities, costs and limits on paths are not used"

func isSNDlibNative(s *source) bool { return sndlibStart.MatchString(s.head()) }

func isSNDlibXML(s *source) bool { return s.xml.get("network", "networkStructure") != nil }

func readSNDlibXML(d *draft, src *source) {
	root, g := d.field("network", src.xml.get("network")), newGraph(d)
	structure := root.get("networkStructure")
	inPixels := structure.get("nodes").get("coordinatesType").text() == "pixel"
	if inPixels {
		d.warn("the coordinates were dropped: they are pixels")
	}
	for node := range structure.get("nodes").each("node") {
		var spec topology.NodeSpec
		if at := node.get("coordinates"); !inPixels {
			spec.Position = positionAt(at.get("x"), at.get("y"))
		}
		g.addNode(node.v.line(), node.get("id").text(), spec)
	}
	if !g.nameNodes() {
		return
	}
	for link := range structure.get("links").each("link") {
		g.addLink(link, "source", "target", topology.LinkSpec{})
	}
	for demand := range root.get("demands").each("demand") {
		g.addDemand(demand, "source", "target", "demandValue")
	}
	d.warn(sndlibUnused)
	d.adapt(unstated)
}

// readSNDlibNative reads sections such as "NODES ( … )", with a record to a line.
func readSNDlibNative(d *draft, src *source) {
	header := sndlibHeader.FindString(src.head())
	headerLines := strings.Count(header, "\n")
	if other := sndlibType.FindStringSubmatch(header); other != nil {
		d.giveUp(headerLines+1, "this is an SNDlib %s; give the file of type network", other[1])
		return
	}
	g := newGraph(d)
	if name := sndlibName.FindStringSubmatch(src.head()); name != nil {
		g.nameNetwork(name[1])
	}
	sections := readSNDlibSections(d, src.text[len(header):], headerLines+1)
	if d.unreadable {
		return
	}
	for record := range sndlibRecords(sections["NODES"]) {
		readSNDlibNode(g, record)
	}
	if !g.nameNodes() {
		return
	}
	for record := range sndlibRecords(sections["LINKS"]) {
		if e, ok := sndlibEnds(g, record, 2, "id ( source target ) …"); ok {
			d.addLink(record[0].line(), topology.LinkSpec{From: e.from, To: e.to})
		}
	}
	for record := range sndlibRecords(sections["DEMANDS"]) {
		if e, ok := sndlibEnds(g, record, 4, "id ( source target ) unit value …"); ok {
			d.addDemand(record[0].line(), e.from, e.to, valueOr(d.field("demand value", &record[3]).number(), 0))
		}
	}
	d.warn(sndlibUnused)
	d.adapt(unstated)
}

func readSNDlibNode(g *graph, record []value) {
	var node topology.NodeSpec
	switch {
	case record[0].kind == scalar && len(record) == 1:
	case record[0].kind == scalar && len(record) == 2 && record[1].kind == list && len(record[1].items) == 0:
	case record[0].kind == scalar && len(record) == 2 && len(record[1].items) == 2:
		lon, lat := &record[1].items[0], &record[1].items[1]
		lon.text = strings.TrimSuffix(lon.text, ",")
		node.Position = positionAt(g.d.field("longitude", lon), g.d.field("latitude", lat))
	default:
		g.d.mistake(record[0].line(), `expected a node as "id" or "id ( longitude latitude )"`)
	}
	if record[0].kind == scalar {
		g.addNode(record[0].line(), record[0].text, node)
	}
}

// sndlibEnds reads the ends of a link or a demand, which has some least count of parts.
func sndlibEnds(g *graph, record []value, least int, form string) (ends, bool) {
	line, lists := record[0].line(), 0
	for i := range record {
		if record[i].kind == list {
			lists++
		}
	}
	// Only a link's modules may follow as a list, and they end the record.
	if len(record) < least || len(record[1].items) != 2 || lists > 2 || lists == 2 && !endsInModules(record) {
		g.d.mistake(line, "expected %q, one to a line", form)
		return ends{}, false
	}
	from, hasFrom := g.find(line, "source", record[1].items[0].text)
	to, hasTo := g.find(line, "target", record[1].items[1].text)
	return ends{from: from, to: to}, hasFrom && hasTo
}

// endsInModules tells a list of modules, which follows numbers, from the ends of another link.
func endsInModules(record []value) bool {
	last, before := record[len(record)-1], record[len(record)-2]
	return last.kind == list && strings.Trim(before.text, "+-.,eE0123456789") == ""
}

// sndlibRecords yields the parts of each record. A word on a new line starts one.
func sndlibRecords(items []value) func(yield func([]value) bool) {
	return func(yield func([]value) bool) {
		start := 0
		for i := 1; i <= len(items); i++ {
			if i == len(items) || items[i].kind == scalar && items[i].row > items[i-1].row {
				if !yield(items[start:i]) {
					return
				}
				start = i
			}
		}
	}
}

// readSNDlibSections returns the items of each section, by its name in upper case.
func readSNDlibSections(d *draft, text string, line int) map[string][]value {
	root, failure := parseParentheses(text, line)
	if failure != nil {
		d.giveUpOn(failure)
		return nil
	}
	sections := map[string][]value{}
	for items := root.items; len(items) > 0; items = items[2:] {
		if len(items) == 1 || items[0].kind != scalar || items[1].kind != list {
			d.giveUp(items[0].line(), `expected a section such as "LINKS (", found %.64q`, items[0].text)
			return nil
		}
		switch name := strings.ToUpper(items[0].text); name {
		case "NODES", "LINKS", "DEMANDS":
			sections[name] = append(sections[name], items[1].items...)
		case "META", "ADMISSIBLE_PATHS":
		default:
			d.mistake(items[0].line(), "unknown section %.64q; expected META, NODES, LINKS, DEMANDS or ADMISSIBLE_PATHS", items[0].text)
		}
	}
	if _, ok := sections["LINKS"]; !ok {
		d.giveUp(0, "the file has no LINKS section; it may be cut short")
	}
	return sections
}

// parseParentheses returns a list of words and of lists.
func parseParentheses(text string, firstLine int) (*value, *mistake) {
	s, t := lexer{text: text, line: firstLine, brackets: "()"}, newTree(list)
	for t.failure == nil {
		switch word, line := s.next(); {
		case word == "" && t.depth() == 0:
			return t.end(), nil
		case word == "":
			return nil, &mistake{line: t.innermost().line(), message: "a ( is never closed; the file may be cut short"}
		case word == ")" && t.depth() == 0:
			return nil, &mistake{line: line, message: "this ) closes nothing"}
		case word == ")":
			t.end()
		case word == "(":
			t.begin(list, line)
		default:
			t.add(scalar, word, line)
		}
	}
	return nil, t.failure
}
