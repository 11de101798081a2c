package document

import (
	"slices"
	"strings"
	"unicode"
)

// maxSimpleScalar keeps keys under YAML's limit of 1,024 characters.
const maxSimpleScalar = 1000

// parseSimpleYAML reads the YAML that programs write, and so every large file,
// in a fraction of the library's time and memory: block mappings and lists, flow
// ones that fit on a line, comments, and scalars with no escapes. It returns nil
// for anything else, valid or not, which is left to the library.
func parseSimpleYAML(text string) *Value {
	p := simpleParser{text: text, line: 1}
	if !p.document() {
		return nil
	}
	return &p.stack[0]
}

// isSimpleYAML reports whether parseSimpleYAML would read a text, and keeps none of its values.
func isSimpleYAML(text string) bool {
	p := simpleParser{text: text, line: 1, checksOnly: true}
	return p.document()
}

// A simpleParser's methods each push one value, or return false to give up.
type simpleParser struct {
	text                string
	at, line, lineStart int
	stack               []Value // open lists and mappings, each followed by its items so far
	checksOnly          bool    // the stack has only the last value
}

func (p *simpleParser) document() bool {
	if strings.ContainsFunc(p.text, func(r rune) bool { return (r < ' ' || r > '~') && r != '\n' && !unicode.IsGraphic(r) }) {
		return false
	}
	p.skipBlank()
	if p.column() == 0 && strings.HasPrefix(p.text[p.at:], "---\n") {
		p.at += len("---")
		p.skipBlank()
	}
	return p.block(1) && p.at >= len(p.text)
}

func (p *simpleParser) push(v Value) {
	if p.checksOnly {
		p.stack = p.stack[:0]
	}
	p.stack = append(p.stack, v)
}

// peek returns a byte ahead, with line ends for ever after the text.
func (p *simpleParser) peek(ahead int) byte {
	if p.at+ahead >= len(p.text) {
		return '\n'
	}
	return p.text[p.at+ahead]
}

func (p *simpleParser) column() int {
	if p.at == len(p.text) {
		return -1
	}
	return p.at - p.lineStart
}

// isMark reports whether c is next, with a space or a line end after it.
func (p *simpleParser) isMark(c byte) bool {
	return p.peek(0) == c && (p.peek(1) == ' ' || p.peek(1) == '\n')
}

func (p *simpleParser) skipSpaces() {
	for p.peek(0) == ' ' {
		p.at++
	}
}

// skipBlank moves past spaces, comments and line ends, and reports whether it left the line.
func (p *simpleParser) skipBlank() bool {
	for start := p.line; ; p.line, p.lineStart = p.line+1, p.at {
		p.skipSpaces()
		if p.peek(0) == '#' && (p.column() == 0 || p.text[p.at-1] == ' ') {
			for p.peek(0) != '\n' {
				p.at++
			}
		}
		if p.at == len(p.text) || p.peek(0) != '\n' {
			return p.at == len(p.text) || p.line > start
		}
		p.at++
	}
}

func (p *simpleParser) open(k Kind) int {
	p.push(Value{Kind: k, Row: int32(p.line)})
	return len(p.stack) - 1
}

func (p *simpleParser) close(at int) bool {
	if p.checksOnly {
		return true
	}
	p.stack[at].Items = slices.Clone(p.stack[at+1:])
	p.stack = p.stack[:at+1]
	return true
}

// block reads a value that takes whole lines, and moves to what follows it.
func (p *simpleParser) block(depth int) bool {
	if depth > MaxDepth {
		return false
	}
	if p.isMark('-') {
		return p.blockList(depth)
	}
	if start := p.at; p.scalar() {
		if !p.isMark(':') {
			return p.skipBlank()
		}
		p.at, p.stack = start, p.stack[:len(p.stack)-1]
		return p.blockMapping(depth)
	}
	return p.flow(depth) && p.skipBlank()
}

func (p *simpleParser) blockList(depth int) bool {
	indent, at := p.column(), p.open(List)
	for p.column() == indent && p.isMark('-') {
		p.at++
		p.skipBlank()
		if p.column() <= indent || !p.block(depth+1) {
			return false
		}
	}
	return p.close(at)
}

func (p *simpleParser) blockMapping(depth int) bool {
	indent, at := p.column(), p.open(Mapping)
	for p.column() == indent {
		if !p.key() {
			return false
		}
		if sameLine := !p.skipBlank(); sameLine {
			if !p.flow(depth+1) || !p.skipBlank() {
				return false
			}
		} else if p.column() < indent || p.column() == indent && !p.isMark('-') || !p.block(depth+1) {
			return false
		}
	}
	return p.close(at)
}

func (p *simpleParser) key() bool {
	if !p.scalar() || !p.isMark(':') || p.stack[len(p.stack)-1].Text == "<<" {
		return false
	}
	p.at++
	return true
}

// flow reads a scalar, or a list or mapping that ends on its line.
func (p *simpleParser) flow(depth int) bool {
	k, end := List, byte(']')
	if p.peek(0) == '{' {
		k, end = Mapping, '}'
	} else if p.peek(0) != '[' {
		return p.scalar()
	}
	if depth > MaxDepth {
		return false
	}
	at := p.open(k)
	for more := true; more; more = p.peek(0) == ',' {
		p.at++
		p.skipSpaces()
		if p.peek(0) == end {
			break
		}
		if k == Mapping && !p.key() {
			return false
		}
		p.skipSpaces()
		if !p.flow(depth + 1) {
			return false
		}
		p.skipSpaces()
	}
	if p.peek(0) != end {
		return false
	}
	p.at++
	return p.close(at)
}

// scalar does not move if it gives up.
func (p *simpleParser) scalar() bool {
	v, size := Value{Kind: Scalar, Row: int32(p.line)}, 0
	switch first := p.peek(0); {
	case first == '"' || first == '\'':
		for size = 1; p.peek(size) != first; size++ {
			if c := p.peek(size); c == '\n' || c == '\\' {
				return false
			}
		}
		v.Text, size = p.text[p.at+1:p.at+size], size+1
	case isWordByte(first) || first == '-' && isWordByte(p.peek(1)):
		for i := 0; ; i++ {
			if c := p.peek(i); isWordByte(c) || c == '.' || c == '-' || c == '#' && i == size {
				size = i + 1
			} else if c != ' ' {
				break
			}
		}
		v.Text = p.text[p.at : p.at+size]
		if v.Text == "null" || v.Text == "Null" || v.Text == "NULL" {
			v.Kind = Null
		}
	}
	if size == 0 || size > maxSimpleScalar {
		return false
	}
	p.at += size
	p.push(v)
	return true
}

func isWordByte(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c >= 0x80 ||
		c == '_' || c == '/' || c == '+' || c == '(' || c == ')'
}
