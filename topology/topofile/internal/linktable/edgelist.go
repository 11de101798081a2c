package linktable

import (
	"cmp"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

var (
	// markup matches a first line of YAML, JSON, XML, GML, DOT or SNDlib.
	markup      = regexp.MustCompile(`^([-{\[<?&!\x60]|%(YAML|TAG)|Creator\s+"|graph$)|:(\s|$)|^"\w+":|[\[{(]$`)
	edgeWord    = regexp.MustCompile(`"[^"]*"|[^\s\pZ]+`)
	edgeHeading = regexp.MustCompile(`^(?i:(from|source|src|node_?[1a]) (to|target|destination|dest|dst|node_?[2bz])` +
		`( (km|(length|distance|dist|weight)(_?km| ?\(km\))?))?)$`)
)

// edgeLines yields the number and the text of each line that is not blank or a comment.
func edgeLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			line = strings.TrimSpace(line)
			isComment := line == "" || line[0] == '#' || strings.HasPrefix(line, "//") || line[0] == '%' && !markup.MatchString(line)
			if !isComment && !yield(number, line) {
				return
			}
		}
	}
}

// IsEdgeList reports whether the first line that is no comment is free of the marks of
// other formats.
func IsEdgeList(s *document.Source) bool {
	for _, line := range edgeLines(s.Text) {
		words, _ := networkXWords(line)
		return words != nil || !startsNativeYAML(line) && !markup.MatchString(line[:min(len(line), 4*topology.MaxNameBytes)])
	}
	return false
}

// startsNativeYAML knows rwad's own keys even before a no-break space, so that the reader of YAML can name that.
func startsNativeYAML(line string) bool {
	key, _, found := strings.Cut(line, ":\u00a0")
	return found && slices.Contains([]string{"name", "version", "grid", "nodes", "links"}, key)
}

// edgeWords splits a line at spaces, or only at tabs if those give three columns.
// It stops at a comment, and finds no words in a line far too long for a link.
func edgeWords(line string) []string {
	if len(line) > 16*topology.MaxNameBytes {
		return nil
	}
	words := edgeWord.FindAllString(line, 16)
	if i := slices.IndexFunc(words, func(word string) bool { return word[0] == '#' && !textfile.IsCellError(word) }); i >= 0 {
		words = words[:i]
	} else if columns := strings.Split(line, "\t"); len(words) > 3 && len(columns) == 3 {
		words = columns
	}
	for i, word := range words {
		word = strings.TrimSpace(word)
		if len(word) > 1 && word[0] == '"' && word[len(word)-1] == '"' {
			word = strings.TrimSpace(word[1 : len(word)-1])
		}
		words[i] = strings.Clone(word)
	}
	return words
}

// A declaredCount is a number of nodes or links at the top of an edge list.
type declaredCount struct{ line, n int }

// ReadEdgeList reads lines of "from to [km]". Above them may stand a count of
// nodes, a count of links and a heading.
func ReadEdgeList(d *draft.Draft, src *document.Source) {
	var counts []declaredCount
	var marks textfile.Marks
	for _, line := range edgeLines(src.Text) {
		if !strings.Contains(line, ",") {
			continue
		}
		if words := edgeWords(line); len(words) == 3 {
			marks.See(words[2])
		}
	}
	markLines := map[byte]int{}      // the last line with each decimal mark
	heading, hasWeights := "", false // of the lengths
	for number, line := range edgeLines(src.Text) {
		words, key := networkXWords(line)
		if words == nil {
			words = edgeWords(line)
		}
		atTop := len(d.Spec.Links) == 0
		hasWeights = hasWeights || key == "weight"
		n, err := strconv.Atoi(strings.Join(words, " "))
		switch {
		case d.ShouldStop():
			d.GiveUp(number, "the rest was not read")
			return
		case atTop && len(counts) < 2 && err == nil && n >= 0:
			counts = append(counts, declaredCount{line: number, n: n})
		case atTop && edgeHeading.MatchString(strings.Join(words, " ")):
		case atTop && len(words) > 2 && isLooseHeader(textfile.Row{Cells: words[:3]}) && isEdgeLength(strings.Join(words[2:], " ")):
			heading = strings.Join(words[2:], " ")
		case len(words) < 2 || len(words) > 3 || strings.HasSuffix(words[0], ",") || strings.HasSuffix(words[0], ";"):
			d.Mistake(number, "expected \"from to\" or \"from to km\", with spaces or tabs between, but found %.64q", line)
		default:
			d.AddLink(number, readEdge(d, number, words, &marks, lengthColumnOf(cmp.Or(key, heading))))
			if i := strings.IndexAny(words[len(words)-1], ".,"); i >= 0 && len(words) == 3 {
				markLines[words[2][i]] = number
			}
		}
	}
	if len(d.Spec.Links) == 0 {
		d.Mistakes = d.Mistakes[:min(len(d.Mistakes), 1)]
		d.GiveUpOnFormat()
		return
	}
	if len(markLines) > 1 && !d.HasMistakes() {
		d.Mistake(markLines['.'], "km: this point may group thousands, since line %d has a decimal comma; use one mark throughout", markLines[','])
	}
	if hasWeights {
		d.Warn("the weights were taken as lengths in km")
	}
	if len(counts) == 0 && !d.HasMistakes() {
		counts = takeInstance(d)
	}
	if len(counts) == 0 && !d.HasMistakes() {
		counts = takeCountsLine(d)
	}
	reconcileSpellings(d)
	addEdgeNodes(d)
	if !d.HasMistakes() {
		checkTitle(d)
		checkMissingEnds(d)
		checkCounts(d, counts)
	}
	d.Adapt(draft.Unstated)
}

