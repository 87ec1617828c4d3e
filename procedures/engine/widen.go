package engine

import "context"

// widening is how many times as many rows each further try has.
const widening = 16

// CallUntil is like [Engine.Call], but goes on from the request's Top to ever more of the first rows, until
// they are enough or there are no more. Nothing is computed twice. Enough is also told whether
// rows that it has not seen may have a label. It must not call the engine.
func (e *Engine) CallUntil(
	ctx context.Context,
	r Request,
	enough func(first *Result, mayHaveLabels bool) bool,
) (result *Result, err error) {
	var done bool
	widen := func(_ int, answer *Edition) (_ *Meta, err error) {
		_, isPreview := answer.rows.(*preview)
		for !isPreview || (0 < r.Top && r.Top <= previewRows) {
			if result, err = answer.first(r.Top); err != nil {
				return nil, err
			}
			done = enough(result, answer.labelled.Load()) || len(result.Rows) == result.Total
			if done {
				break
			}
			if r.Top > result.Total/(2*widening) {
				r.Top = 0
			}
			r.Top *= widening
		}
		return &result.Meta, nil
	}

	// A second call comes only when a preview has run out.
	for !done && err == nil {
		err = e.answerAll(ctx, []Request{r}, widen)
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}
