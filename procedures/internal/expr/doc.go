// Package expr is the one lexer, parser and evaluator of Cypher's expressions. It knows no store:
// a host says what names mean, and reads nodes and relationships for it as a [Graph].
//
// [Parse] turns text into a tree of [Node], as does a [Parser] that a parser of clauses drives.
// [Node.String] prints a tree canonically. [Compile] turns it into a closure over the host's rows.
// [Infer] gives its types before it runs, and an [Accumulator] works out an aggregate. A [Budget] bounds a query.
//
// The CALL language is a dialect: [CallSyntax] is how it is read, and [Lenient] how it is evaluated.
package expr
