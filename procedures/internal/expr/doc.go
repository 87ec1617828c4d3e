// Package expr is the one lexer, parser and evaluator of Cypher's expressions. It knows no graph:
// a host says what names mean.
//
// [Parse] turns text into a tree of [Node], as does a [Parser] that a parser of clauses drives.
// [Node.String] prints a tree canonically. [Compile] turns it into a closure over the host's rows.
//
// The CALL language is a dialect: [CallSyntax] is how it is read, and [Lenient] how it is evaluated.
package expr
