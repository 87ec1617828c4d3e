package store

import (
	"context"
	"slices"
	"strings"
)

// A value's form is its type or language, held as a term with no text. The dictionary finds a value only in
// its exact form, so a predicate remembers the forms that its values have had, and a lookup tries each.
const maxForms = 512

// formOf returns the zero Term for plain text, a number or a truth value.
func formOf(t Term) Term {
	switch t.kind {
	case kindTyped, kindLang:
		return Term{kind: t.kind, text: t.text[t.bits:]}
	case kindTime:
		return Term{kind: kindTime}
	}
	return Term{}
}

func (p *predicateInfo) noteForm(value Term) {
	form := formOf(value)
	switch {
	case form.IsZero() || !p.KnowsForms || slices.Contains(p.Forms, form):
	case len(p.Forms) == maxForms:
		p.Forms, p.KnowsForms = nil, false
	default:
		p.Forms = append(p.Forms, Term{kind: form.kind, text: strings.Clone(form.text)})
	}
}

// Forms returns a value of each type and language that a predicate's values may have, besides plain text,
// numbers and truth values. That takes a pass over them only if they are very many, or were stored in format 1.
func (r Refs) Forms(ctx context.Context, predicate Ref) ([]Term, error) {
	s := r.snapshot
	info, err := s.predicateInfo(id(predicate))
	if err != nil || info.KnowsForms {
		return info.Forms, err
	}

	var forms []Term
	seen := map[Term]bool{{}: true}
	term := s.recentTerms()
	err = s.scan(ctx, byPredicate, []id{id(predicate)}, func(records []record) error {
		for _, q := range records {
			if class(q.key[atObject]) != classLiteral {
				continue
			}
			value, err := term(q.key[atObject])
			if err != nil {
				return err
			}
			if form := formOf(value); !seen[form] {
				seen[form] = true
				forms = append(forms, form)
			}
		}
		return nil
	})
	return forms, err
}
