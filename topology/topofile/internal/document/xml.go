package document

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/rwad/rwad/internal/textfile"
)

var (
	xmlStart    = regexp.MustCompile(`^\s*<(\?xml|!--|!DOCTYPE|([\w.-]+:)?(graphml|networks?|rpc-reply|data|output|context|topology(-context)?)[\s/>])`)
	xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']`)
)

// FromDeclaredEncoding turns XML into UTF-8 if it is in another encoding and says
// which. Valid UTF-8 is left alone: editors save files so, and keep the declaration.
func FromDeclaredEncoding(data []byte) ([]byte, error) {
	declared := xmlEncoding.FindSubmatch(data[:min(len(data), 256)])
	declaresOther := declared != nil && !bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf"))
	if !declaresOther || len(data) > textfile.MaxBytes || utf8.Valid(data) {
		return data, nil
	}
	encoding, err := htmlindex.Get(string(declared[1]))
	if err != nil {
		return nil, fmt.Errorf("the encoding %q is not known; save the file as UTF-8", declared[1])
	}
	decoded, err := encoding.NewDecoder().Bytes(data)
	if err != nil || bytes.ContainsRune(decoded, utf8.RuneError) {
		return nil, fmt.Errorf("the file is not in %s, as it declares; save it as UTF-8", declared[1])
	}
	return decoded, nil
}

// parseXML returns a mapping that holds the root element. An element is a mapping
// of its attributes and children, by local name, or a scalar if it has neither.
// Either way it keeps its text. Entities that a document defines are refused.
func parseXML(text string) (*Value, *Mistake) {
	bound := 2 * (countMarks(text, "<", "=") - countMarks(text, "</")) // a name and a value for each element and attribute
	if bound > maxValues {
		// The decoder gathers all the attributes of an element before they can be counted.
		const maxAttributes = 100_000
		for tag := range strings.SplitSeq(text, "<") {
			if strings.Count(tag, "=") > maxAttributes {
				return nil, tooMany(0, maxValues)
			}
		}
	}
	return Build(Mapping, bound, func(t *Tree) (*Value, *Mistake) { return walkXML(t, text) })
}

func walkXML(t *Tree, text string) (*Value, *Mistake) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var texts [MaxDepth + 2][]byte // of each open element
	for t.Failure == nil {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return t.End(), nil
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, &Mistake{Line: syntax.Line, Message: fmt.Sprintf("not valid XML: %.200s", syntax.Msg)}
		} else if err != nil {
			return nil, &Mistake{Line: line, Message: fmt.Sprintf("not valid XML: %.200s", err.Error())}
		}
		switch token := token.(type) {
		case xml.StartElement:
			if t.Depth() == 0 && t.count > 0 {
				return nil, &Mistake{Line: line, Message: "not valid XML: a second document starts here"}
			}
			t.Add(Scalar, token.Name.Local, line)
			t.Begin(Mapping, line)
			for _, attribute := range token.Attr {
				if attribute.Name.Space == "" && attribute.Name.Local != "xmlns" {
					t.Add(Scalar, attribute.Name.Local, line)
					t.Add(Scalar, attribute.Value, line)
				}
			}
		case xml.CharData:
			texts[t.Depth()] = append(texts[t.Depth()], token...)
		case xml.EndElement:
			content := &texts[t.Depth()]
			v := t.End()
			v.Text, *content = string(bytes.TrimSpace(*content)), (*content)[:0]
			if len(v.Items) == 0 {
				v.Kind = Scalar
			}
		}
	}
	return nil, t.Failure
}

// Content returns the text of an element as a scalar.
func (v *Value) Content() *Value { return &Value{Kind: Scalar, Text: v.Text, Row: v.Row} }
