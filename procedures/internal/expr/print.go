package expr

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// String returns the canonical spelling, in [CypherSyntax]: two texts that parse alike print
// alike, and what is printed parses to the same tree.
func (n *Node) String() string {
	var p printer
	p.node(n, orLevel)
	return p.String()
}

// String returns the value as a literal.
func (v Value) String() string {
	var p printer
	p.value(v)
	return p.String()
}

type printer struct{ strings.Builder }

func (p *printer) write(texts ...string) {
	for _, text := range texts {
		p.WriteString(text)
	}
}

// level is the precedence of a node's outermost operator.
func (n *Node) level() int {
	switch {
	case n.Form == ChainForm:
		return comparisonLevel
	case n.Form == LiteralForm && n.Value.IsNumber():
		return signLevel // It may have a sign, and would take a dot for its own.
	case n.Form != OperatorForm:
		return postfixLevel
	case n.Name == "NOT":
		return notLevel
	case n.Name == Negate || n.Name == Plus:
		return signLevel
	}
	word, _, _ := strings.Cut(n.Name, " ")
	for level, words := range infix {
		if slices.Contains(words, word) {
			return level
		}
	}
	return postfixLevel
}

// node adds parentheses if n binds more loosely than its place needs.
func (p *printer) node(n *Node, needed int) {
	if n.level() < needed {
		p.write("(")
		defer p.write(")")
	}
	switch n.Form {
	case LiteralForm:
		p.value(n.Value)
	case NameForm:
		p.name(n.Name)
	case ParameterForm:
		p.write("$")
		p.name(n.Name)
	case PropertyForm:
		p.node(n.Operands[0], postfixLevel)
		p.write(".")
		p.name(n.Name)
	case OperatorForm:
		p.operator(n)
	case ChainForm:
		p.node(n.Operands[0], predicateLevel)
		for i, name := range n.Comparisons {
			p.write(" ", name, " ")
			p.node(n.Operands[i+1], predicateLevel)
		}
	case FunctionForm:
		p.function(n)
	case CaseForm, SimpleCaseForm:
		p.caseExpression(n)
	}
}

var prefixes = map[string]string{"NOT": "NOT ", Negate: "-", Plus: "+"}

func (p *printer) operator(n *Node) {
	level := n.level()
	switch n.Name {
	case "NOT", Negate, Plus:
		p.write(prefixes[n.Name])
		p.node(n.Operands[0], level)
	case MakeList:
		p.write("[")
		separate(p, n.Operands, ", ", p.whole)
		p.write("]")
	case Index:
		p.node(n.Operands[0], level)
		p.write("[")
		p.whole(n.Operands[1])
		p.write("]")
	case Slice:
		p.node(n.Operands[0], level)
		p.write("[")
		p.unlessDefault("", n.Operands[1], sliceStart)
		p.write("..")
		p.unlessDefault("", n.Operands[2], sliceEnd)
		p.write("]")
	default:
		p.node(n.Operands[0], level)
		p.write(" ", n.Name)
		if len(n.Operands) > 1 {
			p.write(" ")
			p.node(n.Operands[1], level+1)
		}
	}
}

func (p *printer) whole(n *Node) { p.node(n, orLevel) }

func (p *printer) unlessDefault(prefix string, n *Node, implied Value) {
	if n.Form != LiteralForm || n.Value != implied {
		p.write(prefix)
		p.whole(n)
	}
}

func separate[T any](p *printer, items []T, separator string, write func(T)) {
	for i, item := range items {
		if i > 0 {
			p.write(separator)
		}
		write(item)
	}
}

func (p *printer) function(n *Node) {
	separate(p, strings.Split(n.Name, "."), ".", p.name)
	p.write("(")
	if n.Distinct {
		p.write("DISTINCT ")
	}
	separate(p, n.Operands, ", ", p.whole)
	p.write(")")
}

func (p *printer) caseExpression(n *Node) {
	p.write("CASE")
	rest := n.Operands
	if n.Form == SimpleCaseForm {
		p.write(" ")
		p.whole(rest[0])
		rest = rest[1:]
	}
	for ; len(rest) > 1; rest = rest[2:] {
		p.write(" WHEN ")
		p.whole(rest[0])
		p.write(" THEN ")
		p.whole(rest[1])
	}
	p.unlessDefault(" ELSE ", rest[0], null)
	p.write(" END")
}

func (p *printer) name(name string) {
	word := Token{kind: wordToken, Text: name}
	isWord := name != "" && !isDigitAt(name, 0) && strings.TrimLeftFunc(name, isWordRune) == ""
	if isWord && !word.isOneOf(reservedWords) && !word.isOneOf(literalWords) {
		p.write(name)
		return
	}
	p.write("`", strings.ReplaceAll(name, "`", "``"), "`")
}

func (p *printer) value(v Value) {
	switch v.Kind() {
	case NullKind:
		p.write("null")
	case TextKind, IDKind:
		p.text(v.text)
	case ListKind:
		p.write("[")
		separate(p, v.List(), ", ", p.value)
		p.write("]")
	default:
		p.write(scalarText(v))
	}
}

var escapes = map[rune]string{'\'': `\'`, '\\': `\\`, '\n': `\n`, '\r': `\r`, '\t': `\t`}

// text keeps a byte that is not UTF-8 as it is, since no escape spells one.
func (p *printer) text(text string) {
	p.write("'")
	for text != "" {
		c, length := utf8.DecodeRuneInString(text)
		switch {
		case escapes[c] != "":
			p.write(escapes[c])
		case unicode.IsControl(c):
			p.write(fmt.Sprintf(`\u%04x`, c))
		default:
			p.write(text[:length])
		}
		text = text[length:]
	}
	p.write("'")
}

// scalarText is what toString gives for a value that is neither null nor a list.
func scalarText(v Value) string {
	switch v.Kind() {
	case BoolKind:
		return strconv.FormatBool(v.Bool())
	case IntKind:
		return strconv.FormatInt(v.Int(), 10)
	case FloatKind:
		return floatText(v.Float())
	}
	return v.text
}

// floatText has a point or an exponent, so that it does not read as an integer.
func floatText(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "NaN"
	case math.IsInf(x, 1):
		return "Infinity"
	case math.IsInf(x, -1):
		return "-Infinity"
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.FormatFloat(x, 'e', -1, 64)
	case x == math.Trunc(x):
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
