package store

import "context"

// EachQuad visits every quad with its edge properties, predicate by predicate.
// An undirected edge comes once. The slice of properties is reused.
func (s *Snapshot) EachQuad(ctx context.Context, visit func(Quad, []Property) error) error {
	terms := make([]Term, s.head.Serial+1)
	err := s.scan(ctx, termNames, nil, func(records []record) (err error) {
		for _, r := range records {
			serial := int(r.key[0] >> classBits)
			if serial >= len(terms) {
				return damaged("term %d is beyond the dictionary's end", r.key[0])
			}
			if terms[serial], err = decodeTerm(r.value); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	term := func(of id) (Term, error) {
		if serial := int(of >> classBits); serial < len(terms) && (of == 0 || !terms[serial].IsZero()) {
			return terms[serial], nil
		}
		return Term{}, damaged("term %d is missing from the dictionary", of)
	}

	var properties []Property
	var found int64
	err = s.scan(ctx, byPredicate, nil, func(records []record) error {
		found += int64(len(records))
		for _, r := range records {
			q, err := quadOf(r.key, term)
			if err == nil {
				properties, err = decodeProperties(properties[:0], r.value)
			}
			if err == nil {
				err = visit(q, properties)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return compareFound("quads", s.head.Quads, found)
}
