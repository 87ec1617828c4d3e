package task

import "context"

// maxTasks bounds what merging costs, and still gives smooth progress.
const maxTasks = 1024

// A Cut divides items into tasks, each a whole number of batches.
type Cut struct {
	Items int
	Batch int
}

func (c Cut) itemsPerTask() int {
	batches := (c.Items + c.Batch - 1) / c.Batch
	return c.Batch * max(1, (batches+maxTasks-1)/maxTasks)
}

// Tasks returns the number of tasks.
func (c Cut) Tasks() int { return (c.Items + c.itemsPerTask() - 1) / c.itemsPerTask() }

// Span returns a task's items: first up to, but not including, end.
func (c Cut) Span(task int) (first, end int) {
	size := c.itemsPerTask()
	return task * size, min((task+1)*size, c.Items)
}

// Batches calls do with the bounds of each batch in a task, and adds up the
// work that it returns.
func (c Cut) Batches(ctx context.Context, task int, do func(first, end int) (work int64, err error)) (int64, error) {
	var total int64
	for first, end := c.Span(task); first < end; first += c.Batch {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		work, err := do(first, min(first+c.Batch, end))
		if err != nil {
			return total, err
		}
		total += work
	}
	return total, nil
}
