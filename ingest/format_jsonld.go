package ingest

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/piprate/json-gold/ld"
)

// maxJSONLDBytes bounds a document, which takes tens of times its size in memory.
const maxJSONLDBytes = 64 << 20

// The library takes and gives JSON as untyped values.
type (
	jsonObject = map[string]any
	jsonArray  = []any
)

// looksLikeJSONLD goes by the keys of the first object. One with lists of nodes and edges is left to the JSON reader.
func looksLikeJSONLD(p *parser) bool {
	keys, areAll := firstKeys(p.opening)
	lists := map[itemKind]bool{}
	for _, key := range keys {
		if kind, isList := listKinds[strings.ToLower(key)]; isList {
			lists[kind] = true
		}
	}
	if slices.Contains(keys, "@context") || slices.Contains(keys, "@graph") {
		hasBoth := lists[nodeItem] && lists[edgeItem]
		mayHaveBoth := !areAll && (lists[nodeItem] || lists[edgeItem]) // A long list hides the other.
		return !hasBoth && !mayHaveBoth
	}
	// The expanded form has only keywords and IRIs.
	isTerm := func(key string) bool { return !strings.HasPrefix(key, "@") && !hasScheme(key) }
	return (slices.Contains(keys, "@id") || slices.Contains(keys, "@type")) && !slices.ContainsFunc(keys, isTerm)
}

// firstKeys returns as many of the first object's keys as the text has.
func firstKeys(text string) (keys []string, areAll bool) {
	text = strings.TrimLeft(text, "[ \t\n")
	if !strings.HasPrefix(text, "{") {
		return nil, true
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
	_, endErr := decoder.Token()
	return keys, err == nil && endErr == nil
}

// readJSONLD leaves contexts to the library, and makes triples of the expanded form itself: the library's own
// conversion drops IRIs that it does not like, rounds large integers, and labels blank nodes anew each time.
func readJSONLD(p *parser) error {
	p.bytes.maxBytes = min(p.bytes.maxBytes, maxJSONLDBytes)
	triples, err := newTripleWriter(p)
	if err != nil {
		return err
	}
	file, err := decodeJSONLD(p)
	if err != nil {
		return err
	}
	w := &jsonldWriter{tripleWriter: triples, base: file.takeBase(), languages: file.languages}
	for piece := range file.pieces {
		nodes, err := expandJSONLD(p, piece)
		if err == nil {
			err = w.nodes(nodes)
		}
		if err != nil {
			return p.in(err)
		}
	}
	if p.report.Edges == 0 {
		p.warn("the file has no triples")
	}
	return nil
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

func expandJSONLD(p *parser, document any) (nodes jsonArray, err error) {
	loader := new(refusingLoader)
	options := ld.NewJsonLdOptions("")
	options.DocumentLoader = loader
	options.ExpandedElementHandler = func(string, any) {
		if p.ctx.Err() != nil {
			panic(p.ctx.Err()) // The library has no other way to stop.
		}
	}
	expand := func() (err error) {
		nodes, err = ld.NewJsonLdProcessor().Expand(document, options)
		return err
	}

	// Only by failing in its safe mode does the library tell that it drops a key.
	options.SafeMode = true
	err = guarded(expand)
	if fault, ok := errors.AsType[*ld.JsonLdError](err); ok && fault.Code == ld.InvalidProperty {
		p.warn("some keys are not read, since the @context gives them no IRI; \"@vocab\" gives one to all")
		options.SafeMode = false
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
