// Package cypher runs queries in a language that follows openCypher, over the quads that Cayley sees:
//
//	CALL pagerank({predicate: 'route'}) YIELD node, score
//	MATCH (:country {code: 'DE'})-[:contains]->(node)
//	RETURN node.code, score ORDER BY score DESC LIMIT 2
//
// A query goes through four stages, each a package under internal: syntax parses it, check resolves its
// names and types, plan orders its steps, and run streams rows through them. Package graph shows them
// a snapshot as nodes and relationships, under the transaction's own writes.
package cypher
