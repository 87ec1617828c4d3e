package extension

import "github.com/perron-graph/perron/procedures/internal/queries"

// A Query is text in one of the [Languages]. Its fields are described at [queries.Query].
type Query = queries.Query

// An Answer has the JSON of a call's result, whatever the language. See [queries.Answer].
type Answer = queries.Answer
