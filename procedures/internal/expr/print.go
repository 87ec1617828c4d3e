package expr

import (
	"slices"
	"strings"
)

// String returns the canonical spelling, in [CypherSyntax]: two texts that parse alike print
// alike, and what is printed parses to the same tree.
func (n *Node) String() string {
	var p printer
	p.node(n, orLevel)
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
	case n.Form == LabelForm:
		return labelLevel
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
	case MapForm:
		p.entries(n, n.Operands)
	case ProjectionForm:
		p.node(n.Operands[0], postfixLevel)
		p.entries(n, n.Operands[1:])
	case LabelForm:
		p.node(n.Operands[0], postfixLevel)
		p.write(":")
		p.labels(n.Labels, andLevel) // A bare | could end a comprehension's condition.
	case IterationForm:
		p.iteration(n)
	case HostForm:
		p.write(n.Host.String())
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
		p.list(n.Operands)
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
	if n.Name == Reduce || slices.Contains(quantifiers, n.Name) {
		p.write("`", n.Name, "`")
	} else {
		separate(p, strings.Split(n.Name, "."), ".", p.name)
	}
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

func (p *printer) list(items []*Node) {
	p.write("[")
	if len(items) == 1 && items[0].startsAsIteration() {
		p.node(items[0], postfixLevel)
	} else {
		separate(p, items, ", ", p.whole)
	}
	p.write("]")
}

// startsAsIteration holds for x IN list, which would be a comprehension if it stood alone in brackets.
func (n *Node) startsAsIteration() bool {
	for ; n.level() <= predicateLevel; n = n.Operands[0] {
		if n.Name == "IN" && n.Operands[0].Form == NameForm {
			return true
		}
	}
	return false
}

func (p *printer) entries(n *Node, values []*Node) {
	p.write("{")
	separator := ""
	if n.Name == "*" {
		p.write(".*")
		separator = ", "
	}
	for i, key := range n.Keys {
		p.write(separator)
		p.name(key)
		p.write(": ")
		p.whole(values[i])
		separator = ", "
	}
	p.write("}")
}

var labelOperators = map[string]string{"OR": "|", "AND": "&"}

func (p *printer) labels(n *Node, needed int) {
	level := n.level()
	if level < needed {
		p.write("(")
		defer p.write(")")
	}
	switch {
	case n.Form == NameForm:
		p.name(n.Name)
	case n.Name == "NOT":
		p.write("!")
		p.labels(n.Operands[0], level)
	default:
		p.labels(n.Operands[0], level)
		p.write(labelOperators[n.Name])
		p.labels(n.Operands[1], level+1)
	}
}

func (p *printer) iteration(n *Node) {
	source := func() {
		p.whole(n.Variables[0])
		p.write(" IN ")
		p.whole(n.Operands[0])
	}
	switch n.Name {
	case Comprehension:
		p.write("[")
		source()
		p.unlessDefault(" WHERE ", n.Operands[1], Bool(true))
		p.write(" | ")
		p.whole(n.Operands[2])
		p.write("]")
	case Reduce:
		p.write("reduce(")
		p.whole(n.Variables[1])
		p.write(" = ")
		p.whole(n.Operands[1])
		p.write(", ")
		source()
		p.write(" | ")
		p.whole(n.Operands[2])
		p.write(")")
	default:
		p.write(n.Name, "(")
		source()
		p.write(" WHERE ")
		p.whole(n.Operands[1])
		p.write(")")
	}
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
