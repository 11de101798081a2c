package linktable

import (
	"regexp"
	"strings"
)

var (
	// networkXLine matches two nodes, which may be tuples, and the dictionary of their edge.
	networkXLine = regexp.MustCompile(`^(\([^()]*\)|[^\s,;:{\[-][^\s,;:]*)[\s,;]+(\([^()]*\)|[^\s,;:]+)[\s,;]+(\{(?:['"].*)?\})$`)
	// attribute matches a key and its value, which NumPy may have wrapped as np.float64(1.5).
	attribute = regexp.MustCompile(`['"]([^'"]+)['"]:\s*(?:np\.\w+\()?['"]?([^,'")}]*)`)
)

// networkXWords reads a line of NetworkX's write_edgelist, such as "A B {'weight': 10}", as the words
// of a plain edge list. The key is that of the length, which is the weight only for want of another.
func networkXWords(line string) (words []string, key string) {
	if !strings.HasSuffix(line, "}") {
		return nil, ""
	}
	parts := networkXLine.FindStringSubmatch(line)
	if parts == nil {
		return nil, ""
	}
	for _, node := range parts[1:3] {
		words = append(words, strings.Clone(strings.ReplaceAll(strings.Trim(node, "()"), " ", "")))
	}
	for _, pair := range attribute.FindAllStringSubmatch(parts[3], -1) {
		name, value := pair[1], strings.TrimSpace(pair[2])
		isBetter := key == "" && name == "weight" || (key == "" || key == "weight") && lengthColumnOf(name) != ""
		if isBetter && value != "None" && value != "nan" {
			words, key = append(words[:2], value), name
		}
	}
	return words, key
}
