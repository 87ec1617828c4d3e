package ingest

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/piprate/json-gold/ld"
)

// maxJSONLDBytes bounds a document, which is expanded in memory.
const maxJSONLDBytes = 128 << 20

// The library takes and gives JSON as untyped values.
type (
	jsonObject = map[string]any
	jsonArray  = []any
)

// looksLikeJSONLD goes by the keys of the first object. One that the JSON reader would take for a graph or an edge is
// left to that.
func looksLikeJSONLD(p *parser) bool {
	keys := firstKeys(p.opening)
	lists := map[itemKind]bool{}
	for _, key := range keys {
		if kind, isList := listKinds[strings.ToLower(key)]; isList {
			lists[kind] = true
		}
	}
	if slices.Contains(keys, "@context") || slices.Contains(keys, "@graph") {
		return !lists[nodeItem] || !lists[edgeItem]
	}
	// The expanded form has only keywords and IRIs.
	isTerm := func(key string) bool { return !strings.HasPrefix(key, "@") && !hasScheme(key) }
	return (slices.Contains(keys, "@id") || slices.Contains(keys, "@type")) && !slices.ContainsFunc(keys, isTerm)
}

// firstKeys returns as many of the first object's keys as the text has.
func firstKeys(text string) (keys []string) {
	text = strings.TrimLeft(text, "[ \t\n")
	if !strings.HasPrefix(text, "{") {
		return nil
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		token, _ := decoder.Token()
		key, isKey := token.(string)
		if !isKey {
			break
		}
		keys = append(keys, key)
		err = decoder.Decode(new(json.RawMessage))
	}
	return keys
}

// readJSONLD leaves contexts to the library, and makes triples of the expanded form itself: the library's own
// conversion drops IRIs that it does not like, rounds large integers, and labels blank nodes anew each time.
func readJSONLD(p *parser) error {
	p.bytes.maxBytes = min(p.bytes.maxBytes, maxJSONLDBytes)
	triples, err := newTripleWriter(p)
	if err != nil {
		return err
	}
	documents, err := decodeJSONLD(p)
	if err != nil {
		return err
	}
	return p.in(guarded(func() error {
		nodes, err := expandJSONLD(p, documents)
		if err == nil {
			err = (&jsonldWriter{triples}).nodes(nodes)
		}
		if err == nil && p.report.Edges == 0 {
			p.warn("the document has no triples")
		}
		return err
	}))
}

// decodeJSONLD reads one document, or several in a row.
func decodeJSONLD(p *parser) (documents jsonArray, err error) {
	input := &tokenReader{source: bufio.NewReader(p.source), notUTF8: p.wrongEncoding("the text is not UTF-8")}
	j := &jsonReader{parser: p, input: input, decoder: json.NewDecoder(input)}
	j.decoder.UseNumber()
	p.opts.SkipBad = false // No part of a document stands alone.
	for {
		token, err := j.token()
		switch {
		case errors.Is(err, io.EOF) && documents != nil:
			return documents, nil
		case errors.Is(err, io.EOF):
			err = errors.New("the file is empty")
		case err == nil && token != json.Delim('{') && token != json.Delim('['):
			err = errors.New("expected an object or an array")
		}
		var document any
		if err == nil {
			document, err = j.tree(token, 1)
		}
		if err != nil {
			return nil, j.place(err)
		}
		documents = append(documents, document)
	}
}

// tree reads the value that starts with a token. It refuses a repeated key, whose first value would be lost.
func (j *jsonReader) tree(first json.Token, depth int) (any, error) {
	if _, isNested := first.(json.Delim); !isNested {
		return first, nil
	}
	if depth > maxRDFDepth {
		return nil, fmt.Errorf("objects and arrays are nested more than %d deep", maxRDFDepth)
	}
	items := jsonArray{}
	for j.decoder.More() {
		token, err := j.token()
		if err == nil {
			token, err = j.tree(token, depth+1)
		}
		if err != nil {
			return nil, err
		}
		items = append(items, token)
	}
	if _, err := j.token(); err != nil || first == json.Delim('[') {
		return items, err
	}
	return objectOf(items)
}

// objectOf takes keys and values in turn.
func objectOf(items jsonArray) (jsonObject, error) {
	object := make(jsonObject, len(items)/2)
	for pair := range slices.Chunk(items, 2) {
		key, _ := pair[0].(string)
		if _, repeated := object[key]; repeated {
			return nil, fmt.Errorf("the object that ends here has the key %s twice", excerpt(key))
		}
		object[key] = pair[1]
		if version, isNumber := pair[1].(json.Number); isNumber && key == "@version" {
			object[key], _ = version.Float64() // The library wants this one number as a float, and checks it.
		}
	}
	return object, nil
}

// A refusingLoader stands in for the library's, which would fetch addresses and open files.
type refusingLoader struct{ refusal error }

func (l *refusingLoader) LoadDocument(address string) (*ld.RemoteDocument, error) {
	l.refusal = fmt.Errorf(
		"the @context names %.300q, which is never opened; put the context itself in the file",
		address,
	)
	return nil, l.refusal
}

func expandJSONLD(p *parser, documents jsonArray) (nodes jsonArray, err error) {
	loader := new(refusingLoader)
	options := ld.NewJsonLdOptions("")
	options.DocumentLoader = loader
	options.ExpandedElementHandler = func(string, any) {
		if p.ctx.Err() != nil {
			panic(p.ctx.Err()) // The library has no other way to stop.
		}
	}
	expand := func() (err error) {
		for _, document := range documents {
			more, err := ld.NewJsonLdProcessor().Expand(document, options)
			if err != nil {
				return err
			}
			nodes = append(nodes, more...)
		}
		return nil
	}

	// Only by failing in its safe mode does the library tell that it drops a key.
	options.SafeMode = true
	err = guarded(expand)
	if fault, ok := errors.AsType[*ld.JsonLdError](err); ok && fault.Code == ld.InvalidProperty {
		p.warn("some keys are not read, since the @context gives them no IRI; \"@vocab\" gives one to all")
		nodes, options.SafeMode = nil, false
		err = guarded(expand)
	}
	switch {
	case p.ctx.Err() != nil:
		return nil, p.ctx.Err()
	case loader.refusal != nil:
		return nil, loader.refusal
	case err != nil:
		return nil, fmt.Errorf("this is not valid JSON-LD: %.200s", err.Error())
	}
	return nodes, nil
}