func isEdgeLength(heading string) bool {
	return lengthColumnOf(heading) != "" || strings.EqualFold(heading, "weight") || heading == "w"
}

func readEdge(d *draft.Draft, line int, words []string, marks *textfile.Marks, unit string) topology.LinkSpec {
	link := topology.LinkSpec{From: words[0], To: words[1]}
	if len(words) == 3 {
		km, err := textfile.Number(words[2])
		if err != nil {
			km, err = marks.Number(words[2])
		}
		if err != nil {
			d.Mistake(line, "km: %v", err)
		}
		link.KM = new(inKM(km, unit))
	}
	return link
}

// takeCountsLine removes a first link that is really both counts on one line.
func takeCountsLine(d *draft.Draft) []declaredCount {
	first, rest, line := d.Spec.Links[0], d.Spec.Links[1:], d.LinkLine(0)
	nodes, nodesErr := strconv.Atoi(first.From)
	links, linksErr := strconv.Atoi(first.To)
	if first.KM != nil || len(rest) == 0 || nodesErr != nil || linksErr != nil {
		return nil
	}
	countsFit := links == len(rest) && nodes == len(firstMentions(rest))
	allHaveLengths := !slices.ContainsFunc(rest, func(link topology.LinkSpec) bool { return link.KM == nil })
	if allHaveLengths || countsFit && 2*len(opposites(rest)) == len(rest) {
		d.KeepLinks(func(i int) bool { return i > 0 })
		return []declaredCount{{line: line, n: nodes}, {line: line, n: links}}
	}
	if countsFit {
		d.Mistake(line, "this may be a link, or the counts of nodes and links; move a link down, or put each count on its own line")
	}
	return nil
}

// A mention is a node's name and the position of a link that ends there.
type mention struct {
	name string
	link int
}

func firstMentions(links []topology.LinkSpec) (mentions []mention) {
	seen := map[string]bool{}
	for i := range links {
		for _, name := range [...]string{links[i].From, links[i].To} {
			if !seen[name] {
				seen[name], mentions = true, append(mentions, mention{name: name, link: i})
			}
		}
	}
	return mentions
}

// addEdgeNodes adds nodes as they first appear or, if all are numbers, in rising order.
func addEdgeNodes(d *draft.Draft) {
	mentions := firstMentions(d.Spec.Links)
	if !slices.ContainsFunc(mentions, func(m mention) bool { return !draft.IsDigits(m.name) }) {
		slices.SortStableFunc(mentions, func(a, b mention) int {
			x, y := strings.TrimLeft(a.name, "0"), strings.TrimLeft(b.name, "0")
			return cmp.Or(len(x)-len(y), strings.Compare(x, y))
		})
	}
	for _, m := range mentions {
		d.AddNode(d.LinkLine(m.link), topology.NodeSpec{Name: m.name})
	}
}

// checkTitle looks for a title such as "Backbone 2026", which reads as a link
// that touches no other.
func checkTitle(d *draft.Draft) {
	first, rest := d.Spec.Links[0], d.Spec.Links[1:]
	if len(rest) == 0 || len(firstMentions(rest))+2 != len(d.Spec.Nodes) {
		return
	}
	if line := d.LinkLine(0); first.KM == nil && rest[0].KM != nil {
		d.Mistake(line, "this looks like a title, not a link; start it with #, or give it a length")
	} else {
		d.Warn("line %d was read as a link, though it touches no other; if it is a title, start it with #", line)
	}
}

// checkMissingEnds looks for lines such as "Total 1613.5", whose length reads as
// the name of a node that no other line has.
func checkMissingEnds(d *draft.Draft) {
	if d.HasMistakes() {
		return
	}
	degree, anyLength := map[string]int{}, false
	for _, link := range d.Spec.Links {
		degree[link.From]++
		degree[link.To]++
		anyLength = anyLength || link.KM != nil
	}
	for i, link := range d.Spec.Links {
		if link.KM != nil || degree[link.To] > 1 || !anyLength && draft.IsDigits(link.To) {
			continue
		}
		_, fromErr := textfile.Number(link.From)
		if _, toErr := textfile.Number(link.To); toErr == nil && (fromErr != nil || anyLength) {
			d.Mistake(d.LinkLine(i), "%q looks like a length, so an end is missing; if it is a node, give the link a length", link.To)
		}
	}
}

// checkCounts holds a file to its counts, which shows up one that was cut short.
func checkCounts(d *draft.Draft, counts []declaredCount) {
	if len(counts) > 0 {
		switch declared, found := counts[0], len(d.Spec.Nodes); {
		case declared.n < found:
			d.Mistake(declared.line, "the count of nodes is %d, but the links name %d", declared.n, found)
		case declared.n > found:
			d.Warn("the count of nodes is %d, but only the %d that have links were kept", declared.n, found)
		}
	}
	if len(counts) > 1 && counts[1].n != len(d.Spec.Links) {
		// The count may be of pairs, where both directions are listed.
		if 2*counts[1].n != len(d.Spec.Links) || !isDirected(d.Spec.Links) {
			d.Mistake(counts[1].line, "the count of links is %d, but %d follow", counts[1].n, len(d.Spec.Links))
		}
	}
}
