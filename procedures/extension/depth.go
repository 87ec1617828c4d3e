package extension

import (
	"github.com/dennwc/graphql/language/lexer"
	"github.com/dennwc/graphql/language/source"

	"github.com/perron-graph/perron/procedures/internal/nesting"
)

// Cayley's planner takes time that is exponential in an MQL query's depth.
const (
	maxMQLDepth     = 12
	maxGraphQLDepth = 32
)

func checkMQLDepth(text string) error { return nesting.Check(text, maxMQLDepth) }

// checkGraphQLDepth reads the tokens with the parser's own lexer, so the two agree on
// what is a comment, a string or a name.
func checkGraphQLDepth(text string) error {
	next := lexer.Lex(source.NewSource(&source.Source{Body: []byte(text)}))
	depth := 0
	for range len(text) { // No token is empty.
		token, err := next(0)
		if err != nil {
			return nil // The parser gets no further, and words the fault.
		}
		switch token.Kind {
		case lexer.EOF:
			return nil
		case lexer.BRACE_L, lexer.BRACKET_L:
			depth++
		case lexer.BRACE_R, lexer.BRACKET_R:
			depth--
		}
		if depth > maxGraphQLDepth {
			return nesting.TooDeep(maxGraphQLDepth)
		}
	}
	return nil
}
